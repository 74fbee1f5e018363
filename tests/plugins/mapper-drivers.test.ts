import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { root } from '../../build/project.mjs';
import { Connection } from '../../plugins/sql-mapper/src/database/connection';
import type { Driver } from '../../plugins/sql-mapper/src/database/driver';
import { loadLibsqlDriver } from '../../plugins/sql-mapper/src/database/libsql-driver';
import { loadNodeDriver } from '../../plugins/sql-mapper/src/database/node-driver';
import { scratch } from '../support/scratch';
import { HAS_NODE_SQLITE } from '../support/sqlite';
import { IMPORTS, thrownBy } from './running-host';

const DRIVERS = Object.entries({ libsql: loadLibsqlDriver(), ...(HAS_NODE_SQLITE && { node: loadNodeDriver()! }) });
const NUMBERS = 'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 300) INSERT INTO item SELECT i, i FROM n';

function connect(driver: Driver, file: string): Connection {
  const connection = new Connection(file, driver);
  onTestFinished(() => connection.close());
  return connection;
}

describe.each(DRIVERS)('a connection through %s', (_, driver) => {
  function items(fill = ''): { connection: Connection; file: string } {
    const file = join(scratch(), 'data.db');
    const connection = connect(driver, file);
    connection.execute(`PRAGMA journal_mode = WAL; CREATE TABLE item (id INTEGER PRIMARY KEY, "a ""value"""); ${fill}`);
    return { connection, file };
  }

  test('gives back each kind of value, however it is read', () => {
    const { connection } = items();
    const bytes = [Buffer.alloc(0), Buffer.from([0, 255])];
    for (const value of [null, 2n ** 63n - 1n, 1.5, 2, '', 'plain', '§41', '\ufeffé😀\ufffd', 'a\0b', ...bytes]) {
      const [written] = connection.all('REPLACE INTO item VALUES (1, ?) RETURNING *, id + ? AS "a, b", (id) other', [value, 1n]);
      const query = 'SELECT * FROM item';
      expect([written, connection.first(query), ...connection.all(query), ...connection.iterate(query)])
        .toEqual([[1n, value, 2n, 1n], [1n, value], [1n, value], [1n, value]]);
    }
  });

  test('returns the values of each row that a statement changes', () => {
    const { connection } = items(NUMBERS);
    expect(connection.all("DELETE FROM item WHERE id < 3 RETURNING 'é' || item.id")).toEqual([['é1'], ['é2']]);
  });

  test.each(['ff', '80', 'c328', 'eda080', '6100ff'])('refuses the stored text %s by its column, however it is read', (hex) => {
    const { connection } = items(`INSERT INTO item VALUES (1, CAST(x'${hex}' AS TEXT))`);
    const query = 'SELECT * FROM item';
    const reads = [() => connection.all(query), () => connection.first(query), () => [...connection.iterate(query)],
      () => connection.all('UPDATE item SET id = id + 1 RETURNING *')];
    expect(reads.map((read) => thrownBy(read).column)).toEqual(Array(4).fill('a "value"'));
    expect(connection.all('SELECT id FROM item')).toEqual([[2n]]);
  });

  test('gives the new columns for * after another has migrated', () => {
    const { connection, file } = items("INSERT INTO item VALUES (1, 'é')");
    connection.all('SELECT * FROM item');
    connect(driver, file).execute('ALTER TABLE item ADD COLUMN more');
    expect(connection.all('SELECT * FROM item')).toEqual([[1n, 'é', null]]);
  });

  test('streams rows in order, also of an endless query, and of one query twice at once', () => {
    const { connection } = items(NUMBERS);
    const [first, second] = connection.iterate('WITH RECURSIVE n(i) AS (SELECT ? UNION ALL SELECT i + 1 FROM n) SELECT i FROM n', [5n]);
    expect([first, second]).toEqual([[5n], [6n]]);
    const [one, other] = [1, 2].map(() => connection.iterate('SELECT id FROM item ORDER BY -id'));
    expect([one.next().value, [...other].length, one.next().value]).toEqual([[300n], 300, [299n]]);
  });

  test('sees what others commit once a stream has been left', () => {
    const { connection, file } = items(NUMBERS);
    const [first] = connection.iterate('SELECT id FROM item');
    connect(driver, file).execute('DELETE FROM item');
    expect([first, connection.all('SELECT id FROM item')]).toEqual([[1n], []]);
  });

  test('that is closed fails its streams', async () => {
    const { connection } = items(NUMBERS);
    const rows = connection.iterate('SELECT id FROM item');
    rows.next();
    await connection.close();
    expect(() => rows.next()).toThrow('closed');
  });

  test.each(DRIVERS)('reads a file that %s wrote, with full-text search, REGEXP and uuid()', async (_name, writer) => {
    const file = join(scratch(), 'data.db');
    const first = new Connection(file, writer);
    first.execute(`PRAGMA journal_mode = WAL; CREATE VIRTUAL TABLE page USING fts5(body); INSERT INTO page VALUES ('blå bær');
      CREATE TABLE tag (id DEFAULT (uuid()), name CHECK (name REGEXP '^[a-z]+$')); INSERT INTO tag (name) VALUES ('one')`);
    await first.close(true);
    const second = connect(driver, file);
    second.run("INSERT INTO tag (name) VALUES ('two')");
    expect(thrownBy(() => second.run("INSERT INTO tag (name) VALUES ('3')")).code).toBe('SQLITE_CONSTRAINT_CHECK');
    expect(second.all('SELECT length(id) FROM tag')).toEqual([[36n], [36n]]);
    expect(second.all("SELECT highlight(page, 0, '[', ']') FROM page WHERE page MATCH 'bær' ORDER BY rank")).toEqual([['blå [bær]']]);
  });
});

