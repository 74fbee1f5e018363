import { existsSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { TestHome } from '../support/cli';
import { HAS_NODE_SQLITE } from '../support/sqlite';
import { IMPORTS, RunningHost } from './running-host';

const TABLE = "migrations: ['CREATE TABLE note (id INTEGER PRIMARY KEY, title TEXT)']";

/** The member is on line 5. */
const withMember = (member: string, scan = `{ ${TABLE} }`): string => `${IMPORTS}
@Configuration() @MapperScan(${scan}) export class Config {}
interface Note { id: number; title: string }
@Mapper() export abstract class Notes {
  ${member}
}`;

const COUNT = "@Select('SELECT count(*) FROM note') abstract count: () => number;";
const mapper = (name: string, marker = '@Mapper()'): string => `${marker} export abstract class ${name} { ${COUNT} }`;

const MISTAKES: Record<string, [member: string, code: string, text: string]> = {
  syntax: ["@Select('SELEC 1') abstract m: () => number;", 'bad-sql', 'near "SELEC": syntax error'],
  table: ["@Select('SELECT * FROM nope') abstract m: () => Note[];", 'bad-sql', 'no such table: nope'],
  column: ["@Update('UPDATE note SET titel = 1') abstract m: () => void;", 'bad-sql', 'no such column: titel'],
  'quoted-column': ['@Select(\'SELECT "titel" FROM note\') abstract m: () => string;', 'bad-sql', 'no such column: titel'],
  empty: ["@Select(' -- nothing') abstract m: () => number;", 'bad-sql', 'has no SQL'],
  several: ["@Delete('DELETE FROM note; DROP TABLE note') abstract m: () => void;", 'bad-sql', 'holds 2 statements'],
  commit: ["@Update('COMMIT') abstract m: () => void;", 'bad-sql', 'opens or ends a transaction'],
  native: ["@Select('SELECT :id') abstract m: (id: number) => number;", 'bad-sql', 'the parameter :id'],
  unclosed: ["@Select('SELECT #{id') abstract m: (id: number) => number;", 'bad-sql', 'malformed parameter #{id'],
  'no-rows': ["@Select('DELETE FROM note') abstract m: () => number;", 'bad-sql', 'gives no rows'],
  paste: ["@Select('SELECT * FROM note ORDER BY ${by}') abstract m: (by: string) => Note[];", 'pasted-sql', 'write #{by}'],
  'quoted-paste': ['@Select("SELECT 1 LIKE \'%${q}%\'") abstract m: (q: string) => number;', 'pasted-sql', 'write #{q}'],
  parameter: ["@Select('SELECT #{titel}') abstract m: (title: string) => string;", 'unknown-parameter', 'Did you mean "title"?'],
  property: ["@Select('SELECT #{note.titel}') abstract m: (note: Note) => string;", 'unknown-parameter', 'Note has no property "titel"'],
  object: ["@Select('SELECT #{note}') abstract m: (note: Note) => string;", 'bad-parameter', 'binds #{note}'],
  list: ["@Select('SELECT 1 = #{ids}') abstract m: (ids: number[]) => number;", 'bad-parameter', 'write IN (#{ids})'],
  missing: ["@Select('SELECT id FROM note') abstract m: () => Note[];", 'missing-column', 'its property "title"'],
  twice: ["@Select('SELECT * FROM note a, note b') abstract m: () => Note[];", 'ambiguous-column', '2 columns for the property "id"'],
  wide: ["@Select('SELECT * FROM note') abstract m: () => number;", 'bad-result-type', 'has 2 columns'],
  returns: ["@Delete('DELETE FROM note') abstract m: () => Note;", 'bad-result-type', 'add a RETURNING clause'],
  bare: ['abstract m: () => number;', 'bad-mapper', 'has no statement'],
  field: ["@Select('SELECT 1') abstract m: number;", 'bad-mapper', 'is not declared as a function'],
};

describe('a mistake in a mapper', () => {
  let running: RunningHost;
  beforeAll(async () => {
    running = await RunningHost.start({
      ...Object.fromEntries(Object.entries(MISTAKES).map(([id, [member]]) => [`${id}.ts`, withMember(member)])),
      'both.ts': withMember(`${MISTAKES.syntax[0]}\n${MISTAKES.table[0].replace(' m:', ' n:')}`),
      'lazy/package.json': '{ "beanhost": { "lazy": true } }',
      'lazy/index.ts': withMember(MISTAKES.column[0]),
      'option.ts': withMember(COUNT, '{ migration: [] }'),
      'sound.ts': withMember(COUNT),
    });
  });

  test.each(Object.entries(MISTAKES))('fails its plugin at start, with file and line: %s', (id, [, code, text]) => {
    const { state, problem } = running.plugin(id);
    expect([state, problem?.code]).toEqual(['failed', code]);
    expect(problem?.message).toContain(text);
    expect(problem?.message).toContain(`${id}.ts:5`);
  });

  test('is reported together with the others', () => {
    expect(running.plugin('both').problem?.message).toMatch(/both\.ts:5.*both\.ts:6/s);
  });

  test('is found in a lazy plugin too', () => {
    expect(running.plugin('lazy').problem?.code).toBe('bad-sql');
  });

  test('includes a misspelt option', () => {
    expect(running.plugin('option').problem?.message).toMatch(/Did you mean "migrations"\?.*option\.ts:2/s);
  });

  test('leaves sql-mapper and its other users running', () => {
    expect(running.plugin('sql-mapper').state).toBe('active');
    expect(running.bean('sound:notes').count()).toBe(0);
  });
});

describe('@MapperScan', () => {
  const config = (options: string, name = 'Config'): string => `@Configuration() @MapperScan({ ${options} }) export class ${name} {}`;
  let running: RunningHost;
  const mappersOf = (id: string): string[] =>
    running.host.report().beans.filter(({ plugin, name }) => plugin === id && name.endsWith('Mapper')).map(({ name }) => name);

  beforeAll(async () => {
    running = await RunningHost.start({
      'below/src/db/config.ts': `${IMPORTS} ${config(TABLE)}`,
      'below/src/db/deep/in.ts': `${IMPORTS} ${mapper('InMapper')} ${mapper('OffMapper', "@Mapper() @Profile('off')")}`,
      'below/src/out.ts': `${IMPORTS} ${mapper('OutMapper')}`,
      'paths/src/config.ts': `${IMPORTS} ${config(`basePaths: ['\${where}', '\${unset:b}'], ${TABLE}`)}`,
      ...Object.fromEntries(['a', 'b', 'c'].map((name) => [`paths/src/${name}/m.ts`, `${IMPORTS} ${mapper(`${name}Mapper`)}`])),
      'marker.ts': `${IMPORTS} export const Dao = defineAnnotation('Dao'); ${config(`annotation: Dao, ${TABLE}`)}
        ${mapper('DaoMapper', '@Dao()')} ${mapper('PlainMapper')}`,
      'overlap.ts': `${IMPORTS} ${config(TABLE)} ${config(TABLE, 'Other')} ${mapper('Once', "@Mapper('namedMapper')")}`,
      'nothing.ts': `${IMPORTS}\n${config(TABLE)}`,
      'no-folder/index.ts': `${IMPORTS}\n${config("basePaths: ['missing']")}`,
      'no-mapper-bad-migration.ts': `${IMPORTS} ${config("migrations: ['CREATE TABL note']")}`,
      'short.ts': `${IMPORTS} @MapperScan({ basePaths: '.', migrations: 'BEGIN TRANSACTION; CREATE TABLE note (id); COMMIT;' })
        export class Config {} ${mapper('ShortMapper')}`,
      'outside/index.ts': `${IMPORTS} ${config("basePaths: ['../below']")}`,
      'clash.ts': `${IMPORTS} ${config(TABLE)} ${mapper('Taken')} @Service('taken') export class Other {}`,
      'plain.js': `${IMPORTS} ${config(TABLE)} @Mapper() export class Plain { @Select('SELECT #{x} AS y') rows(x) {} }`,
      'heir.ts': `${IMPORTS} ${config(TABLE)}
        export abstract class Base<Row> {
          @Select('SELECT 1 AS done') abstract row: () => Row;
          @Select('SELECT 1') replaced(): number { return 0; }
        }
        @Mapper() export abstract class Heir extends Base<{ done: boolean }> {
          #calls = 0;
          ${COUNT}
          replaced(): number { return 2; }
          describe(): string { return this.count() + ' notes, call ' + ++this.#calls; }
        }
        @Service() export class User {
          constructor(readonly heir: Heir, readonly base: Base<{ done: boolean }>) {}
          isInstance(): boolean { return this.heir instanceof Heir && this.base === this.heir; }
        }`,
    }, { properties: { where: 'a' } });
  });

  test("scans its class's folder and below, and heeds profiles", () => {
    expect(mappersOf('below')).toEqual(['below:inMapper']);
  });

  test('takes base paths with placeholders', () => {
    expect(mappersOf('paths')).toEqual(['paths:aMapper', 'paths:bMapper']);
  });

  test('takes another marker', () => {
    expect(mappersOf('marker')).toEqual(['marker:daoMapper']);
  });

  test('gives one bean, and runs a shared migration once, where scans overlap', () => {
    expect(mappersOf('overlap')).toEqual(['overlap:namedMapper']);
    expect(running.bean('overlap:namedMapper').count()).toBe(0);
  });

  test('warns if it finds nothing, and then opens a database only for migrations', () => {
    const warnings = running.host.report().warnings.filter(({ code }) => code === 'no-mappers');
    const ids = ['no-folder', 'nothing'];
    expect(ids.map((id) => warnings.find(({ plugin }) => plugin === id)?.position?.line)).toEqual([2, 2]);
    expect(ids.map((id) => [running.plugin(id).state, existsSync(running.databaseFile(id))])).toEqual([
      ['active', false],
      ['active', true],
    ]);
    expect(running.plugin('no-mapper-bad-migration').problem?.code).toBe('bad-migration');
  });

  test('needs no @Configuration, takes a string for a list of one, and takes a script with its own transaction', () => {
    expect(running.bean('short:shortMapper').count()).toBe(0);
  });

  test('never leaves its plugin', () => {
    expect([running.plugin('outside').state, mappersOf('outside')]).toEqual(['failed', []]);
  });

  test("does not take another bean's name", () => {
    expect(running.plugin('clash').problem?.message).toContain('would get the name "taken", which another bean has');
  });

  test('serves plain JavaScript', () => {
    expect(running.bean('plain:plain').rows(4)).toEqual([{ y: 4 }]);
  });

  test('makes an instance of the class, with its own methods and inherited statements', () => {
    const user = running.bean('heir:user');
    expect([user.isInstance(), user.heir.row(), user.heir.replaced(), user.heir.describe()]).toEqual([
      true,
      { done: true },
      2,
      '0 notes, call 1',
    ]);
  });
});

describe('check', () => {
  test('finds no fault in the bundled plugins, and runs no module of a lazy plugin with mappers', async () => {
    const home = new TestHome({
      'sleepy/package.json': '{ "beanhost": { "lazy": true } }',
      'sleepy/index.ts': `${withMember(COUNT)}
        @Service() export class User { constructor(readonly notes: Notes) {} }
        console.log('sleepy ran');`,
    }, { bundled: true });
    const { states, warnings, stderr, beans } = await home.check();
    expect(states).toEqual({ notes: 'active', scheduler: 'active', 'sql-mapper': 'active', sleepy: 'active' });
    expect([warnings, stderr]).toEqual([[], '']);
    expect(beans.find(({ name }) => name === 'notes:noteMapper')?.registeredBy).toBe('notes:mapperScannerConfigurer');
    expect((await home.run('call', 'sleepy:notes', 'count')).stderr).toContain('sleepy ran');
  });

  test('libsql is loaded only when a plugin has mappers, and Node has no SQLite', async () => {
    const home = new TestHome({
      'probe.ts': `${IMPORTS} @Service() export class Probe {
        @Transactional() hasLibsql(): boolean { return Object.keys(require('node:module')._cache).some((file) => file.includes('libsql')); }
      }`,
    }, { bundled: true });
    expect(await home.call('probe:probe', 'hasLibsql')).toBe(!HAS_NODE_SQLITE);
    await home.run('disable', 'notes');
    expect(await home.call('probe:probe', 'hasLibsql')).toBe(false);
  });
});
