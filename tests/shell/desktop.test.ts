import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Page } from 'playwright-core';
import { beforeAll, describe, expect, test } from 'vitest';
import type { Snapshot } from '../../main/workbench/protocol';
import { BOOKMARKS } from '../support/bookmarks';
import { startCli, TestHome } from '../support/cli';
import { electronBinary, electronSwitches } from '../support/electron-binary';
import { PROJECT } from '../support/project';
import { displayEnvironment, isShellMissing, openWindow, type TestWindow } from '../support/window';

const PATIENT = { timeout: 20_000 };

const BROKEN = `import { Service } from 'beanhost';
@Service() export class Broken { constructor() { throw new Error('out of order'); } }`;
const TIDY = `import { writeFileSync } from 'node:fs';
import { PostConstruct, PreDestroy, Service } from 'beanhost';
@Service() export class Tidy {
  @PostConstruct() open() { writeFileSync(__dirname + '/../opened', ''); }
  @PreDestroy() async close() { await new Promise((done) => setTimeout(done, 200)); writeFileSync(__dirname + '/../closed', ''); }
}`;

const running = (page: Page): Promise<void> => page.getByRole('status').getByText('Running').waitFor();
const boundsOf = ({ app }: TestWindow) => app!.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0].getBounds());

async function runApp(...args: string[]): Promise<{ code: number; output: string }> {
  const child = spawn(electronBinary!.executable, [PROJECT, ...electronSwitches, ...args], { env: await displayEnvironment() });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const [code] = await once(child, 'close');
  return { code, output };
}

