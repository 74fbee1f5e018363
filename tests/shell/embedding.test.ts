import { execFileSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { PROJECT } from '../support/project';
import { scratch } from '../support/scratch';
import { isShellMissing, openElectron, type TestWindow } from '../support/window';

const built = (name: string): string => `require(${JSON.stringify(join(PROJECT, 'dist', name))})`;

test('beanhost/electron can be required in plain Node, where it leaves the electron package alone and says what it needs', () => {
  const script = `try { ${built('electron')}.attachHost({}); } catch ({ code }) { console.log(code); }
    console.log(Object.keys(require.cache).filter((file) => /node_modules.electron/.test(file)).length);`;
  expect(execFileSync(process.execPath, ['-e', script], { encoding: 'utf8' }).split(/\s+/)).toEqual(['not-in-electron', '0', '']);
});

describe.skipIf(isShellMissing('electron'))("an app maker's own window", () => {
  const folder = scratch({
    'main.js': `const { app, BrowserWindow } = require('electron');
      app.setPath('userData', __dirname + '/profile');
      const host = new (${built('host')}.PluginHost)({ home: __dirname + '/home' });
      const attached = ${built('electron')}.attachHost(host);
      globalThis.host = host;
      app.whenReady().then(() => {
        const window = new BrowserWindow({ webPreferences: { preload: __dirname + '/preload.js' } });
        attached.connect(window);
        window.loadFile(__dirname + '/site/index.html');
        host.start();
      });`,
    'preload.js': `const { contextBridge, ipcRenderer } = require('electron');
      contextBridge.exposeInMainWorld('ask', (method, args) => new Promise((resolve) => {
        const { port1, port2 } = new MessageChannel();
        port1.onmessage = ({ data }) => resolve(data.result);
        port1.onclose = () => resolve('closed');
        ipcRenderer.postMessage('beanhost:connect', null, [port2]);
        port1.postMessage({ id: 1, method, args });
      }));`,
    'site/index.html': '<script>const seen = []; beanhost.onEvent((event) => seen.push(event.seq));</script>',
    'elsewhere/index.html': '<p>Elsewhere</p>',
    'home/plugins/slow.ts': `import { writeFileSync } from 'node:fs';
      import { PreDestroy, Service } from 'beanhost';
      import { Command } from 'beanhost/plugin';
      @Service() export class Slow {
        @Command('Greet') greet() { return 'hello'; }
        @PreDestroy() async close() { await new Promise((done) => setTimeout(done, 200)); writeFileSync(__dirname + '/../closed', ''); }
      }`,
  });
  let window: TestWindow;

  beforeAll(async () => {
    window = await openElectron([join(folder, 'main.js')]);
    await window.page.waitForLoadState();
  });

  test('runs commands, and hears every event once and in order, also after a reload', async () => {
    const { page, app } = window;
    const allEvents = () => app!.evaluate(() => (globalThis as any).host.events().map(({ seq }: { seq: number }) => seq));
    expect(await page.evaluate(`beanhost.runCommand('slow:slow#greet')`)).toBe('hello');
    await page.reload();
    await page.waitForFunction('seen.length > 0');
    await page.evaluate('window.second = []; beanhost.onEvent((event) => second.push(event.seq)); 0');
    await app!.evaluate(() => (globalThis as any).host.reload());
    await page.evaluate('beanhost.report()');
    expect(await page.evaluate('[seen, second]')).toEqual([await allEvents(), await allEvents()]);
  });

  test('keeps its own preload script, and may not change which plugins run', async () => {
    expect(await window.page.evaluate(`ask('connect', [])`)).toMatchObject({ ok: true });
    expect(await window.page.evaluate(`ask('setEnabled', ['slow', false])`)).toMatchObject({ error: { code: 'bad-request' } });
  });

  test('is not answered once it shows another site', async () => {
    await window.page.goto(new URL('../elsewhere/index.html', window.page.url()).href);
    const answer = `Promise.race([ask('connect', []), new Promise((resolve) => setTimeout(resolve, 500, 'closed'))])`;
    expect(await window.page.evaluate(answer)).toBe('closed');
  });

  test('quitting waits until the plugins have closed', async () => {
    rmSync(join(folder, 'home/closed'));
    await window.close();
    expect(existsSync(join(folder, 'home/closed'))).toBe(true);
  });
});
