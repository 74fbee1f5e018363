import { constants, existsSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf, createFolder, discard, writeError } from './disk';
import { lockNameOf } from './lock';
import { plainFs } from './plain-fs';

const ATTEMPTS = 5;
/** Nobody would ever release the copy of a lock. */
const LOCK = lockNameOf('values.json');

interface Copying {
  readonly keepLinks: boolean;
  /** The files that have been copied, each with what it was like just before. */
  readonly files: Map<string, string>;
  readonly links: DataLink[];
}

/** A link that a copy has met. One that is not `kept` has been replaced by what it leads to. */
export interface DataLink {
  readonly path: string;
  readonly kept: boolean;
}

function stateOf(file: string): string {
  const stats = plainFs.statSync(file, { throwIfNoEntry: false });
  return `${stats?.size}/${stats?.mtimeMs}`;
}

/** Not `fs.cp`, which in Electron takes an `.asar` file for a folder. `above` are the folders that a link must not lead back to. */
async function copyContent(from: string, to: string, copying: Copying, above: readonly string[] = []): Promise<void> {
  const fs = plainFs.promises;
  const real = await fs.realpath(from);
  if (above.includes(real)) return;
  // In order, so that a database comes before its write-ahead log.
  for (const name of (await fs.readdir(from)).sort()) {
    if (name === LOCK) continue;
    const [source, target] = [join(from, name), join(to, name)];
    const stats = plainFs.statSync(source, { throwIfNoEntry: false });
    const isLink = (await fs.lstat(source)).isSymbolicLink();
    const kept = isLink && copying.keepLinks && !stats?.isFile();
    if (isLink) copying.links.push({ path: source, kept });
    if (kept) {
      await fs.symlink(await fs.readlink(source), target, 'junction');
    } else if (stats?.isFile()) {
      copying.files.set(source, stateOf(source));
      await fs.copyFile(source, target, constants.COPYFILE_FICLONE);
      await fs.utimes(target, stats.atime, stats.mtime);
      // SQLite keeps a database's log beside the real file.
      const log = isLink && `${await fs.realpath(source)}-wal`;
      if (log && existsSync(log)) await fs.copyFile(log, `${target}-wal`);
    } else if (stats?.isDirectory()) {
      await fs.mkdir(target, { mode: stats.mode | 0o700 });
      await copyContent(source, target, copying, [...above, real]);
    }
  }
}

/**
 * Copies a plugin's data to a new folder. Links are followed, so that no write can reach the real files. With `keepLinks` one to a folder
 * stays a link, since it may lead to all of a user's documents. If another process writes meanwhile it tries again, a few times.
 */
export async function copyData(folder: string, copy: string, { keepLinks = false } = {}): Promise<DataLink[]> {
  for (let attempt = 1; ; attempt++) {
    const copying: Copying = { keepLinks, files: new Map(), links: [] };
    try {
      createFolder(copy);
      if (plainFs.lstatSync(folder, { throwIfNoEntry: false })?.isSymbolicLink()) copying.links.push({ path: folder, kept: false });
      if (existsSync(folder)) await copyContent(folder, copy, copying);
      if (attempt === ATTEMPTS || [...copying.files].every(([file, state]) => stateOf(file) === state)) return copying.links;
    } catch (thrown) {
      // Such as SQLite's journal, which was deleted after it had been listed.
      if (codeOf(thrown) !== 'ENOENT' || attempt === ATTEMPTS) throw writeError(thrown, copy);
    }
    discard(copy);
  }
}
