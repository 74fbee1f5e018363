import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readJson, root, say } from '../project.mjs';

const folder = join(root, 'node_modules', 'electron');
const DOWNLOAD_TIMEOUT_MS = 300_000;

/** The official binary, if it is there. Asking the package itself would start a download. */
export function findOfficialElectron() {
  const pathFile = join(folder, 'path.txt');
  if (!existsSync(pathFile)) return undefined;
  const executable = join(folder, 'dist', readFileSync(pathFile, 'utf8'));
  if (!existsSync(executable)) return undefined;
  return { executable, folder: join(folder, 'dist'), version: readJson(join(folder, 'package.json')).version, official: true };
}

/** Has the `electron` package download its binary if need be. Where that can't be done, says why and gives undefined. */
export function installOfficialElectron() {
  const installed = findOfficialElectron();
  if (installed) return installed;
  if (process.env.ELECTRON_SKIP_BINARY_DOWNLOAD) {
    say('not downloading Electron, as ELECTRON_SKIP_BINARY_DOWNLOAD is set.');
    return undefined;
  }
  say('downloading Electron...');
  const { status, stderr, error } = spawnSync(process.execPath, [join(folder, 'install.js')], {
    stdio: ['ignore', 2, 'pipe'],
    encoding: 'utf8',
    timeout: DOWNLOAD_TIMEOUT_MS,
  });
  if (status !== 0) say(`Electron could not be downloaded (${error?.message ?? /^\w*Error\b.*/m.exec(stderr)?.[0] ?? stderr.trim()}).`);
  return findOfficialElectron();
}
