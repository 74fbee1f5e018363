import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import type { Gathered } from '../../main/host/plugins/fetch/gather';
import { FETCH_LIMITS } from '../../main/host/plugins/fetch/limits';
import { ARCHIVE_LIMITS } from '../../main/host/plugins/find/archives/entries';
import { integrityOf } from '../support/registry';
import { type Files, scratch } from '../support/scratch';
import { get, labelAt, lower, mockRegistry, type Offer, pack, plugin, refusal, useNpmrc, within } from './support';

const offer = (files: Files): Offer => ({ files });
const LIB = [offer(pack('lib', '1.0.0')), offer(pack('lib', '1.1.0')), offer(pack('lib', '2.0.0'))];

type Installed = Gathered & { path: string; tree: Record<string, string> };

/** Installs the plugin `app`, and lists the packages in it by their folders. */
async function install(fields: object, offers: Offer[], files: Files = {}): Promise<Installed> {
  const { url } = await mockRegistry(offer(plugin('app', '1.0.0', fields, files)), ...offers);
  const gathered = await get('npm:app', { registry: url });
  const [{ path }] = gathered.plugins;
  const folders = readdirSync(path, { recursive: true, encoding: 'utf8' })
    .map((file) => /^node_modules\/(.+)\/package\.json$/.exec(file.replaceAll('\\', '/'))?.[1])
    .filter((folder) => folder !== undefined);
  return { ...gathered, path, tree: Object.fromEntries(folders.map((folder) => [folder, labelAt(path, 'node_modules', folder)])) };
}

