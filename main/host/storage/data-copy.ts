import { existsSync, promises as fs, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf, createFolder, discard, writeError } from './disk';
import { isAlive } from './lock';
import { plainFs } from './plain-fs';

/** Another process may delete a file, such as SQLite's journal, between its being listed and copied. */
const ATTEMPTS = 5;

/** Not `fs.cp`, which in Electron takes an `.asar` file for a folder. `above` are the folders that a link must not lead back to. */
async function copyContent(from: string, to: string, above: readonly string[]): Promise<void> {
  const real = await plainFs.promises.realpath(from);
  if (above.includes(real)) return;
  for (const name of await plainFs.promises.readdir(from)) {
    // Nobody would ever release the copy of a lock.
    if (name === '.values.json.lock') continue;
    const [source, target] = [join(from, name), join(to, name)];
    const stats = plainFs.statSync(source, { throwIfNoEntry: false });
    if (stats?.isFile()) await plainFs.promises.copyFile(source, target);
    if (!stats?.isDirectory()) continue;
    await plainFs.promises.mkdir(target);
    await copyContent(source, target, [...above, real]);
  }
}

/** Copies a plugin's data to a new folder in `parent`, for a trial. Links are followed, so that no write can reach the real files. */
export async function copyData(folder: string, parent: string): Promise<string> {
  createFolder(parent);
  // What a killed process has left.
  for (const name of readdirSync(parent)) if (!isAlive(Number.parseInt(name, 10))) discard(join(parent, name));
  for (let attempt = 1; ; attempt++) {
    const copy = await fs.mkdtemp(join(parent, `${process.pid}-`));
    try {
      if (existsSync(folder)) await copyContent(folder, copy, []);
      return copy;
    } catch (thrown) {
      discard(copy);
      if (codeOf(thrown) !== 'ENOENT' || attempt === ATTEMPTS) throw writeError(thrown, copy);
    }
  }
}
