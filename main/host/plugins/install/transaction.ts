// The one way in which a plugin's code and data are replaced: under the folder's lock, while no process runs it, and through the journal.
import { realpathSync } from 'node:fs';
import { join, relative } from 'node:path';
import { ContainerError } from '../../../../container';
import { hasNativeModuleIn } from '../../../../container/hosting';
import { createFolder, writeError } from '../../storage/disk';
import { withOthersAway } from '../../storage/let-go';
import { awaitLock } from '../../storage/lock';
import type { Presence } from '../../storage/presence';
import type { PluginCopy } from '../find/plugin-copy';
import { Backups } from './backups';
import { Installed, type InstallPlaces } from './install-places';
import { InstallJournal, isThere, type Replacement } from './journal';

/** The host in this process, if there is one. */
export interface OwnHost {
  readonly presence: Presence;
  /** Stops those plugins, does the work, and starts them from what is then on the disk. */
  whileStopped(ids: readonly string[], work: () => Promise<void>): Promise<void>;
}

export interface Transaction {
  /** As in "The install of notes". */
  readonly what: string;
  readonly ids: readonly string[];
  /** Those of them that another process may be running. */
  readonly running: readonly string[];
  /** The copies that are moved. */
  readonly moved: readonly PluginCopy[];
  /** The paths to which copies come. */
  readonly destinations: readonly string[];
  /** The folders that `prepare` makes. */
  readonly made: readonly string[];
  /** What is of no use afterwards. */
  readonly spent: readonly string[];
  /** Called once nothing runs the plugins. `work` is a folder that goes at the end. */
  prepare(work: string): Promise<Replacement[]>;
}

export const replacementOf = (place: string, incoming: string | undefined, aside: string): Replacement =>
  ({ place, incoming, outgoing: isThere(place) ? aside : undefined });

/** Moves the old copies to `aside`, and each of `arrivals` to the path that is its key. */
export function replaceCode(
  folder: string, old: readonly PluginCopy[], arrivals: ReadonlyMap<string, string>, aside: string,
): Replacement[] {
  const leaving = old.map(({ path }) => path);
  return [...new Set([...leaving, ...arrivals.keys()])].map((place) =>
    ({ place, incoming: arrivals.get(place), outgoing: leaving.includes(place) ? join(aside, relative(folder, place)) : undefined }));
}

async function commit(journal: InstallJournal, { what, made, spent, prepare }: Transaction, folder: string): Promise<void> {
  try {
    journal.begin(what, made);
    journal.commit(await prepare(journal.work), spent);
  } catch (thrown) {
    journal.rollBack();
    const { code, path = folder } = thrown as NodeJS.ErrnoException;
    if (process.platform !== 'win32' || !['EPERM', 'EBUSY'].includes(code ?? '')) throw writeError(thrown, folder);
    const summary = `${path} cannot be moved while a program has something in it open, so nothing was changed.`;
    throw new ContainerError({ code: 'plugin-in-use', summary, fix: 'close that program, and try again.' }, { cause: thrown });
  }
}

/** False, with nothing changed, if a process has loaded a native module that would be moved or replaced. */
export async function transact(
  places: InstallPlaces, own: OwnHost | undefined, plan: (now: Installed) => Promise<Transaction>,
): Promise<boolean> {
  const { home, folders: [folder] } = places;
  createFolder(folder);
  const journal = new InstallJournal(folder);
  const release = await awaitLock(() => journal.tryLock(), folder);
  try {
    journal.rollBack();
    const transaction = await plan(await Installed.read(places));
    const { ids, running, moved, destinations } = transaction;
    const folders = [
      ...moved.filter(({ form }) => form !== 'file').map(({ root }) => root),
      ...destinations.map((path) => join(realpathSync.native(folder), relative(folder, path))),
    ];
    if (hasNativeModuleIn(folders)) return false;
    const work = (): Promise<void> => commit(journal, transaction, folder);
    const alone = own ? () => own.whileStopped(ids, work) : work;
    const isDone = running.length === 0
      ? await alone().then(() => true)
      : await withOthersAway(home, { ids: running, folders, own: own?.presence }, alone);
    if (isDone) for (const id of ids) await new Backups(home, id).prune(places);
    return isDone;
  } finally {
    release();
  }
}
