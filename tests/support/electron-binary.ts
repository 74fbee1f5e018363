import { spawn } from 'node:child_process';
import type { Readable } from 'node:stream';
import { findOfficialElectron } from '../../build/setup/official-electron.mjs';
import { findTestElectron } from '../../build/setup/test-electron.mjs';

export interface ElectronBinary {
  /** Start it as `executable APP_FOLDER ...electronSwitches ...options`. */
  executable: string;
  folder: string;
  version: string;
  official: boolean;
}

/** The official Electron, else the test-only one. `npm test` sets one up; this downloads nothing. */
export const electronBinary: ElectronBinary | undefined = findOfficialElectron() ?? findTestElectron();

/** Chromium refuses to start its sandbox as root. */
export const electronSwitches: string[] = process.getuid?.() === 0 ? ['--no-sandbox'] : [];

/** For `describe.skipIf`: whether something that a suite needs is missing. In CI a suite may not be skipped, so there it throws. */
export function isMissing(found: unknown, what: string): boolean {
  if (found) return false;
  if (process.env.CI === 'true') throw new Error(`${what} is missing, and with CI=true no suite is skipped. "npm test" sets it up.`);
  return true;
}

export interface Display {
  /** Add these to the environment of a program that opens windows. */
  env: Record<string, string>;
  close(): void;
}

/** The desktop's own display, or on Linux without one, a new Xvfb. */
export function openDisplay(): Promise<Display> {
  if (process.platform !== 'linux' || process.env.DISPLAY) return Promise.resolve({ env: {}, close: () => {} });
  const xvfb = spawn('Xvfb', ['-displayfd', '3', '-screen', '0', '1600x1000x24', '-nolisten', 'tcp', '-noreset'], {
    stdio: ['ignore', 'ignore', 'ignore', 'pipe'],
  });
  return new Promise((resolve, reject) => {
    xvfb.once('error', reject).once('exit', (code) => reject(new Error(`Xvfb ended with exit code ${code}.`)));
    (xvfb.stdio[3] as Readable).once('data', (number) => resolve({ env: { DISPLAY: `:${parseInt(number)}` }, close: () => xvfb.kill() }));
  });
}