describe("a plugin's packages", () => {
  test('are laid out as npm would, with aliases, peers and two versions of one', async () => {
    const { tree } = await install({ dependencies: { lib: '^1', user: '*', other: 'npm:lib@1.0.0' }, devDependencies: { tool: '*' } }, [
      ...LIB,
      offer(pack('user', '1.0.0', { dependencies: { lib: '^2' }, peerDependencies: { peer: '1' } })),
      offer(pack('peer', '1.0.0')),
    ]);
    expect(tree).toEqual({
      lib: 'lib@1.1.0', other: 'lib@1.0.0', peer: 'peer@1.0.0', user: 'user@1.0.0', 'user/node_modules/lib': 'lib@2.0.0',
    });
  });

  test('never include beanhost, electron, types or another plugin, however they are asked for', async () => {
    const dependencies = { beanhost: '*', shell: 'npm:electron@1', '@types/node': '*', mapper: '*', user: '*' };
    const { tree } = await install({ dependencies, beanhost: { optionalDependencies: { mapper: '*' } } }, [
      offer(pack('user', '1.0.0', { dependencies: { electron: '*' }, peerDependencies: { beanhost: '*' } })),
    ]);
    expect(tree).toEqual({ user: 'user@1.0.0' });
  });

  test('are installed though their peers disagree', async () => {
    const { tree } = await install({ dependencies: { lib: '^1', user: '*' } }, [
      ...LIB,
      offer(pack('user', '1.0.0', { peerDependencies: { lib: '^2' } })),
    ]);
    expect(tree).toEqual({ lib: 'lib@1.1.0', user: 'user@1.0.0' });
  });

  test('leave the manifest as it was, add no other file, and pay no heed to its .npmrc', async () => {
    const manifest = '{"name":"app",\r\n\t"version":"1.0.0", "beanhost":{}, "dependencies":{"lib":"1.0.0"}}';
    const { path, tree } = await install({}, LIB, { 'package.json': manifest, '.npmrc': 'registry=none' });
    expect(tree).toEqual({ lib: 'lib@1.0.0' });
    expect(readFileSync(join(path, 'package.json'), 'utf8')).toBe(manifest);
    expect(readdirSync(path).sort()).toEqual(['.npmrc', 'index.js', 'node_modules', 'package.json']);
  });

  test('that it ships stay, and what is added cannot clash with them', async () => {
    const shipped = within('node_modules/lib', pack('lib', '1.0.0-patched', { dependencies: { helper: '*' } }));
    const { tree } = await install({ dependencies: { lib: '^1', user: '*' } }, [
      ...LIB,
      offer(pack('user', '1.0.0', { dependencies: { lib: '^2' } })),
      offer(pack('helper', '1.0.0')),
    ], shipped);
    expect(tree).toEqual({
      lib: 'lib@1.0.0-patched',
      'lib/node_modules/helper': 'helper@1.0.0',
      user: 'user@1.0.0',
      'user/node_modules/lib': 'lib@2.0.0',
    });
  });

  test('keep what they bundle themselves', async () => {
    const fields = { dependencies: { secret: '1' }, bundleDependencies: ['secret'] };
    const { tree } = await install({ dependencies: { user: '*' } }, [
      offer(pack('user', '1.0.0', fields, within('node_modules/secret', pack('secret', '1.0.0')))),
    ]);
    expect(tree).toEqual({ user: 'user@1.0.0', 'user/node_modules/secret': 'secret@1.0.0' });
  });

  test("come from their scope's registry, even when another is named", async () => {
    useNpmrc(`@acme:registry=${(await mockRegistry(offer(pack('@acme/lib', '1.0.0')))).url}`);
    const { tree } = await install({ dependencies: { '@acme/lib': '*' } }, [offer(pack('@acme/lib', '9.0.0'))]);
    expect(tree).toEqual({ '@acme/lib': '@acme/lib@1.0.0' });
  });

  test('run no script, and each that has one is named', async () => {
    const mark = join(scratch(), 'ran');
    const scripts = { postinstall: `echo > "${mark}"`, prepare: `echo > "${mark}"` };
    const { cautions } = await install({ scripts, dependencies: { eager: '*', native: '*' } }, [
      offer(pack('eager', '1.0.0', { scripts })),
      offer(pack('native', '1.0.0', {}, { 'binding.gyp': '{}' })),
    ]);
    expect(existsSync(mark)).toBe(false);
    expect(cautions.map(({ code, summary }) => `${code}: ${summary}`)).toEqual([
      'install-script: The plugin app@1.0.0 has a script, "postinstall", that was not run.',
      'install-script: The package eager@1.0.0 of plugin "app" has a script, "postinstall", that was not run.',
      'install-script: The package native@1.0.0 of plugin "app" has native code (binding.gyp) that was not built.',
    ]);
  });

  const NOT_IN_A_REGISTRY = ['git+file:///nowhere/lib.git', 'file:../lib', 'file:lib.tgz', 'link:../lib', 'workspace:*'];

  test.each(NOT_IN_A_REGISTRY)('are not fetched from %s, for the plugin or for a package', async (spec) => {
    const direct = await refusal(install({ dependencies: { lib: spec } }, []));
    expect(direct).toMatchObject({ code: 'unsupported-dependency', summary: expect.stringContaining(`"lib" from ${spec}`) });
    const user = offer(pack('user', '1.0.0', { dependencies: { lib: spec } }));
    const indirect = await refusal(install({ dependencies: { user: '*' } }, [user]));
    expect(indirect.code).toBe('unsupported-dependency');
  });

  test('are not fetched from an address, which is never asked', async () => {
    const other = await mockRegistry(...LIB);
    const user = offer(pack('user', '1.0.0', { dependencies: { lib: `${other.url}-/0` } }));
    expect((await refusal(install({ dependencies: { user: '*' } }, [user]))).code).toBe('unsupported-dependency');
    expect(other.requests).toEqual([]);
  });

  test.each<[string, object, Offer[], string]>([
    ['is not in the registry', { lib: '*' }, [], 'not-found'],
    ['has no such version', { lib: '^7' }, LIB, 'no-such-version'],
    ['has a name that is a path', { '../lib': '*' }, LIB, 'unsupported-dependency'],
    ['is for another system', { lib: '*' }, [offer(pack('lib', '1.0.0', { os: [`!${process.platform}`] }))], 'unresolvable-packages'],
    ['has another hash', { lib: '*' }, [{ ...LIB[0], dist: { integrity: integrityOf('other') } }], 'wrong-hash'],
    ['is another package', { lib: '*' }, [{ files: pack('other', '1.0.0'), claims: { name: 'lib' } }], 'wrong-package'],
    ['writes outside its folder', { lib: '*' }, [offer(pack('lib', '1.0.0', {}, { '../../x': '' }))], 'unsafe-archive'],
  ])('stop the install if one %s', async (_what, dependencies, offers, code) => {
    expect(await refusal(install({ dependencies }, offers))).toMatchObject({ code, summary: expect.stringContaining('lib') });
  });
});

