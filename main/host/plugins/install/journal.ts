// Replacing a plugin takes several renames. They are written down first, in a hidden folder beside the plugins, so that
// whoever comes next can undo them if the process dies before the install is committed.
import { existsSync, lstatSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Problem } from '../../../../container';
import { describeThrown } from '../../../../container/hosting';
import { setTimeout } from '../../base/timers';
import { createFolder, discard, renamePatiently, timeStamp, writeAtomically } from '../../storage/disk';
import { tryLock } from '../../storage/lock';

/** Far more than copying and trying a large plugin takes. It matters for a holder on another machine, or a reused process id. */
const STALE_MS = 10 * 60_000;

/** How long a start waits for another process's install. */
const WAIT_MS = 60_000;
const lockedHere = new Set<string>();

/** Paths count from the plugins folder. */
interface Moves {
  readonly version: 1;
  readonly placed: string;
  readonly displaced: readonly string[];
}

export const isThere = (path: string): boolean => lstatSync(path, { throwIfNoEntry: false }) !== undefined;

function move(from: string, to: string): void {
  createFolder(dirname(to));
  renamePatiently(from, to);
}

/** The one install that may be under way in a plugins folder. All but `exists` needs the lock. */
export class InstallJournal {
  private readonly work: string;
  private readonly file: string;
  /** Where the new copy is put together. */
  readonly staged: string;

  constructor(private readonly folder: string) {
    this.work = join(folder, '.installing');
    this.file = join(this.work, 'journal.json');
    this.staged = join(this.work, 'new');
  }

  exists(): boolean {
    return existsSync(this.work);
  }

  /** Returns what releases the lock, if it was free. */
  tryLock(): (() => void) | undefined {
    const release = tryLock(`${this.work}.lock`, STALE_MS);
    if (!release) return undefined;
    lockedHere.add(this.folder);
    return () => {
      lockedHere.delete(this.folder);
      release();
    };
  }

  begin(): void {
    this.rollBack();
    createFolder(this.work);
  }

  /** Moves the old copies out of the way, and the staged one into place. */
  swap(placed: string, displaced: readonly string[]): void {
    writeAtomically(this.file, JSON.stringify({ version: 1, placed, displaced } satisfies Moves));
    for (const name of displaced) move(join(this.folder, name), join(this.work, 'old', name));
    move(this.staged, join(this.folder, placed));
  }

  /** Makes the swap final. Returns the hidden folder whose `old/` now holds the displaced copies. */
  commit(): string {
    const done = join(this.folder, `.replaced-${timeStamp()}`);
    renamePatiently(this.work, done);
    return done;
  }

  /** Safe to cut short and run again. Returns the name of the copy that it took back, if the swap had begun. */
  rollBack(): string | undefined {
    const moves = existsSync(this.file) ? (JSON.parse(readFileSync(this.file, 'utf8')) as Moves) : undefined;
    if (moves) {
      const placed = join(this.folder, moves.placed);
      if (!isThere(this.staged) && isThere(placed)) move(placed, this.staged);
      for (const name of moves.displaced) {
        if (isThere(join(this.work, 'old', name))) move(join(this.work, 'old', name), join(this.folder, name));
      }
      // First, or a crash while the staged copy is deleted would make the restored one look like the new.
      discard(this.file);
    }
    discard(this.work);
    return moves?.placed;
  }
}

/** Undoes an install whose process died, and says so. */
export function recoverInstalls(folder: string): Problem[] {
  const journal = new InstallJournal(folder);
  if (!journal.exists()) return [];
  let release: (() => void) | undefined;
  try {
    release = journal.tryLock();
    const name = release && journal.rollBack();
    if (!name) return [];
    const summary = `The install of ${join(folder, name)} was cut short, and has been undone.`;
    return [{ code: 'install-interrupted', summary, fix: 'install it again, unless it was the plugin that ended the process.' }];
  } catch (thrown) {
    const summary = `An install in ${folder} was cut short, and cannot be undone: ${describeThrown(thrown)}`;
    return [{ code: 'install-interrupted', summary, fix: `move what is in ${join(folder, '.installing', 'old')} back by hand.` }];
  } finally {
    release?.();
  }
}

function isAnotherInstalling(folder: string): boolean {
  const journal = new InstallJournal(folder);
  if (lockedHere.has(folder) || !journal.exists()) return false;
  try {
    const release = journal.tryLock();
    release?.();
    return !release;
  } catch {
    // `recoverInstalls` tells of it.
    return false;
  }
}

/** What another process has put in place may still be taken back, and must not meet real data before that is known. */
export async function awaitOtherInstalls(folders: readonly string[]): Promise<void> {
  for (const deadline = Date.now() + WAIT_MS; folders.some(isAnotherInstalling) && Date.now() < deadline;) {
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
}
