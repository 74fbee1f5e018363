import { mkdtempSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { codeOf, createFolder, discard, renamePatiently, timeStamp, writeError } from '../../storage/disk';
import type { Home } from '../../storage/home';
import { copyVerbatim, removeTree } from '../../storage/plain-fs';
import { isSystemLitter } from '../find/file-names';

const KEPT = 20;
/** The time, and the ending that `mkdtemp` gives. */
const HOLDER_NAME = /^\d{4}-\d\d-\d\dT\d\d-\d\d-\d\d-\d{3}Z-[A-Za-z\d]{6}$/;

export interface TrashOptions {
  readonly home: Home;
  /** The system's trash, such as Electron's `shell.trashItem`. Without it, or if it fails, the home's own is used. */
  readonly trash?: (path: string) => Promise<void>;
}

function move(from: string, to: string): void {
  try {
    renamePatiently(from, to);
  } catch (thrown) {
    if (codeOf(thrown) !== 'EXDEV') throw thrown;
    copyVerbatim(from, to);
    removeTree(from);
  }
}

/** Deletes the oldest. `newest` stays whatever the clock said of the others. */
function prune(trash: string, newest: string): void {
  try {
    const holders = readdirSync(trash, { withFileTypes: true })
      .filter((entry) => entry.isDirectory() && HOLDER_NAME.test(entry.name))
      .map(({ name }) => join(trash, name))
      // The host puts one thing in each. Anything more is the user's.
      .filter((holder) => holder !== newest && readdirSync(holder).filter((name) => !isSystemLitter(name)).length === 1);
    holders.sort().reverse().slice(KEPT - 1).forEach(discard);
  } catch {
    // The removal has succeeded, and the next one prunes again.
  }
}

/**
 * Moves a plugin's folder, file or archive to the trash; of a linked plugin, only the link. Its data stays.
 * Returns where it went, unless that is the system's trash.
 */
export async function removePlugin(path: string, { home, trash }: TrashOptions): Promise<string | undefined> {
  try {
    if (trash) return void (await trash(path));
  } catch {
    // Some desktops and most network drives have no trash.
  }
  createFolder(home.trash);
  let folder: string | undefined;
  try {
    folder = mkdtempSync(join(home.trash, `${timeStamp()}-`));
    move(path, join(folder, basename(path)));
    prune(home.trash, folder);
    return join(folder, basename(path));
  } catch (thrown) {
    if (folder && (thrown as NodeJS.ErrnoException).syscall === 'rename') discard(folder);
    throw writeError(thrown, path);
  }
}
