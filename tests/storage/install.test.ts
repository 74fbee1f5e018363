import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { Backups } from '../../main/host/plugins/install/backups';
import { createExamplePlugin } from '../../main/host/plugins/install/example';
import { carryOut, type InstallHooks } from '../../main/host/plugins/install/install';
import { planInstall } from '../../main/host/plugins/install/plan';
import { removePlugin } from '../../main/host/plugins/install/remove';
import { Home } from '../../main/host/storage/home';
import { discoverIn, greeter, HOST_VERSION, inFolder } from '../discovery/found';
import { type Files, scratch } from '../support/scratch';

const optionsFor = (home: Home) => ({ home, folder: home.plugins, folders: [home.plugins], hostVersion: HOST_VERSION });
const optionsWith = (plugins: Files = {}) => optionsFor(new Home(scratch(inFolder('plugins', plugins))));

async function installPlugin(source: string, options: ReturnType<typeof optionsFor>, hooks?: InstallHooks) {
  const { result, paths } = await carryOut(await planInstall(source, options), options, hooks);
  return { ...result, path: paths[0] };
}

const version = (number: string): Files => greeter({ name: 'g', version: number, description: 'Greets' });
const installed = async (folder: string): Promise<string[]> =>
  (await discoverIn(folder)).copies.map(({ path, id, manifest }) => `${basename(path)}: ${id} ${manifest.version}`);

test('a preview says what would be replaced, and changes nothing', async () => {
  const options = optionsWith(inFolder('old', version('1.0.0')));
  expect((await planInstall(scratch(version('2.0.0')), options)).preview).toEqual({
    id: 'g',
    displayName: 'g',
    version: '2.0.0',
    description: 'Greets',
    replaces: '1.0.0',
  });
  expect(readdirSync(options.home.path, { recursive: true })).toHaveLength(5);
});

test('a copy that a bundled plugin would shadow is refused', async () => {
  const options = { ...optionsWith(), bundledFolder: scratch(inFolder('g', version('2.0.0'))) };
  await expect(installPlugin(scratch(version('1.0.0')), options)).rejects.toMatchObject({ code: 'shadowed' });
});

test('an install stands alone, without the repository or the home that lay in its source', async () => {
  const outside = scratch({ 'shared.ts': 'shared' });
  const source = scratch({
    ...version('1.0.0'),
    '.git/HEAD': '',
    'node_modules/.pnpm/dep/index.js': 'dep',
    'trial/plugins/.keep': '',
  });
  const links = {
    'src/shared': outside,
    'node_modules/dep': join(source, 'node_modules/.pnpm/dep'),
    'node_modules/beanhost': outside,
    dead: join(outside, 'gone'),
  };
  for (const [path, target] of Object.entries(links)) symlinkSync(target, join(source, path), 'junction');
  const home = new Home(join(source, 'trial'));
  const { path } = await installPlugin(source, optionsFor(home));
  for (const gone of [outside, join(source, 'node_modules')]) rmSync(gone, { recursive: true });
  expect(['src/shared/shared.ts', 'node_modules/dep/index.js'].map((file) => readFileSync(join(path, file), 'utf8'))).toEqual([
    'shared',
    'dep',
  ]);
  expect([readdirSync(path), readdirSync(join(path, 'node_modules'))]).toEqual([
    ['node_modules', 'package.json', 'src'],
    ['.pnpm', 'dep'],
  ]);
});

test('another plugin that lies under the same name is never overwritten', async () => {
  const options = optionsWith(inFolder('g', greeter({ name: 'other' })));
  await expect(installPlugin(join(scratch({ 'g/a.ts': '' }), 'g'), options)).rejects.toMatchObject({ code: 'name-taken' });
  await installPlugin(scratch(version('1.0.0')), options);
  expect(await installed(options.folder)).toEqual(['g: other 0.0.0', 'g-2: g 1.0.0']);
});

test('a plugin can be installed from where it already lies', async () => {
  const options = optionsWith(inFolder('g', version('1.0.0')));
  await installPlugin(join(options.folder, 'g'), options);
  expect(await installed(options.folder)).toEqual(['g: g 1.0.0']);
});

test('a trial finds the old copies in place, and its refusal leaves them', async () => {
  const options = optionsWith({ ...inFolder('g', version('1.0.0')), 'g.ts': '' });
  const tryOut = async (): Promise<void> => Promise.reject(await installed(options.folder));
  await expect(installPlugin(scratch(version('2.0.0')), options, { tryOut })).rejects.toEqual(['g: g 1.0.0', 'g.ts: g 0.0.0']);
  expect([await installed(options.folder), readdirSync(options.folder)]).toEqual([
    ['g: g 1.0.0', 'g.ts: g 0.0.0'],
    ['g', 'g.ts'],
  ]);
});

test('installs at once take turns, and leave one whole copy', async () => {
  const options = optionsWith();
  await Promise.all(['1.0.0', '2.0.0', '3.0.0'].map((number) => installPlugin(scratch(version(number)), options)));
  expect(new Backups(options.home, 'g').list('update')).toHaveLength(2);
  expect(readdirSync(options.folder)).toEqual(['g']);
});

test.each([0, 1, 2])('an install with a journal of format 1 that dies after %i of its renames is undone', async (done) => {
  const { folder } = optionsWith({
    ...inFolder('g', version('1.0.0')),
    ...inFolder('.installing/new', version('2.0.0')),
    '.installing/journal.json': JSON.stringify({ version: 1, placed: 'g', displaced: ['g'] }),
  });
  mkdirSync(join(folder, '.installing/old'));
  for (const [from, to] of [
    ['g', '.installing/old/g'],
    ['.installing/new', 'g'],
  ].slice(0, done)) renameSync(join(folder, from), join(folder, to));
  expect([await installed(folder), readdirSync(folder)]).toEqual([['g: g 1.0.0'], ['g']]);
});

test("removal uses the system's trash, and the home's when that fails", async () => {
  const { home, folder } = optionsWith({ 'a.ts': 'a', 'b.ts': 'b' });
  const bin = scratch();
  await removePlugin(join(folder, 'a.ts'), { home, trash: async (path) => renameSync(path, join(bin, 'a.ts')) });
  const kept = await removePlugin(join(folder, 'b.ts'), { home, trash: () => Promise.reject(new Error('no trash here')) });
  expect([readdirSync(folder), readdirSync(bin), readFileSync(kept!, 'utf8')]).toEqual([[], ['a.ts'], 'b']);
});

test('the example never takes the name of something that is there', () => {
  const { folder } = optionsWith({ 'Hello.ts': '' });
  expect([createExamplePlugin(folder).id, createExamplePlugin(folder).id]).toEqual(['hello-2', 'hello-3']);
});
