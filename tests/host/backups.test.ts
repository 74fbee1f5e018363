import { existsSync, lstatSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import type { PluginHostOptions } from 'beanhost/host';
import { inFolder } from '../discovery/found';
import { runCli, startCli } from '../support/cli';
import { COLUMN, ledger, TABLE } from '../support/ledger';
import { scratch, writeFiles } from '../support/scratch';
import { lastChange, manifest, source, startHost } from './plugins';

const second = (): string => scratch(ledger('2.0.0', [TABLE, COLUMN]));

async function withLedger(options: PluginHostOptions = {}) {
  const home = scratch();
  const folder = options.pluginFolders?.[0] ?? join(home, 'plugins');
  writeFiles(join(folder, 'ledger'), ledger('1.0.0', [TABLE]));
  const { host, states } = await startHost({}, { home, bundled: true, ...options });
  const entries = () => host.context.getBean<any>('ledger:entries');
  const stored = () => [host.report().plugins.find(({ id }) => id === 'ledger')?.version, entries().all()];
  entries().put(1);
  return { host, states, home, folder, entries, stored };
}

/** What the newer version finds in that folder. */
async function rowsKeptIn(folder: string): Promise<unknown> {
  const home = scratch(inFolder('plugins/ledger', ledger('2.0.0', [TABLE, COLUMN])));
  writeFiles(home, { 'data/.keep': '' });
  symlinkSync(folder, join(home, 'data', 'ledger'), 'junction');
  return JSON.parse((await runCli(['call', 'ledger:entries', 'all', '--home', home])).stdout);
}

test('a rollback brings back the version before with its data as of the update, and keeps the newer data', async () => {
  const { host, entries, stored } = await withLedger();
  await host.install(second());
  entries().put(2);
  expect(await host.history('ledger')).toMatchObject({ previous: { version: '1.0.0' }, origin: { from: 'file' }, setAside: [] });
  const result = await host.rollback('ledger');
  expect([result, stored()]).toMatchObject([{ version: '1.0.0', replaces: '2.0.0' }, ['1.0.0', [1]]]);
  expect(await rowsKeptIn(result.newerData!)).toEqual([1, 2]);
  expect(await host.history('ledger')).toEqual({ setAside: [{ version: '2.0.0', time: expect.any(String), path: result.newerData }] });
  await expect(host.rollback('ledger')).rejects.toMatchObject({ code: 'no-previous-version' });
});

test('the command line updates and rolls back under a running host, whose other plugins go on', async () => {
  const { host, home, entries, stored } = await withLedger({ watch: true });
  const notes = host.context.getBean('notes:notes');
  expect((await runCli(['install', second(), '--home', home])).code).toBe(0);
  await host.start();
  entries().put(2);
  expect(stored()).toEqual(['2.0.0', [1, 2]]);
  const { stdout } = await runCli(['rollback', 'ledger', '--home', home]);
  await host.start();
  expect([stored(), lastChange(host)]).toMatchObject([['1.0.0', [1]], { changed: ['ledger'] }]);
  expect(host.context.getBean('notes:notes')).toBe(notes);
  expect(await rowsKeptIn(/The newer data is kept in (.*)/.exec(stdout)![1])).toEqual([1, 2]);
});

test.skipIf(process.platform === 'win32')('nothing is swapped under a process that does not answer', { timeout: 60_000 }, async () => {
  const { host, home, stored } = await withLedger();
  const paused = startCli(['serve', '--home', home]);
  onTestFinished(() => void paused.child.kill('SIGKILL'));
  await paused.waitFor(/http:/);
  paused.child.kill('SIGSTOP');
  await expect(host.install(second())).rejects.toThrow(`[plugin-in-use] The beanhost process ${paused.child.pid} `);
  expect([stored(), existsSync(join(home, 'backups', 'ledger'))]).toEqual([['1.0.0', [1]], false]);
  paused.child.kill('SIGKILL');
  await paused.result;
  await host.install(second());
  expect(stored()).toEqual(['2.0.0', [1]]);
});

test('three versions are kept, each with its data, and older ones go to the trash', async () => {
  const { host, home, entries, stored } = await withLedger();
  for (const n of [2, 3, 4, 5]) {
    await host.install(scratch(ledger(`${n}.0.0`, [TABLE])));
    entries().put(n);
  }
  expect(readdirSync(join(home, 'trash')).flatMap((name) => readdirSync(join(home, 'trash', name)))).toEqual(['1-1.0.0']);
  for (const n of [4, 3, 2]) {
    await host.rollback('ledger');
    expect(stored()).toEqual([`${n}.0.0`, [1, 2, 3, 4].slice(0, n)]);
  }
  await expect(host.rollback('ledger')).rejects.toMatchObject({ code: 'no-previous-version' });
});

test('a rollback goes back to the bundled plugin, and takes away data that was not there before', async () => {
  const writes = source("@Component() export class A { constructor(plugin: PluginContext) { plugin.storage.set('a', 1); } }");
  const bundled = scratch({ 'a/package.json': manifest('a'), 'a/a.ts': source('@Component() export class A {}') });
  const { host } = await startHost({}, { bundled });
  await host.install(scratch({ 'package.json': manifest('a', {}, { version: '2.0.0' }), 'a.ts': writes }));
  const { newerData } = await host.rollback('a');
  expect(host.report().plugins).toMatchObject([{ version: '1.0.0', bundled: true, state: 'active' }]);
  expect(readdirSync(join(host.home, 'data'))).toEqual([]);
  expect(readFileSync(join(newerData!, 'values.json'), 'utf8')).toContain('"a": 1');
});

test('a rollback is refused where another copy would run on the older data', async () => {
  const [first, other] = [scratch(), scratch()];
  const { host, stored } = await withLedger({ pluginFolders: [first, other] });
  await host.install(scratch(ledger('3.0.0', [TABLE])));
  writeFiles(join(other, 'ledger'), ledger('2.0.0', [TABLE]));
  await expect(host.rollback('ledger')).rejects.toMatchObject({ code: 'shadowed' });
  expect(stored()).toEqual(['3.0.0', [1]]);
});

test('installing one version again and again does not push out the one before it', async () => {
  const { host, home } = await withLedger();
  for (let count = 0; count < 4; count++) await host.install(second());
  expect(readdirSync(join(home, 'backups', 'ledger'))).toEqual(['1-1.0.0', '3-2.0.0', '4-2.0.0', 'origin.json']);
});

test('a rollback is refused if its backup has lost its data, or is not the one that was asked about', async () => {
  const { host, home, stored } = await withLedger();
  await host.install(second());
  await expect(host.rollbackTo('ledger', new Date(0).toISOString())).rejects.toThrow(/changed since you were asked/);
  rmSync(join(home, 'backups', 'ledger', '1-1.0.0', 'data'), { recursive: true });
  await expect(host.rollback('ledger')).rejects.toThrow(/data of "ledger" is missing/);
  writeFiles(join(home, 'backups', 'ledger', '1-1.0.0'), { 'backup.json': '{' });
  await expect(host.rollback('ledger')).rejects.toThrow(/backup\.json cannot be read/);
  expect(stored()).toEqual(['2.0.0', [1]]);
});

test('before a rollback, a dependency that has moved on is named', async () => {
  const version = (id: string, number: string, needs = {}) =>
    ({ 'package.json': manifest(id, { dependencies: needs }, { version: number }), 'a.ts': source('@Component() export class A {}') });
  const files = { ...inFolder('base', version('base', '1.0.0')), ...inFolder('top', version('top', '1.0.0', { base: '^1' })) };
  const { host } = await startHost(files);
  await host.install(scratch(version('base', '2.0.0')));
  await host.install(scratch(version('top', '2.0.0', { base: '^2' })));
  expect((await host.history('top')).previous?.cautions).toMatchObject([{ code: 'dependency-version', fix: 'roll "base" back too.' }]);
  expect((await host.history('base')).previous?.cautions).toMatchObject([{ code: 'breaks-dependent', fix: 'roll "top" back too.' }]);
});

test.skipIf(process.platform === 'win32')('a database that is a link goes back too', async () => {
  const { host, home, entries, stored } = await withLedger();
  const [file, elsewhere] = [join(home, 'data', 'ledger', 'data.db'), join(scratch(), 'moved.db')];
  await host.setEnabled('ledger', false);
  renameSync(file, elsewhere);
  symlinkSync(elsewhere, file);
  await host.setEnabled('ledger', true);
  entries().put(2);
  await host.install(scratch(ledger('2.0.0', [TABLE, 'DELETE FROM entry'])));
  expect((await host.history('ledger')).previous?.cautions).toMatchObject([{ code: 'linked-data' }]);
  await host.rollback('ledger');
  expect(stored()).toEqual(['1.0.0', [1, 2]]);
});

test('a link to a folder in the data comes back as a link, and what it leads to is not copied', async () => {
  const { host, home } = await withLedger();
  symlinkSync(scratch({ 'film.mp4': '' }), join(home, 'data', 'ledger', 'films'), 'junction');
  await host.install(second());
  await host.rollback('ledger');
  const link = join(home, 'data', 'ledger', 'films');
  expect([lstatSync(link).isSymbolicLink(), readdirSync(link)]).toEqual([true, ['film.mp4']]);
});

const hasOtherDisk = existsSync('/dev/shm') && statSync('/dev/shm').dev !== statSync(tmpdir()).dev;

test.skipIf(!hasOtherDisk)('the plugins folder may lie on another disk than the home', async () => {
  const elsewhere = mkdtempSync('/dev/shm/beanhost-');
  onTestFinished(() => rmSync(elsewhere, { recursive: true }));
  const { host, home, entries, stored } = await withLedger({ pluginFolders: [elsewhere] });
  await host.install(second());
  entries().put(2);
  const { newerData } = await host.rollback('ledger');
  expect([stored(), readdirSync(elsewhere), await rowsKeptIn(newerData!)]).toEqual([['1.0.0', [1]], ['ledger'], [1, 2]]);
  expect(readdirSync(join(home, 'data')).filter((name) => name.startsWith('.'))).toEqual([]);
});
