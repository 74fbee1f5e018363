// A mapper call against the same prepared statement on the mapper's own driver: node bench/mapper.mjs [--json] [--quick]
import assert from 'node:assert/strict';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const require = createRequire(new URL('../package.json', import.meta.url));
const { PluginHost } = require('beanhost/host');
const nodeSqlite = process.getBuiltinModule('node:sqlite');
const Database = nodeSqlite?.StatementSync.prototype.setReturnArrays ? nodeSqlite.DatabaseSync : require('libsql');

// Many short rounds, so that the median is one that no other process interrupted.
const ROUNDS = process.argv.includes('--quick') ? 21 : 151;
const SCHEMA = `CREATE TABLE item (id INTEGER PRIMARY KEY, name TEXT NOT NULL, stock INTEGER NOT NULL);
  CREATE TABLE log (id INTEGER PRIMARY KEY, text TEXT NOT NULL);
  WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1000) INSERT INTO item SELECT i, 'item ' || i, i % 7 FROM n`;

const PLUGIN = `
import { Configuration } from 'beanhost';
import { Insert, Mapper, MapperScan, Select, Transactional } from 'sql-mapper';
@Configuration() @MapperScan({ migrations: [${JSON.stringify(SCHEMA)}] }) export class Config {}
interface Item { id: number; name: string; stock: number }
@Mapper() export abstract class Items {
  @Select('SELECT * FROM item WHERE id = #{id}') abstract one: (id: number) => Item | undefined;
  @Select('SELECT name FROM item WHERE id = #{id}') abstract name: (id: number) => string;
  @Select('SELECT * FROM item WHERE id >= #{id} LIMIT 100') abstract page: (id: number) => Item[];
  @Select('SELECT * FROM item WHERE id IN (#{ids})') abstract some: (ids: number[]) => Item[];
  @Insert('INSERT INTO log (text) VALUES (#{text})') abstract log: (text: string) => number;
  @Transactional() together<T>(work: () => T): T { return work(); }
}`;

/** Each side is called with the numbers from 1 to `calls`, and must give the same as the other. */
function workloads(items, database) {
  const one = database.prepare('SELECT * FROM item WHERE id = ?');
  const name = database.prepare('SELECT name FROM item WHERE id = ?');
  const page = database.prepare('SELECT * FROM item WHERE id >= ? LIMIT 100');
  const some = database.prepare('SELECT * FROM item WHERE id IN (?, ?, ?)');
  const log = database.prepare('INSERT INTO log (text) VALUES (?)');
  const insert = { beanhost: (n) => items.log(`line ${n}`), reference: (n) => log.run(`line ${n}`).lastInsertRowid };
  const together = (work) => {
    database.exec('BEGIN IMMEDIATE');
    work();
    database.exec('COMMIT');
  };
  return [
    { row: 'one row by its key', calls: 100, beanhost: (n) => items.one(n), reference: (n) => one.get(n) },
    { row: 'one value', calls: 100, beanhost: (n) => items.name(n), reference: (n) => name.get(n).name },
    { row: '100 rows', calls: 5, beanhost: (n) => items.page(n), reference: (n) => page.all(n) },
    { row: 'a list in IN', calls: 50, beanhost: (n) => items.some([n, n + 1, n + 2]), reference: (n) => some.all(n, n + 1, n + 2) },
    { row: 'an insert, committed', calls: 3, ...insert },
    {
      row: 'an insert in a transaction', calls: 500, ...insert,
      around: { beanhost: (work) => items.together(work), reference: together },
    },
  ];
}

/** Microseconds a call, and the results. */
function time(call, calls, around = (work) => work()) {
  const results = [];
  const start = performance.now();
  around(() => {
    for (let n = 1; n <= calls; n++) results.push(call(n));
  });
  return { each: ((performance.now() - start) * 1000) / calls, results };
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
// libsql adds its own timing to the row that `get` gives.
const comparable = (results) => JSON.stringify(results, (key, value) => (key === '_metadata' ? undefined : value));

async function measure(workload) {
  const samples = { beanhost: [], reference: [] };
  const warmUp = 50;
  for (let round = 0; round < warmUp + ROUNDS; round++) {
    const results = {};
    for (const side of round % 2 ? ['beanhost', 'reference'] : ['reference', 'beanhost']) {
      const sample = time(workload[side], workload.calls, workload.around?.[side]);
      if (round >= warmUp) samples[side].push(sample.each);
      results[side] = comparable(sample.results);
      // libsql frees its cursors between turns of the event loop.
      await new Promise(setImmediate);
    }
    assert.equal(results.beanhost, results.reference, `${workload.row}: the two sides disagree`);
  }
  const [beanhost, reference] = [median(samples.beanhost), median(samples.reference)];
  return { row: `mapper call: ${workload.row}`, unit: 'µs', beanhost, reference, ratio: reference / beanhost };
}

const home = mkdtempSync(join(tmpdir(), 'beanhost-bench-'));
const host = new PluginHost({ home, bundled: true });
try {
  mkdirSync(join(home, 'plugins'));
  writeFileSync(join(home, 'plugins', 'shop.ts'), PLUGIN);
  await host.start();
  const database = new Database(join(home, 'reference.db'));
  database.exec(`PRAGMA journal_mode = WAL; ${SCHEMA}`);

  const rows = [];
  for (const workload of workloads(host.context.getBean('shop:items'), database)) rows.push(await measure(workload));
  database.close();
  const rounded = (_, value) => (typeof value === 'number' ? Number(value.toFixed(2)) : value);
  if (process.argv.includes('--json')) console.log(JSON.stringify({ rows }));
  else console.table(JSON.parse(JSON.stringify(rows, rounded)));
} finally {
  await host.close();
  rmSync(home, { recursive: true, force: true, maxRetries: 5 });
}
