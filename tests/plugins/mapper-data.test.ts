import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, readlinkSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Connection } from '../../plugins/sql-mapper/src/database/connection';
import { TestHome } from '../support/cli';
import { scratch } from '../support/scratch';
import { IMPORTS, RunningHost, thrownBy } from './running-host';

const CREATE = "CREATE TABLE item (id INTEGER PRIMARY KEY, name TEXT); INSERT INTO item (name) VALUES ('seed')";

/** The migrations are on line 2. */
const plugin = (migrations: string[], more = ''): Record<string, string> => ({
  'store.ts': `${IMPORTS}
@Configuration() @MapperScan({ migrations: ${JSON.stringify(migrations)} }) export class Config {}
@Mapper() export abstract class Items {
  @Insert('INSERT INTO item (name) VALUES (#{name})') abstract add: (name: string) => number;
  @Select('SELECT name FROM item ORDER BY id') abstract all: () => string[];
  ${more}
}`,
});

function openFilesOf(database: string): string[] {
  const links = existsSync('/proc/self/fd') ? readdirSync('/proc/self/fd').map((fd) => `/proc/self/fd/${fd}`).filter(existsSync) : [];
  return links.map((link) => readlinkSync(link)).filter((path) => path.startsWith(database));
}

describe('migrations', () => {
  test('run once each, in order, however their layout changes', async () => {
    const running = await RunningHost.start(plugin([CREATE]));
    running.bean('store:items').add('mine');
    const exclaim = "UPDATE item SET name = name || '!'";
    await running.update(plugin([CREATE, exclaim, "INSERT INTO item (name) VALUES ('third')", exclaim]));
    await running.update(
      plugin([`-- The table.\r\n${CREATE.replaceAll(' ', '\n  ')};`, exclaim, "INSERT INTO item(name) VALUES('third')", exclaim]),
    );
    expect(running.bean('store:items').all()).toEqual(['seed!!', 'mine!!', 'third!']);
  });

  test('a bad update leaves the data as it was, for the version before it', async () => {
    const running = await RunningHost.start(plugin([CREATE]));
    running.bean('store:items').add('seed');
    const updates: [Record<string, string>, string, RegExp][] = [
      [plugin([CREATE, 'DELETE FROM item; CREATE TABEL x (a)']), 'bad-migration', /[Mm]igration 2 of Config .*"TABEL".*store\.ts:2/s],
      [
        plugin([CREATE, "UPDATE item SET name = 'x'", 'CREATE UNIQUE INDEX one ON item (name)']),
        'bad-migration',
        /[Mm]igration 3 .*UNIQUE/,
      ],
      [plugin([CREATE, 'DELETE FROM item; COMMIT; nonsense']), 'bad-migration', /opens or ends a transaction/],
      [plugin([CREATE, 'CREATE TABLE part (item REFERENCES item); INSERT INTO part VALUES (9)']), 'bad-migration', /rows of "part"/],
      [plugin([CREATE, 'DELETE FROM item'], "@Select('SELECT nope FROM item') abstract m: () => string;"), 'bad-sql', /store\.ts:6/],
      [plugin([CREATE.replace('TEXT', 'BLOB')]), 'migration-changed', /[Mm]igration 1 of Config differs/],
    ];
    for (const [files, code, message] of updates) {
      await running.update(files);
      expect(running.plugin('store').problem).toMatchObject({ code, message: expect.stringMatching(message) });
    }
    await running.update(plugin([CREATE]));
    expect(running.bean('store:items').all()).toEqual(['seed', 'seed']);
  });

  test('an update that migrates, and then fails for another reason, is undone with its migration', async () => {
    const file = (files: Record<string, string>): string => join(scratch(files), 'store.ts');
    const running = await RunningHost.start(plugin([CREATE]));
    running.bean('store:items').add('mine');
    const failing = "} @Service() export class Late { constructor(items: Items) { items.add('lost'); throw new Error('late'); }";
    await expect(running.host.install(file(plugin([CREATE, 'DELETE FROM item'], failing)))).rejects.toThrow(/stays.*late/);
    expect(running.bean('store:items').all()).toEqual(['seed', 'mine']);
  });

  test('rebuilding a table keeps the rows that refer to it, and foreign keys hold afterwards', async () => {
    const running = await RunningHost.start(plugin([
      CREATE,
      'CREATE TABLE part (item INTEGER REFERENCES item ON DELETE CASCADE); INSERT INTO part VALUES (1)',
      `CREATE TABLE next (id INTEGER PRIMARY KEY, name TEXT); INSERT INTO next SELECT * FROM item;
        DROP TABLE item; ALTER TABLE next RENAME TO item;
        CREATE TRIGGER mark AFTER DELETE ON item BEGIN INSERT INTO item VALUES (50, 'gone'); END;`,
        ],
        `@Select('SELECT count(*) FROM part') abstract parts: () => number; ` +
          `@Delete('DELETE FROM item WHERE id = 1') abstract drop: () => void;`,
      ),
    );
    const items = running.bean('store:items');
    expect([items.parts(), items.drop(), items.parts(), items.all()]).toEqual([1, undefined, 0, ['gone']]);
  });

  test('a database that is newer than its plugin is refused untouched', async () => {
    const newer = await RunningHost.start(plugin([CREATE, 'ALTER TABLE item ADD COLUMN more']));
    await newer.host.close();
    const before = readFileSync(newer.databaseFile('store'));
    const older = await RunningHost.start(plugin([CREATE]), { home: newer.host.home });
    expect(older.plugin('store').problem?.message).toMatch(/^\[database-newer\].*has had 2 migrations, and this version knows 1/);
    await older.host.close();
    expect(readFileSync(newer.databaseFile('store')).equals(before)).toBe(true);
  });
});

