import { mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { findLacks } from '../../main/host/plugins/fetch/lacks';
import { readPlugin } from '../../main/host/plugins/find/read-plugin';
import { tarball } from '../support/registry';
import { scratch } from '../support/scratch';
import { copyOf, get, HOST, labelAt, mockRegistry, pack, plugin, useNpmrc, within } from './support';

const APP = plugin('app', '1.0.0', { dependencies: { lib: '*' } });
const LIB = pack('lib', '1.0.0');
const NEEDY = pack('lib', '1.0.0', { dependencies: { inner: '*' } });

describe('what a plugin lacks', () => {
  test('is the packages and plugins that it cannot run without', async () => {
    const copy = await copyOf({
      ...plugin('app', '1.0.0', {
        dependencies: { lib: '*', gone: '*', maybe: '*', beanhost: '*', '@types/lib': '*' },
        optionalDependencies: { maybe: '*' },
        devDependencies: { tool: '*' },
        beanhost: { dependencies: { base: '*', there: '^9' }, optionalDependencies: { extra: '*' } },
      }),
      ...within('node_modules/lib', NEEDY),
    });
    expect(findLacks(copy, [await copyOf(plugin('there', '1.0.0'))])).toEqual({ packages: ['gone', 'inner'], plugins: ['base'] });
  });

  test('leaves out a package in a folder above only if the plugin is installed there', async () => {
    const top = scratch({ ...within('app', APP), ...within('node_modules/lib', LIB) });
    const copy = await readPlugin(join(top, 'app'), { hostVersion: HOST });
    expect(findLacks(copy, [])).toEqual({ packages: ['lib'], plugins: [] });
    expect(findLacks(copy, [copy])).toBeUndefined();
  });

  test.each([
    ['inside', 'app/node_modules/.store', undefined],
    ['outside', 'store', { packages: ['inner'], plugins: [] }],
  ])('follows a link to a package %s it as a copy would', async (_where, store, lacks) => {
    const packages = { ...within('lib', NEEDY), ...within('inner', pack('inner', '1.0.0')) };
    const top = scratch({ ...within('app', APP), ...within(`${store}/node_modules`, packages) });
    mkdirSync(join(top, 'app/node_modules'), { recursive: true });
    symlinkSync(join(top, store, 'node_modules/lib'), join(top, 'app/node_modules/lib'), 'junction');
    const expected = process.platform === 'win32' ? { packages: ['inner'], plugins: [] } : lacks;
    expect(findLacks(await readPlugin(join(top, 'app'), { hostVersion: HOST }), [])).toEqual(expected);
  });
});

describe('a local plugin', () => {
  test('is taken as it is, with what it lacks, and nothing is asked or loaded', async () => {
    const { url, requests } = await mockRegistry({ files: LIB });
    const path = scratch(APP);
    expect(await get(path, { registry: url })).toEqual({
      plugins: [{ path, origin: { from: 'file', name: basename(path) } }],
      cautions: [],
      lacks: { packages: ['lib'], plugins: [] },
    });
    expect(requests).toEqual([]);
    expect(Object.keys(require.cache).filter((file) => /npmcli|make-fetch-happen|npm-package-arg/.test(file))).toEqual([]);
  });

  test('that lacks nothing is taken as it is even with fetchMissing', async () => {
    const path = scratch({ ...APP, ...within('node_modules/lib', LIB) });
    expect((await get(path, { fetchMissing: true })).plugins[0].path).toBe(path);
  });

  test('gets its packages in a copy of the same name', async () => {
    const { url } = await mockRegistry({ files: LIB });
    const folder = join(scratch(within('My App', APP)), 'My App');
    const { plugins: [{ path }], lacks } = await get(folder, { registry: url, fetchMissing: true });
    expect(basename(path)).toBe('My App');
    expect(labelAt(path, 'node_modules/lib')).toBe('lib@1.0.0');
    expect(lacks).toBeUndefined();
    expect(readdirSync(folder)).not.toContain('node_modules');
  });

  test('is copied without a home that lies in it', async () => {
    const { url } = await mockRegistry({ files: LIB });
    const folder = scratch({ ...APP, 'home/data/secret': '' });
    const { plugins } = await get(folder, { registry: url, fetchMissing: true, cacheFolder: join(folder, 'home/cache') });
    expect(readdirSync(plugins[0].path)).not.toContain('home');
  });

  test('in an archive becomes a folder to get them', async () => {
    const { url } = await mockRegistry({ files: LIB });
    const archive = join(scratch({ 'app.tgz': tarball(APP) }), 'app.tgz');
    const { plugins: [{ path, origin }] } = await get(archive, { registry: url, fetchMissing: true });
    expect(labelAt(path, 'node_modules/lib')).toBe('lib@1.0.0');
    expect(origin).toEqual({ from: 'file', name: 'app.tgz' });
  });

  test('gets the plugins that it needs', async () => {
    const { url } = await mockRegistry({ files: plugin('base', '1.0.0') });
    const folder = scratch(plugin('app', '1.0.0', { beanhost: { dependencies: { base: '*' } } }));
    const { plugins } = await get(folder, { registry: url, fetchMissing: true });
    expect(plugins.map(({ origin }) => origin.from)).toEqual(['file', 'npm']);
  });

  test("has the current project's .npmrc read, unless that is its own", async () => {
    const [users, projects] = await Promise.all(['1.0.0', '2.0.0'].map((version) => mockRegistry({ files: pack('lib', version) })));
    vi.stubEnv('npm_config_registry', undefined);
    useNpmrc(`registry=${users.url}`);
    const [own, other] = [APP, LIB].map((files) => scratch({ ...files, '.npmrc': `registry=${projects.url}` }));
    const before = process.cwd();
    onTestFinished(() => process.chdir(before));
    const libFrom = async (folder: string): Promise<string> => {
      process.chdir(folder);
      return labelAt((await get(own, { fetchMissing: true })).plugins[0].path, 'node_modules/lib');
    };
    expect(await libFrom(other)).toBe('lib@2.0.0');
    expect(await libFrom(own)).toBe('lib@1.0.0');
  });
});
