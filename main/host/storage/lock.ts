// A lock is a folder. A process puts a claim in it, and holds the lock if it then sees no other live claim. Each claim has
// a name of its own, so clearing a dead process's can never remove a live one, and nobody waits for a killed holder.
import { closeSync, mkdirSync, openSync, readdirSync, readFileSync, rmdirSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { ContainerError } from '../../../container';
import { codeOf, sleepSync } from './disk';

/** A write takes milliseconds. A claim this old names a process id that was used again, or one on another machine. */
const WRITE_STALE_MS = 10_000;
const WAIT_MS = 15_000;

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

const machine = (): string => encodeURIComponent((require('node:os') as typeof import('node:os')).hostname());

function isLive(folder: string, claim: string, staleMs: number): boolean {
  const [, pid, where] = /^(\d+)-\w+@(.*)$/.exec(claim) ?? [];
  if (!pid || (where === machine() && !isAlive(Number(pid)))) return false;
  const stats = statSync(join(folder, claim), { throwIfNoEntry: false });
  return stats !== undefined && Math.abs(Date.now() - stats.mtimeMs) < staleMs;
}

function withdraw(folder: string, claim: string): void {
  rmSync(join(folder, claim), { force: true });
  try {
    rmdirSync(folder);
  } catch {
    // Another claim is in it.
  }
}

/** Takes the lock if it is free, and returns what releases it. */
export function tryLock(folder: string, staleMs: number): (() => void) | undefined {
  const claim = `${process.pid}-${Math.random().toString(36).slice(2)}@${machine()}`;
  try {
    mkdirSync(folder, { recursive: true });
    closeSync(openSync(join(folder, claim), 'wx'));
  } catch (thrown) {
    // The last holder removed the folder in between.
    if (codeOf(thrown) === 'ENOENT' && statSync(dirname(folder)).isDirectory()) return undefined;
    throw thrown;
  }
  for (const other of readdirSync(folder)) {
    if (other === claim) continue;
    if (isLive(folder, other, staleMs)) return void withdraw(folder, claim);
    rmSync(join(folder, other), { force: true, recursive: true });
  }
  return () => withdraw(folder, claim);
}

export function lockedError(what: string): ContainerError {
  return new ContainerError({
    code: 'locked',
    summary: `Another beanhost process is changing ${what}, and has not finished.`,
    fix: 'try again, or close the other process.',
  });
}

/** Runs a short, synchronous piece of work while no other process writes `file`. */
export function withFileLock<T>(file: string, work: () => T): T {
  const folder = join(dirname(file), `.${basename(file)}.lock`);
  const deadline = Date.now() + WAIT_MS;
  for (;;) {
    const release = tryLock(folder, WRITE_STALE_MS);
    if (release) {
      try {
        return work();
      } finally {
        release();
      }
    }
    if (Date.now() > deadline) throw lockedError(file);
    // At random, or two processes could keep stepping back for each other.
    sleepSync(0.2 + Math.random() * 3);
  }
}
