import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { discoverPlugins } from '../../main/host/plugins/find/discover';
import { readPlugin } from '../../main/host/plugins/find/read-plugin';
import { chooseCopies } from '../../main/host/plugins/find/shadowing';
import { scratch } from '../support/scratch';
import { discoverIn, found, greeter, HOST_VERSION, idsOf, inFolder } from './found';

const manifest = (name: string, version?: string): string => JSON.stringify({ name, version });

test('an id is the name in the manifest, else the name of the file or folder', async () => {
  const copies = await found({
    'a/package.json': manifest('@acme/named'),
    'b/src/x.ts': '',
    'c.ts': '',
    'd.v2.mjs': '',
    'e/package.json': '{ "type": "module" }',
    '插件 #1 [50%].ts': '',
    '@scope/f/index.ts': '',
    'cafe\u0301.js': '',
  });
  expect(idsOf(copies)).toEqual(['@scope/f', '@acme/named', 'b', 'c', 'caf\u00e9', 'd.v2', 'e', '插件 #1 [50%]']);
  expect(copies.map(({ problem }) => problem).filter(Boolean)).toEqual([]);
});

test('stray files and folders are neither plugins nor errors', async () => {
  const names = [
    'README.md',
    'Thumbs.db',
    'desktop.ini',
    '.DS_Store',
    '._a.ts',
    '.#a.ts',
    '#a.ts#',
    'a.ts~',
    'a.ts.bak',
    'a.bak.ts',
    '.a.ts.swp',
    '~$a.zip',
    'a.zip.crdownload',
    'b.zip',
    'b.zip.part',
    'a.zip.download/a.ts',
    'types.d.ts',
    'a.test.ts',
    'package.json',
    'tsconfig.json',
    '__MACOSX/a/a.ts',
    '.git/hooks/x.js',
    'node_modules/x/index.js',
    'docs/guide/read.txt',
    'a.old/a.ts',
    '$RECYCLE.BIN/a.ts',
  ];
  const folder = scratch(Object.fromEntries(names.map((name) => [name, ''])));
  mkdirSync(join(folder, 'New folder'));
  expect(await discoverIn(folder)).toEqual({ copies: [], warnings: [] });
});

test.each([
  ['one folder', { 'p/inner/package.json': '{}', 'p/inner/a.ts': '' }, 'p/inner'],
  [
    'several, with litter',
    { 'p/a/b/package.json': '{}', 'p/a/.DS_Store': '', 'p/__MACOSX/a/x.ts': '', 'p/README.md': '' },
    'p/a/b',
  ],
  ['a folder beside pictures', { 'p/shot.png': '', 'p/docs/a.png': '', 'p/plugin/package.json': '{}' }, 'p/plugin'],
  ['a folder, with no manifest', { 'p/p/src/a.ts': '', 'p/p/app.properties': '' }, 'p/p'],
  ['nothing: src is its own', { 'p/src/a.ts': '' }, 'p'],
  ['nothing: it has files of its own', { 'p/lib/a.ts': '', 'p/app.properties': '' }, 'p'],
  ['nothing: it has code of its own', { 'p/a.ts': '', 'p/vendor/package.json': '{}' }, 'p'],
])('the root is found when a plugin is wrapped in %s', async (_, files, root) => {
  const folder = scratch(files);
  expect((await discoverIn(folder)).copies).toMatchObject([{ id: 'p', path: join(folder, 'p'), root: join(folder, root) }]);
});

test('a folder of several plugins is refused, and names them', async () => {
  const [{ problem }] = await found({ 'all/a/package.json': '{}', 'all/b/package.json': '{}' });
  expect(problem).toMatchObject({ code: 'several-plugins', summary: expect.stringContaining('(a, b)') });
});

