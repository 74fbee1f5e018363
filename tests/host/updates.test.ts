import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { root } from '../../build/project.mjs';
import { isAlive } from '../../main/host/storage/lock';
import { inFolder } from '../discovery/found';
import { runCli, startCli, TestHome } from '../support/cli';
import { COLUMN, ledger, TABLE } from '../support/ledger';
import { scratch, writeFiles } from '../support/scratch';
import { makeHost, manifest, source, startHost, trace } from './plugins';

/** Past the host, which refuses what it sees of an exit during a trial. */
const KILL = 'process._kill(process.pid, 9);';
const THROWS = "JSON.parse('{'); @Component() export class More {}";
const BAD_UPDATES: [string, Record<string, string>, RegExp][] = [
  ['whose module throws', ledger('2.0.0', [TABLE, COLUMN], THROWS), /JSON/],
  ['that lacks a bean', ledger('2.0.0', [TABLE], 'interface Gone {} @Component() export class A { constructor(a: Gone) {} }'), /Gone/],
  ['whose migration fails on the stored rows', ledger('2.0.0', [TABLE, 'CREATE UNIQUE INDEX one ON entry (n)']), /UNIQUE/],
  ['that quits', ledger('2.0.0', [TABLE], '@Component() @Lazy(false) export class A { a = process.exit(0); }'), /process.exit/],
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
  const kills = `@Component() @Lazy(false) export class More { constructor(entries: Entries) { ${KILL} } }`;
  const program = `const host = new (require('beanhost/host').PluginHost)({ home: process.argv[1], bundled: true });
    host.start().then(() => host.install(process.argv[2]));`;
  const { signal } = spawnSync(process.execPath, ['-e', program, home, scratch(ledger('2.0.0', [TABLE, COLUMN], kills))], { cwd: root });
  expect(signal).toBe('SIGKILL');
  expect((await runCli(['call', 'ledger:entries', 'count', '--home', home])).stdout.trim()).toBe('2');
});

test('a trial that is killed in the code of another plugin puts no blame on that one', async () => {
  const { host, home } = await withLedger();
  await host.close();
  writeFiles(join(home, 'plugins'), { 'user.ts': source(`import { VERSION } from 'ledger';
    @Component() export class User { constructor() { if (VERSION === '2.0.0') ${KILL} } }`) });
  const update = scratch(ledger('2.0.0', [TABLE]));
  const program = `const host = new (require('beanhost/host').PluginHost)({ home: process.argv[1], bundled: true });
    host.start().then(() => host.install(process.argv[2]));`;
  expect(spawnSync(process.execPath, ['-e', program, home, update], { cwd: root }).signal).toBe('SIGKILL');
  const { states, host: next } = await startHost({}, { home, bundled: true });
  expect([states(), next.report().warnings]).toMatchObject([{ user: 'active', ledger: 'active' }, [{ code: 'install-interrupted' }]]);
});

test('a plugin that needs the one on trial runs on a copy of its own data meanwhile', async () => {
  const { host, home } = await withLedger();
  writeFiles(join(home, 'plugins'), { 'user.ts': source(`import { VERSION } from 'ledger';
    @Component() export class User { constructor(readonly plugin: PluginContext) { plugin.storage.set(VERSION, true); } }`) });
  await host.reload();
  await expect(host.install(scratch(ledger('2.0.0', [TABLE], THROWS)))).rejects.toThrow(/JSON/);
  expect(host.context.getBean<any>('user:user').plugin.storage.keys()).toEqual(['1.0.0']);
});

test("a refusal names the line in the update's own folder", async () => {
  const { host } = await withLedger();
  const update = scratch(ledger('2.0.0', [TABLE], THROWS));
  await expect(host.install(update)).rejects.toMatchObject({ problem: { position: { file: join(update, 'more.ts'), line: 1 } } });
});

describe('before an install', () => {
  const base = (version: string, code = 'export const one = 1;') =>
    ({ 'package.json': manifest('base', {}, { version }), 'index.ts': source(`${code} @Component() export class Base {}`) });
  const user = (range: string) => ({
    ...inFolder('base', base('1.2.0')),
    'user/package.json': manifest('user', { dependencies: { base: range } }),
    'user/index.ts': source("import { one } from 'base'; @Component() export class User { n = one.toFixed(); }"),
  });

  test.each([
    ['2.0.0', [{ code: 'breaks-dependent', summary: expect.stringContaining('"user"') }]],
    ['1.1.0', [{ code: 'downgrade' }]],
    ['1.3.0', undefined],
  ])('the preview of %s says what a person should know', async (version, expected) => {
    const { host } = await startHost(user('^1'));
    const { cautions } = await host.previewInstall(scratch(base(version)));
    expect({ cautions }).toMatchObject({ cautions: expected });
  });

  test('the preview says that a bundled plugin is replaced', async () => {
    const { host } = await startHost({}, { bundled: scratch(inFolder('base', base('1.0.0'))) });
    expect((await host.previewInstall(scratch(base('1.0.0')))).cautions).toMatchObject([{ code: 'replaces-bundled' }]);
  });

  test('a dependent that only the trial shows to break is named while all is as it was', async () => {
    const { host, states } = await startHost(user('*'));
    const { install } = await host.prepareInstall(scratch(base('1.3.0', '')));
    await expect(install({ spareOthers: true })).rejects.toThrow('[breaks-dependent] Plugin "user"');
    expect(states()).toEqual({ base: 'active', user: 'active' });
    await install();
    expect(states()).toEqual({ base: 'active', user: 'failed' });
  });

  test('the command line names both kinds, and goes on where nobody can be asked', async () => {
    for (const [range, update] of [['^1', base('2.0.0')], ['*', base('1.3.0', '')]] as const) {
      const { code, stderr } = await new TestHome(user(range)).run('install', scratch(update));
      expect([code, stderr.match(/\[breaks-dependent\] Plugin "user"/g)]).toEqual([0, ['[breaks-dependent] Plugin "user"']]);
    }
  });
});

test('a host that starts during the trial runs the version before it', async () => {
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
  await late.start();
  expect(late.report().plugins.find(({ id }) => id === 'ledger')).toMatchObject({ version: '1.0.0', state: 'active' });
  writeFiles(home, { go: '' });
  expect([(await installing).code, late.context.getBean<any>('ledger:entries').count()]).toEqual([1, 2]);
});

describe('on the command line, an update that loops after an await', () => {
  const looping = (pidFile: string): string => scratch(ledger('2.0.0', [TABLE], `@Component() @Lazy(false) export class More {
    @PostConstruct() async init() { await new Promise((done) => setTimeout(done));
      require('node:fs').writeFileSync(${JSON.stringify(pidFile)}, String(process.pid)); for (;;); } }`));

  test('is refused', async () => {
    const { home } = await withLedger();
    const { code, stderr } = await runCli(['install', looping(join(home, 'pid')), '--home', home, '--set', 'beanhost.startTimeoutMs=1000']);
    expect([code, stderr]).toEqual([1, expect.stringMatching(/version 1\.0\.0 stays\. .*while plugin "ledger" was running\.\n/)]);
  });

  test('does not outlive the command', async () => {
    const { home } = await withLedger();
    const { child } = startCli(['install', looping(join(home, 'pid')), '--home', home, '--set', 'beanhost.startTimeoutMs=600000']);
    const pid = await vi.waitUntil(() => existsSync(join(home, 'pid')) && Number(readFileSync(join(home, 'pid'), 'utf8')), 30_000);
    child.kill('SIGKILL');
    await vi.waitFor(() => expect(isAlive(pid)).toBe(false), 30_000);
  });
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
