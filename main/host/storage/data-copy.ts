import { existsSync, promises as fs, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { statOf } from '../../../container/hosting';
import { codeOf, createFolder, discard, writeError } from './disk';
import { isAlive } from './lock';

/** Another process may delete a file, such as SQLite's journal, between its being listed and copied. */
const ATTEMPTS = 5;

function isData(path: string): boolean {
  // Nobody would ever release the copy of a lock.
  if (basename(path) === '.values.json.lock') return false;
  const stats = statOf(path);
  return !!stats && (stats.isFile() || stats.isDirectory());
}

/** Copies a plugin's data to a new folder in `parent`, for a trial. Links are followed, so that no write can reach the real files. */
export async function copyData(folder: string, parent: string): Promise<string> {
  createFolder(parent);
  // What a killed process has left.
  for (const name of readdirSync(parent)) if (!isAlive(Number.parseInt(name, 10))) discard(join(parent, name));
  for (let attempt = 1; ; attempt++) {
    const copy = await fs.mkdtemp(join(parent, `${process.pid}-`));
    try {
      if (existsSync(folder)) await fs.cp(folder, copy, { recursive: true, dereference: true, filter: isData });
      return copy;
    } catch (thrown) {
      discard(copy);
      if (codeOf(thrown) !== 'ENOENT' || attempt === ATTEMPTS) throw writeError(thrown, copy);
    }
  }
}