describe.skipIf(isShellMissing('electron'))('the desktop app', () => {
  const home = new TestHome({ 'bookmarks.ts': BOOKMARKS, 'broken.ts': BROKEN, 'tidy.ts': TIDY });
  let window: TestWindow;
  let page: Page;

  const chooseInMenu = (id: string) =>
    window.app!.evaluate(({ Menu }, item) => void Menu.getApplicationMenu()!.getMenuItemById(item)!.click(), id);
  const snapshot = async (): Promise<Snapshot> => (await page.evaluate(`beanhost.request('connect')`) as { value: Snapshot }).value;

  /** The number and type of each row of the events screen, which holds only the rows in sight. */
  async function shownEvents(): Promise<string[]> {
    await chooseInMenu('events');
    const list = page.getByRole('grid', { name: 'Events' });
    await list.waitFor();
    return list.evaluate(async (grid) => {
      const rows = new Map<number, string>();
      for (let top = 0; top < grid.scrollHeight; top += grid.clientHeight / 2) {
        grid.scrollTop = top;
        await new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)));
        for (const row of grid.querySelectorAll('.list-row')) {
          const text = (cell: string) => row.querySelector(cell)!.textContent;
          rows.set(Number(row.getAttribute('aria-rowindex')), `${text('.event-seq')} ${text('.event-type')}`);
        }
      }
      return [...rows].sort(([a], [b]) => a - b).map(([, text]) => text);
    });
  }

  beforeAll(async () => {
    window = await openWindow('electron', { home: home.path, bundled: true });
    page = window.page;
    await running(page);
  });

  test('shows a working plugin and a broken one, and the mapper with the processor that registered it', async () => {
    const row = (text: string) => page.locator('main .list-row', { hasText: text }).first().innerText();
    expect(await row('bookmarks')).toMatch(/active/i);
    expect(await row('broken')).toMatch(/failed/i);
    expect(await row('broken')).toContain('out of order');

    const { registeredBy } = (await snapshot()).report.beans.find(({ name }) => name === 'bookmarks:bookmarkMapper')!;
    expect(registeredBy).toMatch(/mapper/i);
    await chooseInMenu('beans');
    await page.getByRole('grid', { name: 'Beans' }).waitFor();
    await page.getByRole('searchbox').fill('bookmarkMapper');
    await expect.poll(() => row('bookmarkMapper'), PATIENT).toContain(registeredBy);
    expect(await page.evaluate(`beanhost.request('runCommand', 'bookmarks:bookmarks#count')`)).toEqual({ ok: true, value: '0' });
  });

  test('shows the events in order with no gap or repeat, and the same after a reload', async () => {
    const shown = await shownEvents();
    expect(shown).toEqual((await snapshot()).events.map(({ type }, index) => `${index + 1} ${type}`));
    const milestones = ['context.refreshing', 'processor.invoked', 'context.refreshed'];
    expect([...new Set(shown.map((row) => row.split(' ')[1]).filter((type) => milestones.includes(type)))]).toEqual(milestones);
    await page.reload();
    await running(page);
    expect(await shownEvents()).toEqual(shown);
    expect(window.errors).toEqual([]);
  });

  test('isolates its page: no Node, no inline script, no connection, no permission', async () => {
    const preferences = await window.app!.evaluate(({ BrowserWindow }) =>
      (BrowserWindow.getAllWindows()[0].webContents as any).getLastWebPreferences(),
    );
    expect(preferences).toMatchObject({ contextIsolation: true, sandbox: true, nodeIntegration: false, webSecurity: true });
    expect(await page.evaluate(`(async () => {
      document.head.append(Object.assign(document.createElement('script'), { textContent: 'window.injected = true' }));
      return [typeof require, typeof process, typeof injected, Object.keys(beanhost).sort().join(),
        await fetch('/index.html').then(() => 'fetched', () => 'refused'), await Notification.requestPermission()];
    })()`)).toEqual(['undefined', 'undefined', 'undefined', 'onPush,request', 'refused', 'denied']);
    expect(await page.evaluate(`beanhost.request('remove', 7)`)).toMatchObject({ ok: false, error: { code: 'bad-request' } });
  });

  test('answers no other window, even one with its preload script on its own address', async () => {
    const answer = await window.app!.evaluate(async ({ BrowserWindow }, preload) => {
      const other = new BrowserWindow({ show: false, webPreferences: { preload } });
      await other.loadURL('beanhost://app/index.html');
      const asking = `Promise.race([beanhost.request('report'), new Promise((resolve) => setTimeout(resolve, 500, 'no answer'))])`;
      return other.webContents.executeJavaScript(asking).finally(() => other.destroy());
    }, join(PROJECT, 'out/preload/index.js'));
    expect(answer).toBe('no answer');
  });

  test('opens no window and goes nowhere else', async () => {
    const outcome = await window.app!.evaluate(async ({ BrowserWindow }) => {
      const { webContents } = BrowserWindow.getAllWindows()[0];
      const navigation = new Promise<Electron.Event>((resolve) => webContents.once('will-frame-navigate', resolve));
      const opened = await webContents.executeJavaScript(`location.href = 'beanhost://view/elsewhere'; open('about:blank') !== null`, true);
      return { opened, prevented: (await navigation).defaultPrevented, windows: BrowserWindow.getAllWindows().length };
    });
    expect(outcome).toEqual({ opened: false, prevented: true, windows: 1 });
  });

  test('loads its page again after a crash, and the plugins have not noticed', async () => {
    const [before, after] = await window.app!.evaluate(async ({ BrowserWindow }) => {
      const { webContents } = BrowserWindow.getAllWindows()[0];
      const latestEvent = () => webContents.executeJavaScript(`beanhost.request('report').then(JSON.parse).then(({ value }) => value.seq)`);
      const first = await latestEvent();
      process.kill(webContents.getOSProcessId(), 'SIGKILL');
      await new Promise<void>((resolve) => webContents.once('did-finish-load', () => resolve()));
      return [first, await latestEvent()];
    });
    expect(after).toBe(before);
  });

  test('a second instance on the same home ends at once, and brings the first to the front', async () => {
    await window.app!.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0].hide());
    expect(await runApp('--home', home.path)).toMatchObject({ code: 0, output: expect.stringContaining('Another instance') });
    const visible = () => window.app!.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows().map((each) => each.isVisible()));
    await expect.poll(visible, PATIENT).toEqual([true]);
  });

  test.skipIf(process.platform !== 'linux')(
    'the bare command opens the app on another home beside it, and a signal closes it cleanly',
    async () => {
      const other = new TestHome({ 'tidy.ts': TIDY });
      const env = { ...(await displayEnvironment()), ELECTRON_OVERRIDE_DIST_PATH: dirname(electronBinary!.executable) };
      const bare = startCli(['--home', other.path, '--no-bundled'], { env });
      try {
        await expect.poll(() => existsSync(join(other.path, 'opened')), PATIENT).toBe(true);
      } finally {
        bare.child.kill('SIGTERM');
      }
      expect(await bare.result).toMatchObject({ code: 0, stdout: 'beanhost is open.\n' });
      expect(existsSync(join(other.path, 'closed'))).toBe(true);
    },
  );

  test('started with its folder, it takes a command while it is open, and starts itself for a trial', async () => {
    expect(await runApp('list', '--home', home.path)).toMatchObject({ code: 0, output: expect.stringMatching(/broken .*failed/) });
  });

  test('a wrong option ends it with exit code 2', async () => {
    expect(await runApp('--set', 'nothing')).toMatchObject({ code: 2, output: expect.stringContaining('KEY=VALUE') });
  });

  test('closing the window quits after the plugins have closed, and its size is remembered', async () => {
    const bounds = { x: 40, y: 60, width: 910, height: 620 };
    await window.app!.evaluate(({ BrowserWindow }, wanted) => BrowserWindow.getAllWindows()[0].setBounds(wanted), bounds);
    await expect.poll(() => boundsOf(window), PATIENT).toEqual(bounds);
    const ended = once(window.app!.process(), 'exit');
    await window.app!.evaluate(({ BrowserWindow }) => void setImmediate(() => BrowserWindow.getAllWindows()[0].close()));
    expect(await ended).toEqual([0, null]);
    expect(existsSync(join(home.path, 'closed'))).toBe(true);

    window = await openWindow('electron', { home: home.path });
    expect(await boundsOf(window)).toEqual(bounds);
    await window.close();
  });

  test('a log-off is asked to wait, and the app quits after the plugins have closed', async () => {
    const other = new TestHome({ 'tidy.ts': TIDY });
    const { app, page: otherPage } = await openWindow('electron', { home: other.path });
    await running(otherPage);
    const ended = once(app!.process(), 'exit');
    // Only Windows sends the event by itself.
    const waits = await app!.evaluate(({ BrowserWindow }) => {
      let prevented = false;
      BrowserWindow.getAllWindows()[0].emit('query-session-end', { reasons: ['logoff'], preventDefault: () => (prevented = true) });
      return prevented;
    });
    expect(waits).toBe(true);
    expect(await ended).toEqual([0, null]);
    expect(existsSync(join(other.path, 'closed'))).toBe(true);
  });

  test('a window that was last on a screen that is gone comes back in reach', async () => {
    const file = join(home.path, 'chromium/window.json');
    const saved = JSON.parse(readFileSync(file, 'utf8'));
    expect(saved.version).toBe(1);
    writeFileSync(file, JSON.stringify({ ...saved, x: 90_000 }));
    window = await openWindow('electron', { home: home.path });
    const { x, width } = await boundsOf(window);
    expect(width).toBe(910);
    expect(x).toBeLessThan(await window.app!.evaluate(({ screen }) => screen.getPrimaryDisplay().bounds.width - 100));
  });
});
