import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import type { GatherOptions } from '../../main/host/plugins/fetch/gather';
import { FETCH_LIMITS } from '../../main/host/plugins/fetch/limits';
import type { Files } from '../support/scratch';
import { copyOf, get, labelAt, labelsOf, lower, mockRegistry, pack, plugin, refusal } from './support';

const needing = (name: string, version: string, dependencies: object): Files => plugin(name, version, { beanhost: { dependencies } });
const BASE = ['1.0.0', '1.4.0', '2.0.0'].map((version) => plugin('base', version));

async function install(packages: Files[], options: Partial<GatherOptions> = {}): ReturnType<typeof get> {
  const { url } = await mockRegistry(...packages.map((files) => ({ files })));
  return get('npm:app', { registry: url, ...options });
}

describe('the plugins that a plugin needs', () => {
  test('come after it, with theirs and their packages, but not the optional ones', async () => {
    const gathered = await install([
      plugin('app', '1.0.0', { beanhost: { dependencies: { middle: '*' }, optionalDependencies: { extra: '*' } } }),
      plugin('middle', '1.0.0', { dependencies: { lib: '*' }, beanhost: { dependencies: { base: '^1' } } }),
      plugin('extra', '1.0.0'),
      pack('lib', '1.0.0'),
      ...BASE,
    ]);
    expect(labelsOf(gathered)).toEqual(['app@1.0.0', 'middle@1.0.0', 'base@1.4.0']);
    expect(labelAt(join(gathered.plugins[1].path, 'node_modules/lib'))).toBe('lib@1.0.0');
  });

  test('get the one version that suits all, whichever asks first', async () => {
    const picky = needing('picky', '1.0.0', { base: '~1.0' });
    const gathered = await install([needing('app', '1.0.0', { base: '*', picky: '*' }), picky, ...BASE]);
    expect(labelsOf(gathered)).toEqual(['app@1.0.0', 'base@1.0.0', 'picky@1.0.0']);
  });

  test.each<[string, Files[], string, string]>([
    [
      'ranges that no version suits',
      [needing('app', '1.0.0', { base: '^2', picky: '*' }), needing('picky', '1.0.0', { base: '^1' }), ...BASE],
      'dependency-conflict',
      '"picky" needs ^1, "app" needs ^2',
    ],
    ['a cycle', [needing('app', '1.0.0', { b: '*' }), needing('b', '1.0.0', { app: '*' })], 'plugin-cycle', 'app -> b -> app'],
    ['one that is not published', [needing('app', '1.0.0', { base: '*' })], 'not-found', 'Plugin "app" needs the plugin "base"'],
    ['a version that is not', [needing('app', '1.0.0', { base: '^7' }), ...BASE], 'no-such-version', 'The newest are 2.0.0'],
    ['a package that only shares the name', [needing('app', '1.0.0', { base: '*' }), pack('base', '1.0.0')], 'not-a-plugin', 'base@1.0.0'],
    ['an id that no package can have', [needing('app', '1.0.0', { 'my notes': '*' })], 'missing-dependency', '"my notes"'],
  ])('stop the install for %s', async (_what, packages, code, words) => {
    expect(await refusal(install(packages))).toMatchObject({ code, summary: expect.stringContaining(words) });
  });

  test('are limited in number', async () => {
    lower(FETCH_LIMITS, { plugins: 1 });
    const packages = [needing('app', '1.0.0', { base: '*', more: '*' }), plugin('more', '1.0.0'), ...BASE];
    expect((await refusal(install(packages))).code).toBe('download-too-large');
  });
});

describe('a needed plugin that is installed', () => {
  const app = (range: string): Files => needing('app', '1.0.0', { base: range });

  test('is not fetched if it fits', async () => {
    const installed = [await copyOf(BASE[0])];
    const gathered = await install([app('^1'), ...BASE], { installed, originOf: () => ({ from: 'npm', name: 'base' }) });
    expect(labelsOf(gathered)).toEqual(['app@1.0.0']);
  });

  test('is left, with a caution, if it does not fit and did not come from a registry', async () => {
    const gathered = await install([app('^2'), ...BASE], { installed: [await copyOf(BASE[0])] });
    expect(labelsOf(gathered)).toEqual(['app@1.0.0']);
    expect(gathered.cautions).toMatchObject([{ code: 'dependency-version' }]);
  });

  test('is updated from the registry that it came from', async () => {
    const origin = { from: 'npm', name: 'base', registry: (await mockRegistry({ files: BASE[2] })).url } as const;
    const { url } = await mockRegistry({ files: app('^2') });
    const gathered = await get(`${url}-/0`, { installed: [await copyOf(BASE[0])], originOf: () => origin });
    expect(labelAt(gathered.plugins[1].path)).toBe('base@2.0.0');
    expect(gathered.plugins[1].origin).toEqual(origin);
  });
});