describe('the file', () => {
  test('that beanhost 0.1.0 wrote opens whole, and is not migrated again', async () => {
    const home = scratch({ 'data/diary/data.db': readFileSync(join(__dirname, 'stored-by-0.1.0', 'data.db')) });
    const running = await RunningHost.start({
      'diary.ts': `${IMPORTS}
        @MapperScan({ migrations: ['CREATE TABLE entry (id INTEGER PRIMARY KEY, text TEXT, score REAL, is_done INTEGER)'] })
        export class Config {}
        @Mapper() export abstract class Entries {
          @Select('SELECT * FROM entry') abstract all: () => { id: number; text: string; score: number; isDone: boolean }[];
        }`,
    }, { home });
    expect(running.bean('diary:entries').all()).toEqual([{ id: 1, text: 'blå 😀', score: 1.5, isDone: true }]);
  });

  test('that is damaged fails its plugin by name, and is left as it is', async () => {
    const first = await RunningHost.start(plugin([CREATE]));
    await first.host.close();
    const file = first.databaseFile('store');
    for (const damage of [() => truncateSync(file, 5000), () => writeFileSync(file, 'not a database '.repeat(500))]) {
      damage();
      const before = readFileSync(file);
      const running = await RunningHost.start({}, { home: first.host.home });
      expect(running.plugin('store').problem).toMatchObject({ code: 'database-damaged', summary: expect.stringContaining(file) });
      expect(running.plugin('notes').state).toBe('active');
      await running.host.close();
      expect(readFileSync(file).equals(before)).toBe(true);
    }
  });

  test('that cannot be opened gets a clear error', async () => {
    const home = scratch();
    mkdirSync(join(home, 'data/store/data.db'), { recursive: true });
    const running = await RunningHost.start(plugin([CREATE]), { home });
    expect(running.plugin('store').problem?.message).toMatch(/^\[read-only\].*data\.db cannot be opened for writing/);
  });

  test.skipIf(process.platform === 'win32')('in a read-only folder is read, refuses a write, and takes one once it can', async () => {
    const first = await RunningHost.start(plugin([CREATE]));
    await first.host.close();
    const { home } = first.host;
    const folder = dirname(first.databaseFile('store'));
    // Permissions do not stop root, so root's host goes on as nobody once it has read its plugins.
    const isRoot = process.getuid!() === 0;
    const configure = (): void => void (isRoot && process.seteuid!(65534));
    chmodSync(home, 0o755);
    chmodSync(folder, 0o555);
    try {
      const running = await RunningHost.start({}, { home, configure });
      const items = running.bean('store:items');
      expect(items.all()).toEqual(['seed']);
      expect(thrownBy(() => items.add('refused')).message).toMatch(/^\[read-only\].*data\.db cannot be opened for writing/);
      if (isRoot) process.seteuid!(0);
      chmodSync(folder, 0o755);
      expect([items.add('later'), items.all()]).toEqual([2, ['seed', 'later']]);
    } finally {
      if (isRoot) process.seteuid!(0);
      chmodSync(folder, 0o755);
    }
  });

  test('that cannot grow fails the call, and keeps what was stored', async () => {
    const running = await RunningHost.start(plugin([CREATE], "@Update('PRAGMA max_page_count = 8') abstract limit: () => void;"));
    const items = running.bean('store:items');
    items.limit();
    expect(thrownBy(() => items.add('x'.repeat(100_000))).code).toBe('disk-full');
    expect([items.add('small'), items.all()]).toEqual([2, ['seed', 'small']]);
  });

  test('is closed with the context, and then holds all the data by itself', async () => {
    const running = await RunningHost.start(plugin([CREATE]));
    const items = running.bean('store:items');
    items.add('mine');
    await running.host.close();
    expect(readdirSync(dirname(running.databaseFile('store')))).toEqual(['data.db']);
    expect(openFilesOf(running.databaseFile('store'))).toEqual([]);
    expect(thrownBy(() => items.all()).code).toBe('database-closed');
    rmSync(running.databaseFile('store'));
  });

  test("is closed with its plugin too, while another plugin's stays open", async () => {
    const running = await RunningHost.start({ ...plugin([CREATE]), 'other.ts': plugin([CREATE])['store.ts'] });
    running.bean('store:items').add('mine');
    await running.host.setEnabled('store', false);
    expect(readdirSync(dirname(running.databaseFile('store')))).toEqual(['data.db']);
    expect(openFilesOf(running.databaseFile('store'))).toEqual([]);
    expect(running.bean('other:items').all()).toEqual(['seed']);
  });
});

