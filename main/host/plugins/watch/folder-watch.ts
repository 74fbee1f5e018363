import { type FSWatcher, realpathSync, watch } from 'node:fs';
import { join } from 'node:path';
import { statOf } from '../../../../container/hosting';
import { plainFs } from '../../storage/plain-fs';

/** These systems watch a tree with one handle. On Windows a handle on each folder would also keep their parents from being renamed. */
export const WATCHES_TREES = process.platform === 'win32' || process.platform === 'darwin';

/** Hears of a path at which something has happened. */
export type Touch = (path: string) => void;

/** When it was last written or moved, or 0 if it is not there. */
export function changeTimeOf(path: string): number {
  try {
    return plainFs.lstatSync(path).ctimeMs;
  } catch {
    return 0;
  }
}

/** Throws what the system does, such as ENOENT, or ENOSPC when it is out of watches. */
export function watchFolder(folder: string, recursive: boolean, touch: Touch): FSWatcher {
  // Given a short name such as RUNNER~1, libuv reports wrong names or aborts the process.
  const watched = process.platform === 'win32' ? realpathSync.native(folder) : folder;
  const watcher = watch(watched, { recursive }, (_, name) => touch(name ? join(folder, name) : folder));
  return watcher.on('error', () => {
    watcher.close();
    touch(folder);
  });
}

function identityOf(folder: string): string | undefined {
  const stats = statOf(folder);
  return stats && `${stats.ino}/${stats.birthtimeMs}`;
}

/** A watch on whichever folder has a path, since it may not exist yet, or be deleted and made again. */
export class PathWatch {
  private watcher: FSWatcher | undefined;
  private identity: string | undefined;

  constructor(private readonly folder: string, private readonly recursive: boolean, private readonly touch: Touch) {}

  /** Call it now and then. Returns whether events may have been missed since the last call. */
  renew(): boolean {
    const identity = identityOf(this.folder);
    if (identity === this.identity && (this.watcher || identity === undefined)) return false;
    this.close();
    this.identity = identity;
    try {
      if (identity !== undefined) this.watcher = watchFolder(this.folder, this.recursive, this.touch);
    } catch {
      // Then every call says to look.
    }
    return true;
  }

  close(): void {
    this.watcher?.close();
    this.watcher = undefined;
  }
}
