import {
  closeSync,
  existsSync,
  fchmodSync,
  fsyncSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { ContainerError } from '../../../container';
import { describeThrown } from '../../../container/hosting';
import { removeTree } from './plain-fs';

/** The system's name for a failure, such as `ENOENT`. */
export function codeOf(thrown: unknown): string | undefined {
  return (thrown as NodeJS.ErrnoException | undefined)?.code;
}

/** A failed write in the user's terms. */
export function writeError(thrown: unknown, path: string): ContainerError {
  if (thrown instanceof ContainerError) return thrown;
  const error = (code: string, reason: string, fix: string): ContainerError =>
    new ContainerError({ code, summary: `Cannot write ${path}: ${reason}.`, fix }, { cause: thrown });
  switch (codeOf(thrown)) {
    case 'ENOSPC':
    case 'EDQUOT':
      return error('disk-full', 'the disk is full', 'free some space and try again. What was stored before is unchanged.');
    case 'EFBIG':
      return error('disk-full', 'the disk is full, or allows no file that large', 'free some space, or store less.');
    case 'EROFS':
    case 'EACCES':
    case 'EPERM':
      return error(
        'read-only',
        'the place is read-only, or you lack the permission',
        'make it writable, or choose another with --home.',
      );
    case 'ENOTDIR':
    case 'EEXIST':
      return error(
        'write-failed',
        'a file is where a folder should be',
        'move that file away, or choose another place with --home.',
      );
    default:
      return error('write-failed', describeThrown(thrown), 'check the disk and try again. What was stored before is unchanged.');
  }
}

/** Throws the system's own error. Node's recursive `mkdir` reports a read-only mount, among others, as `ENOENT`. */
export function makeFolders(path: string): void {
  try {
    mkdirSync(path, { recursive: true });
  } catch (thrown) {
    if (codeOf(thrown) !== 'ENOENT') throw thrown;
    let missing = path;
    while (dirname(missing) !== missing && !existsSync(dirname(missing))) missing = dirname(missing);
    try {
      mkdirSync(missing);
    } catch (cause) {
      if (codeOf(cause) !== 'EEXIST') throw cause;
    }
    mkdirSync(path, { recursive: true });
  }
}

export function createFolder(path: string): void {
  try {
    makeFolders(path);
  } catch (thrown) {
    throw writeError(thrown, path);
  }
}

/** For leftovers, whose removal must not hide the outcome of the work that left them. */
export function discard(path: string): void {
  try {
    removeTree(path);
  } catch {
    // It only takes up space.
  }
}

const temporaryFolders: string[] = [];

/** A new folder that is removed when the process ends. */
export function temporaryFolder(): string {
  const parent = (require('node:os') as typeof import('node:os')).tmpdir();
  try {
    const folder = realpathSync.native(mkdtempSync(join(parent, 'beanhost-')));
    // One listener for all, as Node warns of more than ten.
    if (temporaryFolders.push(folder) === 1) process.once('exit', () => temporaryFolders.forEach(discard));
    return folder;
  } catch (thrown) {
    throw writeError(thrown, parent);
  }
}

export function sleepSync(ms: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}

/** Windows refuses a rename for as long as a reader, an indexer or a virus scanner has either path open. */
export function renamePatiently(from: string, to: string): void {
  for (let wait = 5; ; wait *= 2) {
    try {
      return renameSync(from, to);
    } catch (thrown) {
      if (process.platform !== 'win32' || wait > 1500 || !['EPERM', 'EACCES', 'EBUSY'].includes(codeOf(thrown) ?? '')) throw thrown;
      sleepSync(wait);
    }
  }
}

/** Makes a rename last through a power cut, on the systems that can open a folder. */
function flushFolder(folder: string): void {
  try {
    const descriptor = openSync(folder, 'r');
    try {
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
  } catch {
    // Windows and some network drives cannot.
  }
}

const beside = (target: string): string => join(dirname(target), `.${basename(target)}.tmp`);

/**
 * Leaves the old content or the new, whenever the process dies. A linked file stays linked, and permissions are kept.
 * Without `draftOf` the caller must be the only writer: the temporary file has one name, so that crashes cannot pile them up.
 * Without `flush` it is quicker, but a power cut may lose or empty the file.
 */
export function writeAtomically(
  file: string, content: string | Uint8Array, mode?: number, draftOf: typeof beside = beside, flush = true,
): void {
  const existing = statSync(file, { throwIfNoEntry: false });
  const permissions = mode ?? existing?.mode;
  const target = existing?.isFile() ? realpathSync(file) : file;
  const temporary = draftOf(target);
  try {
    rmSync(temporary, { force: true });
    const descriptor = openSync(temporary, 'wx');
    try {
      if (permissions !== undefined && process.platform !== 'win32') fchmodSync(descriptor, permissions);
      writeFileSync(descriptor, content);
      if (flush) fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    renamePatiently(temporary, target);
  } catch (thrown) {
    discard(temporary);
    throw thrown;
  }
  if (flush) flushFolder(dirname(target));
}

/** The time, fit for a file name. */
export function timeStamp(): string {
  return new Date().toISOString().replace(/[:.]/g, '-');
}
