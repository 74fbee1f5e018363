import { manifest, source } from '../host/plugins';

export const TABLE = 'CREATE TABLE entry (n INTEGER)';
export const COLUMN = 'ALTER TABLE entry ADD COLUMN note TEXT';

/** A lazy plugin with a database. `more` is a module of its own. */
export function ledger(version: string, migrations: string[], more = '', name = 'ledger'): Record<string, string> {
  return {
    'package.json': manifest(name, { lazy: true }, { version }),
    'more.ts': source(`import { Entries } from './index'; ${more}`),
    'index.ts': source(`import { Insert, Mapper, MapperScan, Select } from 'sql-mapper';
      export const VERSION = '${version}';
      @MapperScan({ migrations: ${JSON.stringify(migrations)} }) export class Setup {}
      @Mapper() export abstract class Entries {
        @Insert('INSERT INTO entry (n) VALUES (1)') abstract add: () => number;
        @Insert('INSERT INTO entry (n) VALUES (#{n})') abstract put: (n: number) => number;
        @Select('SELECT n FROM entry') abstract all: () => number[];
        @Select('SELECT count(*) FROM entry') abstract count: () => number; }`),
  };
}
