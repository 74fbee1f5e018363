import { mkdtempSync } from 'node:fs';
import { basename, join } from 'node:path';
import { codeOf, createFolder, discard, renamePatiently, timeStamp, writeError } from '../../storage/disk';
import type { Home } from '../../storage/home';
import { copyVerbatim, removeTree } from '../../storage/plain-fs';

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
    return join(folder, basename(path));
  } catch (thrown) {
    if (folder && (thrown as NodeJS.ErrnoException).syscall === 'rename') discard(folder);
    throw writeError(thrown, path);
  }
}
