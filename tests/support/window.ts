import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { _electron, chromium, type Browser, type ElectronApplication, type Frame, type Page } from 'playwright-core';
import { afterAll } from 'vitest';
import { startCli } from './cli';
import { electronBinary, electronSwitches, isMissing, openDisplay, type Display } from './electron-binary';
import { PROJECT } from './project';


export type ShellName = 'electron' | 'browser';
export const SHELLS: readonly ShellName[] = ['electron', 'browser'];

const chromiumBinary = [
  ...(process.env.PATH ?? '').split(delimiter).flatMap((folder) => ['chromium', 'google-chrome'].map((name) => join(folder, name))),
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  join(process.env.PROGRAMFILES ?? '/', 'Google/Chrome/Application/chrome.exe'),
].find((file) => existsSync(file));

/** For `describe.skipIf`. With CI=true it throws instead. */
export function isShellMissing(shell: ShellName): boolean {
  return shell === 'electron' ? isMissing(electronBinary, 'Electron') : isMissing(chromiumBinary, 'Chromium');
}

export interface WindowOptions {
  /** Such as a `TestHome`'s path. */
  readonly home: string;
  /** The bundled plugins are left out unless asked for. */
  readonly bundled?: boolean;
  readonly args?: readonly string[];
}

/** The built app, running. What is still open when the test file ends is closed. */
export interface TestWindow {
  readonly page: Page;
  /** In Electron only. */
  readonly app?: ElectronApplication;
  /** The page's uncaught errors and console errors. */
  readonly errors: string[];
  /** Quits as a user would: through the app's quit, or by a signal to the server while the page is open. */
  close(): Promise<void>;
}

let display: Promise<Display> | undefined;
let browser: Promise<Browser> | undefined;
const stillOpen = new Set<TestWindow>();

afterAll(async () => {
  await Promise.allSettled([...stillOpen].map((window) => window.close()));
  await (await browser)?.close();
  (await display)?.close();
});

/** The variables for a program that opens windows. One display serves the whole test file. */
export async function displayEnvironment(): Promise<Record<string, string>> {
  const { env } = await (display ??= openDisplay());
  const { ELECTRON_RUN_AS_NODE: _, ...inherited } = process.env as Record<string, string>;
  return { ...inherited, ...env };
}

function track(page: Page, quit: () => Promise<void>, app?: ElectronApplication): TestWindow {
  const errors: string[] = [];
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  const window: TestWindow = { page, app, errors, close: async () => void (stillOpen.delete(window) && (await quit())) };
  stillOpen.add(window);
  return window;
}

/** Any Electron app: a folder or a script, then its arguments. */
export async function openElectron(args: readonly string[]): Promise<TestWindow> {
  const env = await displayEnvironment();
  const app = await _electron.launch({ executablePath: electronBinary!.executable, args: [...args, ...electronSwitches], env });
  return track(await app.firstWindow(), () => app.close(), app);
}

async function openInBrowser(args: readonly string[]): Promise<TestWindow> {
  const server = startCli(['serve', '--port', '0', ...args]);
  try {
    browser ??= chromium.launch({ executablePath: chromiumBinary });
    const [[url], page] = await Promise.all([
      server.waitFor(/http:\/\/127\.0\.0\.1:\d+\S+(?=\s)/),
      browser.then((running) => running.newPage({ viewport: { width: 1280, height: 800 } })),
    ]);
    const window = track(page, async () => {
      server.child.kill('SIGTERM');
      await server.result;
      await page.context().close();
    });
    await page.goto(url);
    return window;
  } catch (error) {
    server.child.kill('SIGKILL');
    throw error;
  }
}

/** Starts the built app in Electron, or through `serve` in Chromium. In Electron the plugins may still be starting. */
export function openWindow(shell: ShellName, { home, bundled = false, args = [] }: WindowOptions): Promise<TestWindow> {
  const options = ['--home', home, ...(bundled ? [] : ['--no-bundled']), ...args];
  return shell === 'electron' ? openElectron([PROJECT, ...options]) : openInBrowser(options);
}

/** The frame of the plugin page whose address ends with `file`, once it has loaded. */
export async function viewFrame(page: Page, file = '.html'): Promise<Frame> {
  const isWanted = (frame: Frame): boolean => frame.parentFrame() !== null && frame.url().endsWith(file);
  const frame = page.frames().find(isWanted) ?? (await page.waitForEvent('framenavigated', isWanted));
  await frame.waitForLoadState();
  return frame;
}
