import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { constants } from 'node:os';
import { dirname, join } from 'node:path';
import { formatCommandLine, formatInspection, type Inspection } from '../host/command-line-options';
import type { PluginHostOptions } from '../host/host-options';
import { packageRoot } from '../host/base/package-root';
import { OPENED_MESSAGE } from '../workbench/opened-message';

/** The app's exit code, or why it could not be opened and what to do about it. */
export type Launch = { readonly exitCode: number } | { readonly obstacle: string };

function findElectronPackage(): string | undefined {
  try {
    return dirname(require.resolve('electron/package.json', { paths: [packageRoot()] }));
  } catch {
    return undefined;
  }
}

/** Where the `electron` package would say that its binary is. Asking the package itself would start a download. */
function findBinary(electronPackage: string | undefined): string | undefined {
  const pathFile = electronPackage && join(electronPackage, 'path.txt');
  const name = pathFile && existsSync(pathFile) ? readFileSync(pathFile, 'utf8') : 'electron';
  const folder = process.env.ELECTRON_OVERRIDE_DIST_PATH || (electronPackage && join(electronPackage, 'dist'));
  return folder && existsSync(join(folder, name)) ? join(folder, name) : undefined;
}

function hasDisplay(): boolean {
  return process.platform === 'win32' || process.platform === 'darwin' || Boolean(process.env.DISPLAY || process.env.WAYLAND_DISPLAY);
}

function run(binary: string, args: readonly string[]): Promise<Launch> {
  const isRoot = process.platform === 'linux' && process.getuid!() === 0;
  if (isRoot) console.error("Chromium's sandbox does not run as root, so the window opens without it.");
  const app = spawn(binary, [packageRoot(), ...(isRoot ? ['--no-sandbox'] : []), ...args], {
    stdio: ['ignore', 'pipe', 'inherit'],
    // Terminals inside Electron apps set this, and it would make Electron plain Node.
    env: { ...process.env, ELECTRON_RUN_AS_NODE: undefined },
  });
  let opened = false;
  let interrupted = false;
  app.stdout.setEncoding('utf8').on('data', (text: string) => {
    opened ||= text.includes(OPENED_MESSAGE);
    process.stdout.write(text);
  });
  const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
  const passOn = (signal: NodeJS.Signals): void => {
    interrupted = true;
    // Ctrl+C reaches the app by itself, and a second one would end it before it has saved.
    if (signal !== 'SIGINT' || !process.stdin.isTTY) app.kill(signal);
  };
  for (const signal of signals) process.on(signal, passOn);

  return new Promise<Launch>((resolve) => {
    const failed = (reason: string): void => resolve({ obstacle: `Electron did not start (${reason}). Any message above is its own.` });
    app.on('error', (error) => failed(error.message));
    app.on('close', (code, signal) => {
      if (opened || interrupted || code === 0) resolve({ exitCode: code ?? 128 + constants.signals[signal!] });
      else failed(signal ?? `exit code ${code}`);
    });
  }).finally(() => signals.forEach((signal) => process.off(signal, passOn)));
}

/** Runs the desktop app until it is quit. */
export async function launchElectron(options: PluginHostOptions, inspection: Inspection | undefined): Promise<Launch> {
  const electronPackage = findElectronPackage();
  const binary = findBinary(electronPackage);
  const missing = electronPackage
    ? 'Electron\'s binary has not been downloaded. To get it, run "npx install-electron".'
    : 'Electron is not installed. To get it, run "npm install electron" and then "npx install-electron".';
  const noDisplay = 'There is no display: neither DISPLAY nor WAYLAND_DISPLAY is set. Run beanhost in a desktop session to get one.';
  // After the two dashes Electron leaves it to the app, which then acts as the installed one does.
  const args = [...(inspection ? ['--', formatInspection(inspection)] : []), ...formatCommandLine(options)];
  if (binary && hasDisplay()) return run(binary, args);
  return { obstacle: [!binary && missing, !hasDisplay() && noDisplay].filter(Boolean).join('\n') };
}
