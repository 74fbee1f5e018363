// A lock is a folder. A process puts a claim in it, and holds the lock if it then sees no other live claim. Each claim has
// a name of its own, so clearing a dead process's can never remove a live one, and nobody waits for a killed holder.
//
// A writer's claim is a folder, from which its new file is renamed into place. Clearing that claim makes the rename fail, so the
// lock can safely be taken from a writer that is paused. A claim that is a plain file has no such guard, and is left to its holder.
import { closeSync, existsSync, mkdirSync, openSync, readdirSync, readFileSync, rmdirSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { ContainerError, type Problem } from '../../../container';
import { sleep } from '../base/timers';
import { codeOf, discard, makeFolders, sleepSync, writeAtomically, writeError } from './disk';
import { createLink } from './links';

/** A write takes milliseconds. The holder of a claim this old is paused, or has died where we cannot see it. */
const WRITE_STALE_MS = 10_000;
/** For a claim that is a file, on systems that do not tell whether its process id has been used again. */
const UNGUARDED_STALE_MS = 60 * 60_000;
const WAIT_MS = 15_000;
const LONG_WAIT_MS = 60_000;
const TRIES = 3;

/** A process that has died keeps its id until its parent collects it, which in a container may be never. */
function isZombie(pid: number): boolean {
  try {
    return process.platform === 'linux' && /\) [ZX] [^)]*$/.test(readFileSync(`/proc/${pid}/stat`, 'latin1'));
  } catch {
    return false;
  }
}

export function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0) && !isZombie(pid);
  } catch (thrown) {
    return codeOf(thrown) === 'EPERM';
  }
}

/** When the process began, by the clock, where the system tells. */
function startOf(pid: number): number | undefined {
  if (process.platform !== 'linux') return undefined;
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
    const hundredthsAfterBoot = Number(stat.slice(stat.lastIndexOf(')') + 2).split(' ')[19]);
    const bootSeconds = Number(/^btime (\d+)/m.exec(readFileSync('/proc/stat', 'latin1'))?.[1]);
    return bootSeconds * 1000 + hundredthsAfterBoot * 10 || undefined;
  } catch {
    return undefined;
  }
}

const machine = (): string => encodeURIComponent((require('node:os') as typeof import('node:os')).hostname());

/** A name that tells which process has made something. */
export const newClaimName = (): string => `${process.pid}-${Math.random().toString(36).slice(2)}@${machine()}`;

/** Whether whoever made that file or folder, under a name from `newClaimName`, may still be at work. */
export function isLive(claim: string, staleMs: number): boolean {
  const [, pid, where] = /^(\d+)-\w+@(.*)$/.exec(basename(claim)) ?? [];
  const isLocal = where === machine();
  if (!pid || (isLocal && !isAlive(Number(pid)))) return false;
  const stats = statSync(claim, { throwIfNoEntry: false });
  if (!stats) return false;
  const age = Math.abs(Date.now() - stats.mtimeMs);
  if (age < staleMs) return true;
  if (stats.isDirectory() || !isLocal) return false;
  const start = startOf(Number(pid));
  // Some file systems round their times down by two seconds.
  return start === undefined ? age < UNGUARDED_STALE_MS : start <= stats.mtimeMs + 2000;
}

function withdraw(claim: string): void {
  discard(claim);
  try {
    rmdirSync(dirname(claim));
  } catch {
    // Another claim is in it.
  }
}

function clearOthers(claim: string, staleMs: number): boolean {
  for (const name of readdirSync(dirname(claim))) {
    const other = join(dirname(claim), name);
    if (name === basename(claim)) continue;
    if (isLive(other, staleMs)) return false;
    rmSync(other, { force: true, recursive: true });
  }
  return true;
}

