import { expect, test } from 'vitest';
import type { OutdatedPlugin, PluginOrigin } from '../../main/host/install-report';
import { findOutdated, type OutdatedOptions } from '../../main/host/plugins/fetch/outdated';
import { scratch } from '../support/scratch';
import { copyOf, HOST, mockRegistry, type Offer, plugin, refusal, stoppedServer } from './support';

const notes = (version: string, beanhost = '*'): Offer => ({ files: plugin('notes', version, { engines: { beanhost } }) });
const fromNpm = (registry?: string): PluginOrigin => ({ from: 'npm', name: 'notes', registry });

async function check(current: string, origins: PluginOrigin[], options: Partial<OutdatedOptions> = {}): Promise<OutdatedPlugin[]> {
  const copy = await copyOf(plugin('notes', current));
  const plugins = origins.map((origin) => ({ copy, origin }));
  return findOutdated(plugins, { hostVersion: HOST, cacheFolder: scratch(), scratch: scratch(), ...options });
}

test.each<[string, string, Offer[], object | undefined]>([
  ['the newest', '1.1.0', [notes('1.0.0'), notes('1.1.0')], undefined],
  ['ahead of the registry', '3.0.0', [notes('1.0.0')], undefined],
  ['behind', '1.0.0', [notes('1.1.0'), notes('2.0.0', '>=2')], { wanted: '1.1.0', latest: '2.0.0' }],
  ['behind only one for another host', '1.0.0', [notes('1.0.0'), notes('2.0.0', '>=2')], { latest: '2.0.0' }],
  ['behind only a prerelease', '1.0.0', [notes('1.0.0'), notes('2.0.0-rc.1')], undefined],
  ['an earlier prerelease', '2.0.0-rc.1', [notes('2.0.0-rc.2'), notes('1.0.0')], { wanted: '2.0.0-rc.2', latest: '2.0.0-rc.2' }],
])('a plugin from a registry that is %s', async (_what, current, offers, newer) => {
  const origin = fromNpm((await mockRegistry(...offers)).url);
  expect(await check(current, [origin])).toEqual(newer ? [{ id: 'notes', current, origin, ...newer }] : []);
});

test('a registry that is named wins over the remembered one', async () => {
  const { url } = await mockRegistry(notes('2.0.0'));
  expect(await check('1.0.0', [fromNpm(await stoppedServer())], { registry: url })).toMatchObject([{ wanted: '2.0.0' }]);
});

test.each<[string, Offer, object[]]>([
  ['the same version', notes('1.0.0'), []],
  ['a newer one', notes('1.1.0'), [{ wanted: '1.1.0', latest: '1.1.0' }]],
  ['one for another host', notes('2.0.0', '>=2'), [{ latest: '2.0.0' }]],
  ['a prerelease', notes('2.0.0-rc.1'), []],
  ['another plugin', { files: plugin('other', '2.0.0') }, [{ problem: expect.objectContaining({ code: 'wrong-package' }) }]],
])('an address that now holds %s', async (_what, offer, expected) => {
  const origin = { from: 'url', url: `${(await mockRegistry(offer)).url}-/0` } as const;
  expect(await check('1.0.0', [origin])).toEqual(expected.map((more) => ({ id: 'notes', current: '1.0.0', origin, ...more })));
});

test('one failure does not hide the others, and a plugin from a file is passed over', async () => {
  const origins = [fromNpm(await stoppedServer()), { from: 'file', name: 'a' } as const, fromNpm((await mockRegistry(notes('2.0.0'))).url)];
  expect(await check('1.0.0', origins)).toMatchObject([{ problem: { code: 'offline' } }, { wanted: '2.0.0' }]);
});

test('a cancelled check fails as a whole', async () => {
  const controller = new AbortController();
  const origin = fromNpm((await mockRegistry(notes('2.0.0'))).url);
  const work = check('1.0.0', [origin], { signal: controller.signal, onProgress: () => controller.abort() });
  expect((await refusal(work)).code).toBe('cancelled');
});
