import { app, BrowserWindow, nativeTheme, type MessagePortMain } from 'electron';
import type { Connection } from '../workbench/connection';
import type { MenuAction } from '../workbench/protocol';
import type { Workbench } from '../workbench/workbench';
import { setImmediate, setTimeout } from '../host/base/timers';
import { WINDOW_ROOT } from './channels';
import { confine } from './guards';
import { connectPort, onPort, PRELOAD_FILE } from './ports';
import { restoreWindowState, saveWindowState } from './window-state';

/** The page's own, so that no other colour shows before it is painted. */
const BACKGROUND = { light: '#ffffff', dark: '#1a1b20' };
/** A window that opens hidden or minimised may never paint. */
const PAINT_TIMEOUT_MS = 5000;
const CRASH_LOOP_MS = 5000;

/** The app's one window. It opens before there is a workbench, and joins it when there is. */
export class WorkbenchWindow {
  readonly window: BrowserWindow;
  /** Resolves when the page has been loaded and painted, after which the main thread may be kept busy. */
  readonly painted: Promise<void>;
  private connection: Connection | undefined;

  constructor(private readonly workbench: Promise<Workbench>) {
    const { bounds, maximized } = restoreWindowState();
    const window = new BrowserWindow({
      ...bounds,
      minWidth: 640,
      minHeight: 440,
      title: 'beanhost',
      backgroundColor: nativeTheme.shouldUseDarkColors ? BACKGROUND.dark : BACKGROUND.light,
      webPreferences: { preload: PRELOAD_FILE, contextIsolation: true, sandbox: true, nodeIntegration: false, spellcheck: false },
    });
    this.window = window;
    if (maximized) window.maximize();
    confine(window.webContents);
    onPort(window.webContents, (url) => url.startsWith(WINDOW_ROOT), (port) => void this.join(port));
    this.saveBeforeClose();
    this.recoverFromCrashes();

    const shown = new Promise<void>((resolve) => window.once('ready-to-show', () => resolve()));
    this.painted = new Promise((resolve) => {
      void Promise.all([shown, this.load()]).then(() => resolve());
      setTimeout(resolve, PAINT_TIMEOUT_MS);
    });
  }

  bringToFront(): void {
    if (this.window.isMinimized()) this.window.restore();
    this.window.show();
  }

  choose(action: MenuAction): void {
    this.connection?.push({ kind: 'menu', action });
  }

  /** Lets the views save first. No page can refuse, as no `beforeunload` is asked. */
  async close(): Promise<void> {
    if (this.window.isDestroyed()) return;
    saveWindowState(this.window);
    await this.connection?.flush();
    if (!this.window.isDestroyed()) this.window.destroy();
  }

  private load(): Promise<void> {
    // It rejects when a reload or a quit interrupts it.
    return this.window.loadURL(WINDOW_ROOT).catch(() => {});
  }

  private async join(port: MessagePortMain): Promise<void> {
    const { connections } = await this.workbench;
    if (!this.window.isDestroyed()) this.connection = connectPort(port, this.window.webContents, connections);
  }

  private saveBeforeClose(): void {
    const { window } = this;
    window.on('close', (event) => {
      event.preventDefault();
      void this.close();
    });
    // At a log-off Windows ends the app with no `close` and no `will-quit`, unless it is asked to wait.
    window.on('query-session-end', (event) => {
      event.preventDefault();
      setImmediate(() => app.quit());
    });
    // A forced one does not wait.
    window.on('session-end', () => saveWindowState(window));
  }

  /** A plugin's page can bring the window's process down. The first screen shows no such page. */
  private recoverFromCrashes(): void {
    const { window } = this;
    let lastCrash = -Infinity;
    window.webContents.on('render-process-gone', (_, { reason }) => {
      const isRepeat = performance.now() - lastCrash < CRASH_LOOP_MS;
      lastCrash = performance.now();
      console.error(`The window's process has ended (${reason}).`);
      if (reason !== 'clean-exit' && !isRepeat) setImmediate(() => window.isDestroyed() || void this.load());
    });
  }
}