/** Returns the path of the claim, if the lock was free. */
function tryClaim(folder: string, staleMs: number, make: (claim: string) => void): string | undefined {
  const claim = join(folder, newClaimName());
  try {
    makeFolders(folder);
    make(claim);
    if (clearOthers(claim, staleMs)) return claim;
  } catch (thrown) {
    // The last holder removed the folder in between, or a paused one woke while its claim was cleared.
    const isRace = codeOf(thrown) === 'ENOTEMPTY' || (codeOf(thrown) === 'ENOENT' && existsSync(dirname(folder)));
    if (!isRace) {
      withdraw(claim);
      throw thrown;
    }
  }
  return void withdraw(claim);
}

/** Takes the lock if it is free, and returns what releases it. `staleMs` is how long a holder on another machine may keep it. */
export function tryLock(folder: string, staleMs: number): (() => void) | undefined {
  const claim = tryClaim(folder, staleMs, (path) => closeSync(openSync(path, 'wx')));
  return claim === undefined ? undefined : () => withdraw(claim);
}

function lockedProblem(what: string): Problem {
  return {
    code: 'locked',
    summary: `Another beanhost process is changing ${what}, and has not finished.`,
    fix: 'try again, or close the other process.',
  };
}

export function lockedError(what: string): ContainerError {
  return new ContainerError(lockedProblem(what));
}

/** As `tryLock`, but waits for up to a minute. `what` is what the lock guards. */
export async function awaitLock(take: () => (() => void) | undefined, what: string): Promise<() => void> {
  for (const deadline = Date.now() + LONG_WAIT_MS; Date.now() < deadline; await sleep(20 + Math.random() * 60)) {
    try {
      const release = take();
      if (release) return release;
    } catch (thrown) {
      throw writeError(thrown, what);
    }
  }
  throw lockedError(what);
}

/** Another process has taken the lock, and nothing was written. */
export class LockLost extends ContainerError {}

/** As `writeAtomically`, but throws `LockLost` once the lock is another's. */
export type LockedWrite = (file: string, content: string | Uint8Array, mode?: number, flush?: boolean) => void;

/** A rename cannot leave its disk. So the draft lies beside the target, and is reached by a link that goes with the claim. */
function draftOnDiskOf(target: string, claim: string): string {
  const link = join(claim, `to-${basename(target)}`);
  if (!existsSync(link)) createLink(dirname(target), link, { absolute: true });
  return join(link, `.${basename(target)}.${basename(claim)}.tmp`);
}

function writeThrough(claim: string, ...[file, content, mode, flush]: Parameters<LockedWrite>): void {
  try {
    try {
      writeAtomically(file, content, mode, () => join(claim, 'draft'), flush);
    } catch (thrown) {
      if (codeOf(thrown) !== 'EXDEV') throw thrown;
      writeAtomically(file, content, mode, (target) => draftOnDiskOf(target, claim), flush);
    }
  } catch (thrown) {
    // The draft goes a moment before the claim does.
    throw codeOf(thrown) === 'ENOENT' || !existsSync(claim) ? new LockLost(lockedProblem(file)) : thrown;
  }
}

export const lockNameOf = (file: string): string => `.${basename(file)}.lock`;

function waitForClaim(file: string): string {
  const folder = join(dirname(file), lockNameOf(file));
  const deadline = Date.now() + WAIT_MS;
  for (;;) {
    const claim = tryClaim(folder, WRITE_STALE_MS, mkdirSync);
    if (claim !== undefined) return claim;
    if (Date.now() > deadline) throw lockedError(file);
    // At random, or two processes could keep stepping back for each other.
    sleepSync(0.2 + Math.random() * 3);
  }
}

/** Runs a short, synchronous piece of work while no other process writes `file`. If `write` finds the lock lost, it is run again. */
export function withFileLock<T>(file: string, work: (write: LockedWrite, holdsLock: () => boolean) => T): T {
  for (let tries = 0; tries < TRIES; tries++) {
    const claim = waitForClaim(file);
    try {
      return work((...what) => writeThrough(claim, ...what), () => existsSync(claim));
    } catch (thrown) {
      if (!(thrown instanceof LockLost)) throw thrown;
    } finally {
      withdraw(claim);
    }
  }
  throw lockedError(file);
}