describe('an optional package', () => {
  test('is installed if it is for this system, and else left out with no word', async () => {
    const { tree, cautions } = await install({ optionalDependencies: { here: '*', there: '*' } }, [
      offer(pack('here', '1.0.0', { os: [process.platform] })),
      offer(pack('there', '1.0.0', { os: [`!${process.platform}`] })),
    ]);
    expect(tree).toEqual({ here: 'here@1.0.0' });
    expect(cautions).toEqual([]);
  });

  test('that is not in the registry is left out with a caution', async () => {
    const { tree, cautions } = await install({ dependencies: { lib: '2' }, optionalDependencies: { gone: '*' } }, LIB);
    expect(tree).toEqual({ lib: 'lib@2.0.0' });
    expect(cautions).toMatchObject([{ code: 'optional-package-skipped', summary: expect.stringContaining('gone') }]);
  });

  test('is left out if the file of one that it needs is gone', async () => {
    const empty = await mockRegistry();
    const { tree, cautions } = await install({ optionalDependencies: { user: '*' } }, [
      offer(pack('user', '1.0.0', { dependencies: { lib: '*' } })),
      { ...LIB[0], dist: { tarball: `${empty.url}gone` } },
    ]);
    expect(tree).toEqual({});
    expect(cautions).toMatchObject([{ code: 'optional-package-skipped' }]);
  });
});

describe('a lockfile', () => {
  const user = offer(pack('user', '1.0.0', { dependencies: { lib: '^1' } }));
  const lock = (entry: object): Files => ({ 'npm-shrinkwrap.json': JSON.stringify({ packages: { '': {}, 'node_modules/lib': entry } }) });

  test.each<[string, Files, string]>([
    ['settles a version, but not where it comes from', lock({ version: '1.0.0', resolved: 'file:../elsewhere' }), '1.0.0'],
    ['counts in its first format', { 'package-lock.json': '{ "dependencies": { "lib": { "version": "1.0.0" } } }' }, '1.0.0'],
    ['is passed over where it is out of range', lock({ version: '2.0.0' }), '1.1.0'],
    ['is passed over if it is damaged', { 'package-lock.json': '<<<<<<<' }, '1.1.0'],
  ])('%s', async (_what, files, version) => {
    expect((await install({ dependencies: { lib: '^1' } }, LIB, files)).tree.lib).toBe(`lib@${version}`);
    expect((await install({ dependencies: { user: '*' } }, [...LIB, user], files)).tree.lib).toBe(`lib@${version}`);
  });

  test('has its hashes checked', async () => {
    const problem = await refusal(install({ dependencies: { lib: '^1' } }, LIB, lock({ version: '1.0.0', integrity: integrityOf('x') })));
    expect(problem).toMatchObject({ code: 'wrong-hash', summary: expect.stringContaining('lockfile') });
  });
});

describe('the packages together', () => {
  const heavy = ['a', 'b', 'c'].map((name) => offer(pack(name, '1.0.0', {}, { data: randomBytes(40_000) })));

  test.each<[string, () => void, string]>([
    ['unpacked size', () => lower(ARCHIVE_LIMITS, { bytes: 100_000 }), 'unpack to more than'],
    ['files', () => lower(ARCHIVE_LIMITS, { entries: 8 }), '8 files and folders'],
    ['downloaded size', () => lower(FETCH_LIMITS, { totalBytes: 100_000 }), 'in all'],
    ['number', () => lower(FETCH_LIMITS, { packages: 2 }), '2 packages'],
  ])('are held to the limit of %s', async (_what, limit, words) => {
    limit();
    const problem = await refusal(install({ dependencies: { a: '*', b: '*', c: '*' } }, heavy));
    expect(problem).toMatchObject({ code: 'download-too-large', summary: expect.stringContaining(words) });
  });
});
