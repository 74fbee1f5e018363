import { copyFileSync, readdirSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../build/project.mjs';
import { runCli } from '../support/cli';
import { scratch } from '../support/scratch';
import { manifest, source, startHost } from './plugins';

/** A real addon that one of the project's own packages loads. */
function addonOf(name: string, pattern: RegExp): string {
  const require = createRequire(join(root, 'package.json'));
  require(name);
  return Object.keys(require.cache).find((path) => path.endsWith('.node') && path.startsWith(root) && pattern.test(path))!;
}
const ADDONS = { '1.0.0': addonOf('libsql', /libsql/), '2.0.0': addonOf('lightningcss', /lightningcss/) };

function native(version: keyof typeof ADDONS): string {
  const folder = scratch({
    'package.json': manifest('native', { lazy: true }, { version }),
    'index.ts': source(`const addon = require('./addon.node');
      @Component() export class Probe { @Expose() which() { return ['${version}', 'databaseOpen' in addon ? '1.0.0' : '2.0.0']; } }`),
  });
  copyFileSync(ADDONS[version], join(folder, 'addon.node'));
  return folder;
}

const which = async (home: string): Promise<unknown> => JSON.parse((await runCli(['call', 'probe', 'which', '--home', home])).stdout);
const [FIRST, SECOND] = [['1.0.0', '1.0.0'], ['2.0.0', '2.0.0']];

async function withNativeLoaded() {
  const { host, folder } = await startHost({});
  await host.install(native('1.0.0'));
  const running = () => host.callExposed('native', 'probe', 'which', []);
  expect(await running()).toEqual(FIRST);
  return { host, folder, running };
}

test('an update of a plugin whose native module is loaded waits for the next start', async () => {
  const { host, folder, running } = await withNativeLoaded();
  expect(await host.install(native('2.0.0'))).toMatchObject({ version: '2.0.0', restart: true });
  expect([await running(), await which(host.home), (await host.history('native')).pending]).toEqual([FIRST, FIRST, '2.0.0']);
  expect(host.report().warnings).toMatchObject([{ plugin: 'native', code: 'restart-needed' }]);
  await host.close();
  expect([await which(host.home), readdirSync(folder)]).toEqual([SECOND, ['native']]);
});

test('so does one from the command line, while the app is open', async () => {
  const { host, running } = await withNativeLoaded();
  const { code, stderr } = await runCli(['install', native('2.0.0'), '--home', host.home]);
  expect([code, stderr, await running()]).toEqual([0, expect.stringContaining('[restart-needed]'), FIRST]);
  await host.close();
  expect(await which(host.home)).toEqual(SECOND);
});

test('so does a rollback', async () => {
  const home = scratch();
  for (const version of ['1.0.0', '2.0.0'] as const) await runCli(['install', native(version), '--home', home]);
  const { host } = await startHost({}, { home });
  await host.callExposed('native', 'probe', 'which', []);
  expect(await host.rollback('native')).toMatchObject({ version: '1.0.0', restart: true });
  expect(await host.callExposed('native', 'probe', 'which', [])).toEqual(SECOND);
  await host.close();
  expect(await which(home)).toEqual(FIRST);
});

test('what waits for a start does not bring back a plugin that has been removed since', async () => {
  const { host, folder } = await withNativeLoaded();
  await host.install(native('2.0.0'));
  await host.close();
  await runCli(['remove', 'native', '--home', host.home]);
  const { host: next } = await startHost({}, { home: host.home });
  expect([readdirSync(folder), next.report().warnings]).toMatchObject([[], [{ code: 'install-interrupted' }]]);
});

test.skipIf(process.platform === 'win32')('a native module that is replaced by hand asks for a restart', async () => {
  const { host, folder } = await withNativeLoaded();
  rmSync(join(folder, 'native', 'addon.node'));
  copyFileSync(ADDONS['2.0.0'], join(folder, 'native', 'addon.node'));
  await host.retry('native');
  expect(host.report().warnings).toMatchObject([{ code: 'restart-needed', summary: expect.stringContaining('addon.node') }]);
});