describe('a host in a process of its own', () => {
  const STORE = `${IMPORTS} @MapperScan({ migrations: ['CREATE TABLE item (name TEXT)'] }) export class Config {}
    @Mapper() export abstract class Items {
      @Insert('INSERT INTO item VALUES (#{name})') abstract add: (name: string) => void;
      @Select('SELECT name FROM item') abstract all: () => string[];
      @Transactional() read(): string[] { return this.all(); }
    }`;

  /** The arguments for Node, to run `body` with a started host. */
  const program = (home: string, body: string, before = ''): string[] => ['-e', `${before}
    const { PluginHost } = require(${JSON.stringify(join(root, 'dist', 'host.js'))});
    const host = new PluginHost({ home: ${JSON.stringify(home)}, bundled: true });
    const items = () => host.context.getBean('store:items');
    host.start().then(async () => { ${body} }).then((result) => console.log(JSON.stringify(result))).finally(() => host.close());`];
  const outcomeOf = (command: string, args: string[]): unknown => JSON.parse(execFileSync(command, args, { encoding: 'utf8' }));
  const WITHOUT_LIBSQL = `const Module = require('node:module'), resolve = Module._resolveFilename;
    Module._resolveFilename = (name, ...rest) => resolve(/libsql/.test(name) ? 'no-such-package' : name, ...rest);`;

  test('with no driver, a plugin fails by a problem of its own', () => {
    const args = program(scratch({ 'plugins/store.ts': STORE }), "return host.report().plugins.find(({ id }) => id === 'store').problem",
      `process.getBuiltinModule = () => undefined; ${WITHOUT_LIBSQL}`);
    expect(outcomeOf(process.execPath, args)).toMatchObject({ code: 'no-sqlite-driver', summary: expect.stringContaining('libsql') });
  });

  test.runIf(HAS_NODE_SQLITE)("Node's SQLite needs no libsql, and gives no warning", () => {
    const args = program(scratch({ 'plugins/store.ts': STORE }), "items().add('one'); return items().all()", WITHOUT_LIBSQL);
    expect(spawnSync(process.execPath, args, { encoding: 'utf8' })).toMatchObject({ stdout: '["one"]\n', stderr: '' });
  });

  test('closing databases leaves all cached code good for a reload', () => {
    const counting = `const vm = require('node:vm'), rejected = [];
      vm.Script = class extends vm.Script {
        constructor(source, options) { super(source, options); if (options?.cachedData) rejected.push(this.cachedDataRejected); }
      };`;
    const home = scratch({ 'plugins/store.ts': STORE });
    outcomeOf(process.execPath, program(home, 'return items().all()'));
    const body = `const tag = require('node:v8').cachedDataVersionTag();
      await host.reload();
      return [rejected.length > 0, rejected.filter(Boolean).length, require('node:v8').cachedDataVersionTag() === tag]`;
    expect(outcomeOf(process.execPath, program(home, body, counting))).toEqual([true, 0, true]);
  });

  test.skipIf(process.platform === 'win32').each(['return 0', "process.kill(process.pid, 'SIGKILL')"])(
    'where no file can grow, a plugin reads all that was stored before: %s', (end) => {
      const home = scratch({ 'plugins/store.ts': STORE });
      spawnSync(process.execPath, program(home, `items().add('stored'); ${end}`));
      const args = program(home, "try { items().add('refused'); } catch ({ code }) { return [code, items().all(), items().read()]; }");
      expect(outcomeOf('sh', ['-c', 'ulimit -f 0 && exec "$@"', 'sh', process.execPath, ...args]))
        .toEqual(['disk-full', ['stored'], ['stored']]);
    });
});
