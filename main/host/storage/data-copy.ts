import { constants, existsSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf, createFolder, discard, writeError } from './disk';
import { lockNameOf } from './lock';
import { plainFs } from './plain-fs';

const ATTEMPTS = 5;
/** Nobody would ever release the copy of a lock. */
const LOCK = lockNameOf('values.json');

/** The files that have been copied, each with what it was like just before. */
type Copied = Map<string, string>;

function stateOf(file: string): string {
  const stats = plainFs.statSync(file, { throwIfNoEntry: false });
  return `${stats?.size}/${stats?.mtimeMs}`;
}

/** Not `fs.cp`, which in Electron takes an `.asar` file for a folder. `above` are the folders that a link must not lead back to. */
async function copyContent(from: string, to: string, keepLinks: boolean, copied: Copied, above: readonly string[] = []): Promise<void> {
  const fs = plainFs.promises;
  const real = await fs.realpath(from);
  if (above.includes(real)) return;
  // In order, so that a database comes before its write-ahead log.
  for (const name of (await fs.readdir(from)).sort()) {
    if (name === LOCK) continue;
    const [source, target] = [join(from, name), join(to, name)];
    const stats = plainFs.statSync(source, { throwIfNoEntry: false });
    if (keepLinks && (await fs.lstat(source)).isSymbolicLink()) {
      await fs.symlink(await fs.readlink(source), target, stats?.isDirectory() ? 'junction' : 'file');
    } else if (stats?.isFile()) {
      copied.set(source, stateOf(source));
      await fs.copyFile(source, target, constants.COPYFILE_FICLONE);
      await fs.utimes(target, stats.atime, stats.mtime);
    } else if (stats?.isDirectory()) {
      await fs.mkdir(target, { mode: stats.mode | 0o700 });
      await copyContent(source, target, keepLinks, copied, [...above, real]);
    }
  }
}

/**
 * Copies a plugin's data to a new folder. Links in it are followed, so that no write can reach the real files, unless they are to be kept.
 * If another process writes meanwhile it tries again, a few times.
 */
export async function copyData(folder: string, copy: string, { keepLinks = false } = {}): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    const copied: Copied = new Map();
    try {
      createFolder(copy);
      if (existsSync(folder)) await copyContent(folder, copy, keepLinks, copied);
      if (attempt === ATTEMPTS || [...copied].every(([file, state]) => stateOf(file) === state)) return;
    } catch (thrown) {
      // Such as SQLite's journal, which was deleted after it had been listed.
      if (codeOf(thrown) !== 'ENOENT' || attempt === ATTEMPTS) throw writeError(thrown, copy);
    }
    discard(copy);
  }
}
