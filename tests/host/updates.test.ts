import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { root } from '../../build/project.mjs';
import { runCli } from '../support/cli';
import { scratch, writeFiles } from '../support/scratch';
import { makeHost, manifest, source, startHost, trace } from './plugins';

const TABLE = 'CREATE TABLE entry (n INTEGER)';
const COLUMN = 'ALTER TABLE entry ADD COLUMN note TEXT';

/** A lazy plugin with a database. `more` is a module of its own. */
function ledger(version: string, migrations: string[], more = '', name = 'ledger'): Record<string, string> {
  return {
    'package.json': manifest(name, { lazy: true }, { version }),
    'more.ts': source(`import { Entries } from './index'; ${more}`),
    'index.ts': source(`import { Insert, Mapper, MapperScan, Select } from 'sql-mapper';
      @MapperScan({ migrations: ${JSON.stringify(migrations)} }) export class Setup {}
      @Mapper() export abstract class Entries {
        @Insert('INSERT INTO entry (n) VALUES (1)') abstract add: () => number;
        @Select('SELECT count(*) FROM entry') abstract count: () => number; }`),
  };
}

const THROWS = "JSON.parse('{'); @Component() export class More {}";
const BAD_UPDATES: [string, Record<string, string>, RegExp][] = [
  ['whose module throws', ledger('2.0.0', [TABLE, COLUMN], THROWS), /JSON/],
  ['that lacks a bean', ledger('2.0.0', [TABLE, COLUMN], 'interface Gone {} @Component() export class A { constructor(a: Gone) {} }'), /Gone/],
  ['whose migration fails on the stored rows', ledger('2.0.0', [TABLE, 'CREATE UNIQUE INDEX one ON entry (n)']), /UNIQUE/],
  ['with no code', { 'package.json': manifest('ledger', {}, { version: '2.0.0' }) }, /no beans/],
  ['whose name differs in case', ledger('2.0.0', [TABLE], '', 'Ledger'), /only in case/],
];

/** A running host with two rows stored. */
async function withLedger(more = '') {
  const home = scratch();
  writeFiles(join(home, 'plugins', 'ledger'), ledger('1.0.0', [TABLE], more));
  const made = await startHost({}, { home, bundled: true });
  const entries = () => made.host.context.getBean<any>('ledger:entries');
  const version = (): string | undefined => made.host.report().plugins.find(({ id }) => id === 'ledger')?.version;
  entries().add();
  entries().add();
  return { ...made, home, entries, version };
}

describe.each(BAD_UPDATES)('an update %s', (_, files, reason) => {
  test.each(['active', 'disabled'])('is refused for a plugin that is %s, and the data stays', async (state) => {
    const { host, states, entries, version, home } = await withLedger();
    await host.setEnabled('ledger', state === 'active');
    await expect(host.install(scratch(files))).rejects.toThrow(reason);
    expect([states().ledger, version()]).toEqual([state, '1.0.0']);
    await host.setEnabled('ledger', true);
    expect(entries().count()).toBe(2);
    expect(existsSync(join(home, 'cache', 'trials')) ? readdirSync(join(home, 'cache', 'trials')) : []).toEqual([]);
  });

  test('is refused on the command line, while a host goes on writing', async () => {
    const { entries, home } = await withLedger();
    const { code, stderr } = await runCli(['install', scratch(files), '--home', home]);
    entries().add();
    expect([code, stderr]).toEqual([1, expect.stringMatching(reason)]);
    expect((await runCli(['call', 'ledger:entries', 'count', '--home', home])).stdout.trim()).toBe('3');
  });
});

test('an update is taken, with the data, if its only fault is one that the version before it has', async () => {
  const { host, entries, version } = await withLedger(THROWS);
  await host.install(scratch(ledger('2.0.0', [TABLE, COLUMN], `\n${THROWS}`)));
  expect([version(), entries().count()]).toEqual(['2.0.0', 2]);
});

test('a call that comes during the trial waits for the real data', async () => {
  const command = '@Component() export class Adder { constructor(private entries: Entries) {} @Command() add() { this.entries.add(); } }';
  const { host, entries } = await withLedger(command);
  let call: Promise<unknown> | undefined;
  host.onEvent(({ type }) => type === 'context.refreshed' && (call ??= host.runCommand('ledger:adder#add')));
  await host.install(scratch(ledger('2.0.0', [TABLE, COLUMN], command)));
  await call;
  expect(entries().count()).toBe(3);
});

test('a process that is killed during the trial leaves the old version with its data', async () => {
  const { host, home } = await withLedger();
  await host.close();
  const kills = `@Component() @Lazy(false) export class More { constructor(entries: Entries) { process.kill(process.pid, 'SIGKILL'); } }`;
  const program = `const host = new (require('beanhost/host').PluginHost)({ home: process.argv[1], bundled: true });
    host.start().then(() => host.install(process.argv[2]));`;
  const { signal } = spawnSync(process.execPath, ['-e', program, home, scratch(ledger('2.0.0', [TABLE, COLUMN], kills))], { cwd: root });
  expect(signal).toBe('SIGKILL');
  expect((await runCli(['call', 'ledger:entries', 'count', '--home', home])).stdout.trim()).toBe('2');
});

test('a host that starts during the trial waits, and so never runs a version that is refused', async () => {
  const { host, home } = await withLedger();
  await host.close();
  const [begun, go] = ['begun', 'go'].map((name) => JSON.stringify(join(home, name)));
  const stalls = `import { existsSync, writeFileSync } from 'node:fs'; @Component() @Lazy(false) export class More {
    @PostConstruct() async init() {
      writeFileSync(${begun}, '');
      while (!existsSync(${go})) await new Promise((done) => setTimeout(done, 10));
      throw new Error('bad'); } }`;
  const installing = runCli(['install', scratch(ledger('2.0.0', [TABLE, COLUMN], stalls)), '--home', home]);
  await vi.waitFor(() => expect(existsSync(join(home, 'begun'))).toBe(true), 30_000);
  const late = makeHost({}, { home, bundled: true }).host;
  late.onEvent(({ type }) => type === 'context.refreshing' && setImmediate(() => writeFiles(home, { go: '' })));
  await late.start();
  expect([(await installing).code, late.context.getBean<any>('ledger:entries').count()]).toEqual([1, 2]);
});

test('safe mode runs no trial', async () => {
  const lines = trace();
  const { host } = await startHost({ 'one.ts': '' }, { safeMode: true });
  await host.install(join(scratch({ 'one.ts': source("trace.push('ran'); @Component() export class A {}") }), 'one.ts'));
  expect(lines).toEqual([]);
});

test('pack refuses a lazy plugin whose module throws', async () => {
  const { code, stderr } = await runCli(['pack', scratch(ledger('1.0.0', [TABLE], THROWS)), '--out', scratch(), '--home', scratch()]);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/JSON[^]*more\.ts:1/)]);
});
