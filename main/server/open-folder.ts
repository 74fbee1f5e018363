import { spawn } from 'node:child_process';
import { ContainerError } from '../../container';
import { setTimeout } from '../host/base/timers';

const OPENERS: Partial<Record<NodeJS.Platform, string>> = { darwin: 'open', win32: 'explorer.exe' };
/** Some openers stay for as long as the file manager does. */
const PATIENCE_MS = 1500;

/** Shows a folder in the file manager of the machine that the server runs on. */
export function openFolder(path: string): Promise<void> {
  return new Promise((resolve, reject) => {
    const fail = (): void => reject(new ContainerError({
      code: 'cannot-open-folder',
      summary: `No file manager could be started for ${path}.`,
      fix: 'open that folder yourself.',
    }));
    const opener = spawn(OPENERS[process.platform] ?? 'xdg-open', [path], { stdio: 'ignore', detached: true });
    // Explorer ends with 1 also when it has worked.
    opener.on('error', fail).on('exit', (code) => (code === 0 || process.platform === 'win32' ? resolve() : fail()));
    opener.unref();
    setTimeout(resolve, PATIENCE_MS).unref();
  });
}
