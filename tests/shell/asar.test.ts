import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { createPackage } from '@electron/asar';
import { buildSync } from 'esbuild';
import { create } from 'tar';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { PROJECT } from '../support/project';
import { scratch, writeFiles } from '../support/scratch';
import { isShellMissing, openElectron, type TestWindow } from '../support/window';

const PARTS = `import { copyTree as copy } from './install/copy-tree';
  export const copyTree = (from, to) => copy(from, to, { skip: () => false, keepLinks: true });
  export { fingerprintOf } from './find/fingerprint';
  export { removePlugin } from './install/remove';
  export { progressOf } from './watch/plugin-watch';`;
const READER = `import { readFileSync } from 'node:fs';
  import { Service } from 'beanhost';
  @Service() export class Reader { read() { return readFileSync(__dirname + '/files.asar/note.txt', 'utf8'); } }`;

describe.skipIf(isShellMissing('electron'))('in Electron, a plugin that holds an .asar file', () => {
  const folder = scratch({
    'main.js': `const { app, BrowserWindow } = require('electron');
      app.setPath('userData', __dirname + '/profile');
      globalThis.parts = require('./parts.js');
      globalThis.host = new (require(${JSON.stringify(join(PROJECT, 'dist/host'))}).PluginHost)({ home: __dirname + '/home', watch: true });
      app.whenReady().then(() => host.start()).then(() => new BrowserWindow().loadURL('about:blank'));`,
  });
  const [plugins, trash] = [join(folder, 'home/plugins'), join(folder, 'home/trash')];
  let asar: Buffer;
  let window: TestWindow;

  const call = (holder: 'host' | 'parts', name: string, ...args: unknown[]): Promise<any> =>
    window.app!.evaluate((_, asked) => (globalThis as any)[asked.holder][asked.name](...asked.args), { holder, name, args });
  const sourceOf = (name: string): string =>
    scratch({ 'package.json': JSON.stringify({ name, version: '1.0.0' }), 'reader.ts': READER, 'files.asar': asar });

  beforeAll(async () => {
    await createPackage(scratch({ 'note.txt': 'inside' }), join(folder, 'files.asar'));
    asar = readFileSync(join(folder, 'files.asar'));
    symlinkSync(join(PROJECT, 'node_modules'), join(folder, 'node_modules'), 'junction');
    const stdin = { contents: PARTS, resolveDir: join(PROJECT, 'main/host/plugins') };
    buildSync({ stdin, outfile: join(folder, 'parts.js'), bundle: true, platform: 'node', packages: 'external' });
    window = await openElectron([join(folder, 'main.js')]);
  });

  test('is installed from a folder, and can read from it', async () => {
    await call('host', 'install', sourceOf('copied'));
    expect(readFileSync(join(plugins, 'copied/files.asar'))).toEqual(asar);
    expect(await window.app!.evaluate(() => (globalThis as any).host.context.getBean('copied:reader').read())).toBe('inside');
  });

  test('is installed from an archive', async () => {
    const file = join(scratch(), 'packed.tgz');
    await create({ file, gzip: true, cwd: sourceOf('packed') }, ['.']);
    await call('host', 'install', file);
    expect(await window.app!.evaluate(() => (globalThis as any).host.context.getBean('packed:reader').read())).toBe('inside');
  });

  test('is not confused with a folder inside one, which can still be copied out', async () => {
    const archive = join(scratch(), 'app.asar');
    await createPackage(scratch({ 'inner/package.json': '{ "name": "inner" }', 'inner/a.ts': 'export {};' }), archive);
    await call('parts', 'copyTree', join(archive, 'inner'), join(folder, 'inner'));
    expect(readFileSync(join(folder, 'inner/a.ts'), 'utf8')).toBe('export {};');
  });

  test('leaves nothing behind when its update is refused', async () => {
    await call('host', 'install', sourceOf('refused'));
    const broken = sourceOf('refused');
    writeFiles(broken, { 'reader.ts': 'this is prose' });
    await expect(call('host', 'install', broken)).rejects.toThrow('syntax');
    expect(readdirSync(plugins).filter((name) => name.startsWith('.'))).toEqual([]);
  });

  test('can be updated with one in its data, beside a link that leads in a circle', async () => {
    await call('host', 'install', sourceOf('keeper'));
    const data = join(folder, 'home/data/keeper');
    writeFiles(data, { 'kept.asar': asar });
    symlinkSync(data, join(data, 'again'), 'junction');
    const update = sourceOf('keeper');
    writeFiles(update, {
      'checker.ts': `import { readFileSync } from 'node:fs';
        import { Service } from 'beanhost';
        import { PluginContext } from 'beanhost/plugin';
        @Service() export class Checker {
          constructor(plugin: PluginContext) { this.note = readFileSync(plugin.dataDirectory + '/kept.asar/note.txt', 'utf8'); }
        }`,
    });
    await call('host', 'install', update);
    expect(await window.app!.evaluate(() => (globalThis as any).host.context.getBean('keeper:checker').note)).toBe('inside');
    expect(readFileSync(join(data, 'kept.asar'))).toEqual(asar);
  });

  test.runIf(existsSync('/dev/shm'))('goes to a trash on another disk', async () => {
    const elsewhere = mkdtempSync('/dev/shm/beanhost-test-');
    onTestFinished(() => rmSync(elsewhere, { recursive: true }));
    writeFiles(elsewhere, { 'far/files.asar': asar });
    const kept = await call('parts', 'removePlugin', join(elsewhere, 'far'), { home: { trash } });
    expect(readFileSync(join(kept, 'files.asar'))).toEqual(asar);
    expect(readdirSync(elsewhere)).toEqual([]);
  });

  test.each(['fingerprintOf', 'progressOf'])('has a %s that changes when the .asar does, and only then', async (name) => {
    const root = sourceOf('stamped');
    const look = (): Promise<string> => call('parts', name, name === 'progressOf' ? root : { form: 'folder', root, path: root });
    const before = await look();
    expect(await look()).toBe(before);
    writeFiles(root, { 'files.asar': Buffer.concat([asar, Buffer.from('more')]) });
    expect(await look()).not.toBe(before);
  });

  test('is started when it is dropped in the plugins folder', async () => {
    writeFiles(plugins, { 'dropped/reader.ts': READER, 'dropped/files.asar': asar });
    const running = async (): Promise<unknown> => (await call('host', 'report')).plugins;
    await expect.poll(running, { timeout: 20_000 }).toContainEqual(expect.objectContaining({ id: 'dropped', state: 'active' }));
  });
});