test('links are followed, and dead links and loops are survived', async () => {
  const elsewhere = scratch({ 'real/a.ts': '' });
  const home = scratch({ 'plugins/plain/a.ts': '', 'plugins/empty/read.txt': '' });
  const folder = join(home, 'plugins');
  const links = {
    linked: join(elsewhere, 'real'),
    twice: join(elsewhere, 'real'),
    dead: join(folder, 'gone'),
    self: folder,
    up: home,
    ping: join(folder, 'pong'),
    pong: join(folder, 'ping'),
    'empty/loop': join(folder, 'empty'),
  };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, join(folder, name), 'junction');
  const { copies, warnings } = await discoverIn(folder);
  expect(copies).toMatchObject([{ id: 'linked', path: join(folder, 'linked'), root: join(elsewhere, 'real') }, { id: 'plain' }]);
  expect(warnings.map(({ code }) => code)).toEqual(['dead-link', 'dead-link', 'dead-link']);
});

test('a missing folder is empty, and a file in its place is a warning', async () => {
  const folder = scratch({ file: '' });
  expect(await discoverIn(join(folder, 'missing'))).toEqual({ copies: [], warnings: [] });
  expect((await discoverIn(join(folder, 'file'))).warnings).toMatchObject([{ code: 'unreadable-file' }]);
});

test('a plugin given in place of a folder of plugins is that one plugin', async () => {
  const folder = scratch({ ...inFolder('mine', greeter({ name: 'mine', beanhost: {} })), 'one.ts': '' });
  const { copies } = await discoverPlugins({ folders: [join(folder, 'mine'), join(folder, 'one.ts')], hostVersion: HOST_VERSION });
  expect(idsOf(copies)).toEqual(['mine', 'one']);
});

test('a home that is also the plugins folder does not offer its cache or trash as plugins', async () => {
  const home = scratch({ 'a.ts': '', 'cache/x.js': '', 'trash/old/b.ts': '', 'data/a/x.js': '' });
  expect(idsOf((await discoverIn(home, join(home, 'cache'))).copies)).toEqual(['a']);
});

test.each(['missing', 'notes.txt', 'docs'])('reading %s as a plugin says why it is none', async (name) => {
  const folder = scratch({ 'notes.txt': '', 'docs/a.md': '' });
  await expect(readPlugin(join(folder, name), { hostVersion: HOST_VERSION })).rejects.toMatchObject({ code: 'not-a-plugin' });
});

test('the highest version wins, and each other copy is shadowed with both paths', async () => {
  const versions = { a: '1.9.0', b: '1.10.0', c: '1.10.0-beta.1', d: '1.10.0' };
  const copies = await found(
    Object.fromEntries(Object.entries(versions).map(([name, version]) => [`${name}/package.json`, manifest('x', version)])),
  );
  const { chosen, others } = chooseCopies(copies);
  expect(chosen).toEqual([copies[1]]);
  expect(others.map(({ state }) => state)).toEqual(['shadowed', 'shadowed', 'shadowed']);
  for (const { copy, problem } of others) for (const { path } of [copy, chosen[0]]) expect(problem.summary).toContain(path);
});

test('a broken copy does not displace a sound one, and is still reported', async () => {
  const { chosen, others } = chooseCopies(
    await found({
      'new/package.json': '{ "name": "x", "version": "2.0.0", "engines": { "beanhost": ">=9" } }',
      'old/package.json': manifest('x', '1.0.0'),
    }),
  );
  expect(chosen[0].manifest.version).toBe('1.0.0');
  expect(others).toMatchObject([{ state: 'failed', problem: { code: 'wrong-engine' } }]);
});

test.each([
  ['2.0.0', false],
  ['1.0.0', false],
  [undefined, false],
  ['0.9.0', true],
])("against a bundled 1.0.0, a user's copy of version %s leaves the bundled one running: %s", async (version, bundled) => {
  const folders = [scratch({ 'x/package.json': manifest('x', version) })];
  const bundledFolder = scratch({ 'x/package.json': manifest('x', '1.0.0') });
  const { copies } = await discoverPlugins({ folders, bundledFolder, hostVersion: HOST_VERSION });
  expect(chooseCopies(copies).chosen).toMatchObject([{ bundled }]);
});

test('ids that differ only in letter case are one plugin', async () => {
  const { chosen } = chooseCopies(
    await found({ 'a/package.json': manifest('Notes', '2.0.0'), 'b/package.json': manifest('notes', '1.0.0') }),
  );
  expect(idsOf(chosen)).toEqual(['Notes']);
});
