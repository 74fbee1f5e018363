// Writing a large `values.json` anew for each change would make filling it quadratic. So a change is written over the file's closing
// brackets instead. The file stays plain JSON, in which the last of two equal keys counts, so every beanhost reads it rightly.
//
// A process adds only to a file that it has written itself. One that takes the lock from a paused writer therefore makes a new
// file, and what the paused one then writes lands in the old.
import { closeSync, constants, fdatasyncSync, fstatSync, ftruncateSync, openSync, readSync, writeSync } from 'node:fs';

/** Below this a whole file costs no more than an addition, and stays tidy for those who read it. */
export const LARGE_FILE = 16_384;

const tailWith = (stamp: string): string => `\n  },\n  "stamp": "${stamp}"\n}\n`;
const STAMP_LENGTH = 10;
const TAIL_LENGTH = tailWith('').length + STAMP_LENGTH;

/** A file's size and time may both stay the same through a change. Its stamp does not: an earlier beanhost drops it. */
export function newTail(): string {
  return tailWith(Math.random().toString(36).slice(2, 2 + STAMP_LENGTH).padEnd(STAMP_LENGTH, '0'));
}

export interface FileState {
  readonly size: number;
  readonly tail: string;
  /** Differs after any change. */
  readonly mark: string;
}

function stateOfOpen(descriptor: number): FileState | undefined {
  const { ino, size, mtimeMs } = fstatSync(descriptor);
  if (size < LARGE_FILE) return undefined;
  const bytes = Buffer.alloc(TAIL_LENGTH);
  readSync(descriptor, bytes, 0, TAIL_LENGTH, size - TAIL_LENGTH);
  const tail = bytes.toString();
  return tail.includes('"stamp"') ? { size, tail, mark: `${ino}/${size}/${mtimeMs}/${tail}` } : undefined;
}

/** Undefined if it fails, since the caller then takes the slow way, which says why. */
function attempt<T>(file: string, flags: number, work: (descriptor: number) => T): T | undefined {
  let descriptor: number | undefined;
  try {
    // Not blocking, or a pipe under that name would hang the process.
    descriptor = openSync(file, flags | (constants.O_NONBLOCK ?? 0));
    return work(descriptor);
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Only a large file with a stamp has one. */
export function stateOf(file: string): FileState | undefined {
  return attempt(file, constants.O_RDONLY, stateOfOpen);
}

/** Puts `ending` in place of the tail of a file that is still in the state `before`. If that fails, it gives no new state. */
export function replaceTail(file: string, before: FileState, ending: Buffer, holdsLock: () => boolean): FileState | undefined {
  return attempt(file, constants.O_RDWR, (descriptor) => {
    if (stateOfOpen(descriptor)?.mark !== before.mark || !holdsLock()) return undefined;
    const position = before.size - TAIL_LENGTH;
    try {
      for (let done = 0; done < ending.length; ) done += writeSync(descriptor, ending, done, ending.length - done, position + done);
      const isSeenByOthers = holdsLock();
      fdatasyncSync(descriptor);
      return isSeenByOthers ? stateOfOpen(descriptor) : undefined;
    } catch (thrown) {
      ftruncateSync(descriptor, before.size);
      writeSync(descriptor, before.tail, position);
      throw thrown;
    }
  });
}
