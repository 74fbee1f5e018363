import { createRequire } from 'node:module';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import type { FetchProgress } from '../../main/host/install-report';
import { type Registry, startRegistry } from '../support/registry';
import { get, labelsOf, pack, plugin, refusal, useNpmrc } from './support';

let registry: Registry;
const install = (source: string, options = {}): ReturnType<typeof get> => get(source, { registry: registry.url, ...options });

beforeAll(async () => {
  registry = await startRegistry();
  const packages = [
    pack('inner', '1.0.0'),
    pack('outer', '1.0.0', { dependencies: { inner: '^1' } }, { 'index.js': "module.exports = `outer of ${require('inner')}`;" }),
    plugin('@acme/clock', '1.0.0', { dependencies: { outer: '^1' }, description: 'Tells the Time' }),
    plugin('@private/diary', '1.0.0'),
    plugin('notes', '1.0.0', { engines: { beanhost: '>=1' } }),
    plugin('notes', '1.1.0', { engines: { beanhost: '>=1' } }),
    plugin('notes', '2.0.0', { engines: { beanhost: '>=2' } }),
    plugin('future', '1.0.0', { engines: { beanhost: '>=9' } }),
    plugin('old', '1.0.0', { deprecated: 'Use \u001b[31mnew\u0007 instead.' }),
  ];
  for (const files of packages) await registry.publish(files);
  await registry.publish(plugin('notes', '1.2.0-beta.1'), { tag: 'next' });
});
afterAll(() => registry.close());

describe('a plugin from a real registry', () => {
  test('comes with the packages that it needs, and they load', async () => {
    const { plugins, cautions } = await install('npm:@acme/clock');
    expect(plugins).toEqual([{ path: expect.any(String), origin: { from: 'npm', name: '@acme/clock', registry: registry.url } }]);
    expect(cautions).toEqual([]);
    expect(createRequire(join(plugins[0].path, 'index.js'))('outer')).toBe('outer of inner@1.0.0');
  });

  test.each([
    ['notes@1.0.0', 'notes@1.0.0'],
    ['notes@~1.0', 'notes@1.0.0'],
    ['notes@^1', 'notes@1.1.0'],
    ['notes@latest', 'notes@1.1.0'],
    ['notes@next', 'notes@1.2.0-beta.1'],
  ])('npm:%s gives %s', async (spec, label) => {
    expect(labelsOf(await install(`npm:${spec}`))).toEqual([label]);
  });

  test('is the newest that fits the host, with a caution of the one passed over', async () => {
    const gathered = await install('npm:notes');
    expect(labelsOf(gathered)).toEqual(['notes@1.1.0']);
    const summary = 'notes 2.0.0 needs beanhost >=2, and this is beanhost 1.5.0, so version 1.1.0 is taken.';
    expect(gathered.cautions).toMatchObject([{ code: 'newer-needs-host', summary }]);
  });

  test('is installed though deprecated, with the reason as plain text', async () => {
    const summary = 'old 1.0.0 is deprecated: Use [31mnew instead.';
    expect((await install('npm:old')).cautions).toMatchObject([{ code: 'deprecated', summary }]);
  });

  test.each([
    ['npm:future', 'wrong-engine', 'needs beanhost >=9, and this is beanhost 1.5.0'],
    ['npm:notes@2', 'wrong-engine', 'install npm:notes@1.1.0'],
    ['npm:notes@7', 'no-such-version', 'The newest are 2.0.0, 1.2.0-beta.1'],
    ['npm:notes@nightly', 'no-such-version', 'Its tags are latest, next'],
    ['npm:nothing', 'not-found', '404'],
    ['npm:inner', 'not-a-plugin', 'beanhost-plugin'],
    ['npm:@private/diary', 'access-denied', ':_authToken='],
  ])('%s is refused with %s', async (source, code, words) => {
    const problem = await refusal(install(source));
    expect(problem.code).toBe(code);
    expect(`${problem.summary} ${problem.fix}`).toContain(words);
  });

  test("is found by the scope and token in npm's settings, and then remembers no registry", async () => {
    useNpmrc(`@private:registry=${registry.url}\n${registry.url.slice('http:'.length)}:_authToken=\${MY_TOKEN}\n`);
    vi.stubEnv('MY_TOKEN', registry.token);
    expect((await get('npm:@private/diary')).plugins[0].origin).toEqual({ from: 'npm', name: '@private/diary' });
  });

  test('tells of the progress of each file', async () => {
    const progress: FetchProgress[] = [];
    await install('npm:@acme/clock', { onProgress: (step: FetchProgress) => progress.push(step) });
    const finished = progress.filter(({ bytes }) => bytes > 0).map(({ name }) => name);
    expect(finished).toEqual(expect.arrayContaining(['@acme/clock@1.0.0', 'outer@1.0.0', 'inner@1.0.0']));
  });
});