describe('several processes', () => {
  const WRITER = `@Transactional() addTwo(name: string): void { this.add(name); this.add(name); }
    addMany(prefix: string): void { for (let n = 0; n < 40; n++) this.addTwo(prefix + n); }
    addForEver(prefix: string): void {
      for (let n = 0; ; n++) { this.addTwo(prefix + n); require('node:fs').appendFileSync(prefix, n + '\\n'); }
    }`;

  test('migrate a new database once, and lose none of the writes of the others', async () => {
    const slow =
      'CREATE TABLE slow AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2000000) SELECT max(i) FROM n';
    const home = new TestHome(plugin([CREATE, slow], WRITER), { bundled: true });
    await Promise.all(['a', 'b', 'c'].map((prefix) => home.call('store:items', 'addMany', prefix)));
    const names = (await home.call('store:items', 'all')) as string[];
    expect([names.length, new Set(names).size]).toEqual([1 + 3 * 80, 1 + 3 * 40]);
  });

  test('a write that found the database locked does not keep later ones from being committed', async () => {
    const file = join(scratch(), 'data.db');
    const [holder, waiter] = [new Connection(file), new Connection(file)];
    holder.execute('PRAGMA journal_mode = WAL; CREATE TABLE item (name); BEGIN IMMEDIATE');
    waiter.execute('PRAGMA busy_timeout = 0');
    expect(thrownBy(() => waiter.run('INSERT INTO item VALUES (?)', ['refused'])).code).toBe('SQLITE_BUSY');
    holder.execute('COMMIT');
    waiter.run("INSERT INTO item VALUES ('later')");
    expect(holder.all('SELECT name FROM item')).toEqual([['later']]);
    await Promise.all([holder.close(), waiter.close()]);
  });

  test('kill -9 at any moment loses no acknowledged write, and leaves no half of a transaction', async () => {
    const home = new TestHome(plugin([CREATE], WRITER), { bundled: true });
    const acknowledged: string[] = [];
    for (const [round, delay] of fc.sample(fc.integer({ min: 0, max: 60 }), { seed: 4, numRuns: 5 }).entries()) {
      const log = join(home.path, `round-${round}-`);
      const { child, result } = home.start('call', 'store:items', 'addForEver', JSON.stringify(log));
      try {
        await expect.poll(() => existsSync(log), { timeout: 30_000, interval: 10 }).toBe(true);
        await sleep(delay);
      } finally {
        child.kill('SIGKILL');
        await result;
      }
      acknowledged.push(...readFileSync(log, 'utf8').split('\n').slice(0, -1).map((n) => log + n));
    }
    const counts = new Map<string, number>();
    for (const name of ((await home.call('store:items', 'all')) as string[]).slice(1)) counts.set(name, (counts.get(name) ?? 0) + 1);
    expect(acknowledged.length).toBeGreaterThan(0);
    expect(acknowledged.filter((name) => !counts.has(name))).toEqual([]);
    expect(new Set(counts.values())).toEqual(new Set([2]));
  });
});
