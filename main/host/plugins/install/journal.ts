// Replacing a plugin, with its data and its backup, takes several renames. They are written down first, in a hidden folder beside the
// plugins, so that whoever comes next can undo them if the process dies before they are all done.
import { existsSync, lstatSync, readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import type { Problem } from '../../../../container';
import { describeThrown } from '../../../../container/hosting';
import { sleep } from '../../base/timers';
import { codeOf, createFolder, discard, renamePatiently, timeStamp, writeAtomically } from '../../storage/disk';
import { tryLock } from '../../storage/lock';
import { copyVerbatim } from '../../storage/plain-fs';
import { clearLeftStages, stagesIn } from './stages';

/** Far more than a backup of a large plugin takes. It matters for a holder on another machine, or a reused process id. */
const STALE_MS = 10 * 60_000;
/** How long a start waits for another process's renames. */
const WAIT_MS = 60_000;

/** What lies at `place` goes to `outgoing`, where nothing has ever been, and `incoming` takes its place. Either may be absent. */
export interface Replacement {
  readonly place: string;
  readonly incoming?: string | undefined;
  readonly outgoing?: string | undefined;
}

/** In the file, paths count from the plugins folder, so that a home can be moved. */
interface Entry {
  /** As in "The install of notes". */
  readonly what: string;
  readonly replacements: readonly Replacement[];
  /** To be deleted once the replacements have been undone. */
  readonly made: readonly string[];
  /** To be deleted once they stand. */
  readonly spent: readonly string[];
}

interface FirstFormat {
  readonly placed: string;
  readonly displaced: readonly string[];
}

export const isThere = (path: string): boolean => lstatSync(path, { throwIfNoEntry: false }) !== undefined;

function move(from: string, to: string): void {
  createFolder(dirname(to));
  renamePatiently(from, to);
}

/** Safe to cut short and run again. */
function undo({ place, incoming, outgoing }: Replacement): void {
  if (outgoing !== undefined && !isThere(outgoing)) return;
  if (incoming !== undefined && !isThere(incoming) && isThere(place)) move(place, incoming);
  if (outgoing === undefined) return;
  // Someone has put it there since.
  if (isThere(place)) move(place, `${place}.${timeStamp()}.bak`);
  move(outgoing, place);
}

function mapPaths({ what, replacements, made, spent }: Entry, map: (path: string) => string): Entry {
  const mapped = replacements.map(({ place, incoming, outgoing }) =>
    ({ place: map(place), incoming: incoming && map(incoming), outgoing: outgoing && map(outgoing) }));
  return { what, replacements: mapped, made: made.map(map), spent: spent.map(map) };
}

function fromFirstFormat({ placed, displaced }: FirstFormat): Entry {
  const outgoingOf = (name: string): string | undefined => (displaced.includes(name) ? join('.installing', 'old', name) : undefined);
  const others = displaced.filter((name) => name !== placed).map((name) => ({ place: name, outgoing: outgoingOf(name) }));
  const replacements = [...others, { place: placed, incoming: join('.installing', 'new'), outgoing: outgoingOf(placed) }];
  return { what: `The install of ${placed}`, replacements, made: [], spent: [] };
}

/** The one set of replacements that may be under way in a plugins folder. All but `exists` needs the lock. */
export class InstallJournal {
  /** It is deleted at the end, whatever the outcome. */
  readonly work: string;
  readonly file: string;
  private entry: Entry = { what: '', replacements: [], made: [], spent: [] };

  constructor(private readonly folder: string) {
    this.work = join(folder, '.installing');
    this.file = join(this.work, 'journal.json');
  }

  exists(): boolean {
    return existsSync(this.work);
  }

  /** Returns what releases the lock, if it was free. */
  tryLock(): (() => void) | undefined {
    return tryLock(`${this.work}.lock`, STALE_MS);
  }

  /** `made` is what the caller is about to make for it. */
  begin(what: string, made: readonly string[]): void {
    createFolder(this.work);
    this.write({ what, replacements: [], made, spent: [] });
  }

  /** Once it has returned, they stand. If it throws, `rollBack` is due. */
  commit(replacements: readonly Replacement[], spent: readonly string[]): void {
    const begun = this.entry;
    try {
      this.perform({ ...begun, replacements, spent });
    } catch (thrown) {
      if (codeOf(thrown) !== 'EXDEV') throw thrown;
      [...replacements].reverse().forEach(undo);
      this.perform(this.withCopies({ ...begun, replacements, spent }));
    }
    this.write({ ...this.entry, replacements: [], made: this.entry.spent });
    this.end();
  }

  /** Safe to cut short and run again. Says what it has taken back, if any rename had been planned. */
  rollBack(): string | undefined {
    if (!existsSync(this.file)) return void discard(this.work);
    const entry = this.read();
    [...entry.replacements].reverse().forEach(undo);
    // First, or a crash while a new copy is deleted would make the restored one look like the new.
    this.write({ ...entry, replacements: [] });
    this.end();
    return entry.replacements.length > 0 ? entry.what : undefined;
  }

  private perform(entry: Entry): void {
    this.write(entry);
    for (const { place, incoming, outgoing } of entry.replacements) {
      if (outgoing !== undefined) move(place, outgoing);
      if (incoming !== undefined) move(incoming, place);
    }
  }

  /** For when the plugins, the data and the backups are not on one disk: all is copied beforehand, and renamed only within its folder. */
  private withCopies({ what, replacements, made, spent }: Entry): Entry {
    const stamp = timeStamp();
    const beside = (place: string, role: string): string => join(dirname(place), `.${role}-${stamp}-${basename(place)}`);
    const near = replacements.map(({ place, incoming, outgoing }) =>
      ({ place, incoming: incoming && beside(place, 'incoming'), outgoing: outgoing && beside(place, 'outgoing') }));
    const entry = {
      what,
      made: [...made, ...near.flatMap(({ incoming }) => incoming ?? [])],
      spent: [...spent, ...near.flatMap(({ outgoing }) => outgoing ?? [])],
    };
    this.write({ ...entry, replacements: [] });
    replacements.forEach(({ place, incoming, outgoing }, index) => {
      if (outgoing !== undefined) copyVerbatim(place, outgoing);
      if (incoming !== undefined) copyVerbatim(incoming, near[index].incoming!);
    });
    return { ...entry, replacements: near };
  }

  private end(): void {
    this.entry.made.forEach(discard);
    discard(this.work);
  }

  private write(entry: Entry): void {
    const base = realpathSync.native(this.folder);
    writeAtomically(this.file, JSON.stringify({ version: 2, ...mapPaths(entry, (path) => relative(base, path)) }));
    this.entry = entry;
  }

  private read(): Entry {
    const stored = JSON.parse(readFileSync(this.file, 'utf8')) as Entry & FirstFormat & { version: number };
    if (stored.version > 2) throw new Error('A newer beanhost has begun it.');
    const base = realpathSync.native(this.folder);
    return mapPaths(stored.version === 1 ? fromFirstFormat(stored) : stored, (path) => resolve(base, path));
  }
}

/** Undefined if another process holds the lock. */
function tryToRecover(journal: InstallJournal, folder: string): Problem[] | undefined {
  if (!journal.exists() && !existsSync(stagesIn(folder))) return [];
  let release: (() => void) | undefined;
  try {
    release = journal.tryLock();
    if (!release) return undefined;
    const undone = journal.rollBack();
    // Only now, since the journal has put the new copies back in their stage.
    const staged = clearLeftStages(folder).join(', ');
    const what = undone ?? (staged && `The install of ${staged}`);
    if (!what) return [];
    return [{ code: 'install-interrupted', summary: `${what} in ${folder} was cut short, and has been undone.`, fix: 'try it again.' }];
  } catch (thrown) {
    if (!existsSync(journal.file)) return [];
    const summary = `An install in ${folder} was cut short, and cannot be undone: ${describeThrown(thrown)}`;
    return [{ code: 'install-interrupted', summary, fix: `move each "outgoing" of ${journal.file} back to its "place" by hand.` }];
  } finally {
    release?.();
  }
}

/** Undoes an install or a rollback whose process died, and says so. */
export const recoverInstalls = (folder: string): Problem[] => tryToRecover(new InstallJournal(folder), folder) ?? [];

/** The same, but it waits while another process renames or recovers: until then the folder may hold half of a change. */
export async function settleInstalls(folder: string): Promise<Problem[]> {
  const journal = new InstallJournal(folder);
  for (const deadline = Date.now() + WAIT_MS; ; await sleep(5 + Math.random() * 30)) {
    const problems = tryToRecover(journal, folder);
    if (problems || !existsSync(journal.file) || Date.now() > deadline) return problems ?? [];
  }
}
