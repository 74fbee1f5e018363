import { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createExamplePlugin } from '../../main/host/plugins/install/example';
import { runCli, TestHome } from '../support/cli';
import { scratch } from '../support/scratch';
import { entriesOf, tgz, zip } from './archive-bytes';
import { greeter, inFolder } from './found';

const needing = (name: string, dependencies: object): ReturnType<typeof inFolder> =>
  inFolder(name, greeter({ beanhost: { dependencies } }));

test('plugins start in whatever form and place people bring them', async () => {
  const utf16 = (text: string): Buffer => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
  const home = new TestHome({
    'Mac.ZIP': zip(entriesOf({ ...inFolder('a/b', greeter({ name: 'mac' })), '__MACOSX/a/b/src/._greeter.ts': '\0\u0005' })),
    'windows.zip': zip(
      entriesOf(greeter({ name: 'windows' })).map((entry) => ({ ...entry, name: `w\\${entry.name.replaceAll('/', '\\')}` })),
    ),
    'acme-packed-1.0.0.tgz': tgz(entriesOf(greeter({ name: '@acme/packed' }), 'package/')),
    ...inFolder('unpacked/wrapper', greeter({ name: 'wrapped' })),
    ...inFolder('插件 #1 [50%] (new)', greeter({})),
    ...inFolder('utf16', Object.fromEntries(Object.entries(greeter({ name: 'utf16' })).map(([path, text]) => [path, utf16(text)]))),
    'README.md': '',
    'Thumbs.db': '\0',
    'a.ts~': '{',
    'b.zip.crdownload': 'PK',
  });
  symlinkSync(scratch(greeter({ name: 'linked' })), join(home.plugins, 'link'), 'junction');
  createExamplePlugin(home.plugins);
  const ids = ['@acme/packed', 'linked', 'mac', 'utf16', 'windows', 'wrapped', '插件 #1 [50%] (new)', 'hello'];
  // Cold and at once, since they share the cache.
  for (const report of await Promise.all([home.check(), home.check()])) {
    expect(report).toMatchObject({ code: 0, warnings: [] });
    expect(report.states).toEqual(Object.fromEntries(ids.map((id) => [id, 'active'])));
    expect(report.beans.map(({ name }) => name)).toEqual(expect.arrayContaining(ids.map((id) => `${id}:greeter`)));
  }
  expect(await home.call('hello:greeter', 'hello')).toMatch(/^Hello, and good/);
});

test('each fault of form or dependency fails one plugin, with its fix, while the others run', async () => {
  const whole = zip(entriesOf(greeter({})));
  const home = new TestHome({
    ...inFolder('sound', greeter({ version: '1.0.0' })),
    ...inFolder('older', greeter({ name: 'sound', version: '0.9.0' })),
    'half.zip': whole.subarray(0, whole.length / 2),
    'outside.tgz': tgz([{ name: '../outside.ts' }]),
    ...inFolder('engine', greeter({ engines: { beanhost: '>=99' } })),
    'manifest/package.json': '{\n"name": }',
    ...needing('missing', { absent: '^1' }),
    ...needing('range', { sound: '^2' }),
    ...needing('ping', { pong: '*' }),
    ...needing('pong', { ping: '*' }),
    ...needing('waiting', { half: '^3' }),
  });
  const { code, plugins } = await home.check();
  expect(code).toBe(1);
  expect(plugins.map(({ id, state, problem }) => [id, state, problem?.code].join(' ').trim()).sort()).toEqual([
    'engine failed wrong-engine',
    'half failed bad-archive',
    'manifest failed bad-json',
    'missing failed missing-dependency',
    'outside failed unsafe-archive',
    'ping failed plugin-cycle',
    'pong failed plugin-cycle',
    'range failed dependency-version',
    'sound active',
    'sound shadowed shadowed',
    'waiting blocked blocked',
  ]);
  for (const { problem } of plugins) if (problem) expect(problem.message).toContain('Fix: ');
  expect(plugins.find(({ id }) => id === 'range')?.problem?.message).toContain(`${join(home.plugins, 'range', 'package.json')}:4`);
});

test('a damaged state file is kept aside, its last good copy counts, and the report says so', async () => {
  const home = new TestHome(inFolder('g', greeter({})));
  await home.run('disable', 'g');
  writeFileSync(join(home.path, 'state.json'), '\0'.repeat(40));
  expect(await home.check()).toMatchObject({ code: 0, states: { g: 'disabled' }, warnings: [{ code: 'damaged-file' }] });
  expect(readdirSync(home.path).filter((name) => name.startsWith('state.json.damaged-'))).toHaveLength(1);
});

test('in a home that cannot be written, an archive still runs and a write says what is wrong', async () => {
  const folder = scratch({ file: 'mine', 'plugins/g.zip': zip(entriesOf(greeter({}))), 'temporary/.keep': '' });
  const options = ['--home', join(folder, 'file', 'home'), '--plugins', join(folder, 'plugins'), '--no-bundled'];
  const env = Object.fromEntries(['TMPDIR', 'TEMP'].map((name) => [name, join(folder, 'temporary')]));
  expect(await runCli(['call', 'g:greeter', 'hello', ...options], { env })).toMatchObject({ code: 0, stdout: '"hello"\n' });
  expect(await runCli(['disable', 'g', ...options], { env })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/Cannot write .*state\.json/),
  });
  expect([readFileSync(join(folder, 'file'), 'utf8'), readdirSync(join(folder, 'temporary'))]).toEqual(['mine', ['.keep']]);
});
