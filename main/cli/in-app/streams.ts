import { createReadStream, fstatSync, writeSync } from 'node:fs';
import { Socket } from 'node:net';
import { Writable, type Readable } from 'node:stream';
import { isatty, ReadStream, WriteStream } from 'node:tty';

const FULL_PIPE_PAUSE_MS = 5;

function writeAll(fd: number, bytes: Buffer): void {
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeSync(fd, bytes, written);
    } catch (thrown) {
      if ((thrown as NodeJS.ErrnoException).code !== 'EAGAIN') throw thrown;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, FULL_PIPE_PAUSE_MS);
    }
  }
}

function openOutput(fd: number): Writable {
  const stream = isatty(fd) ? new WriteStream(fd) : new Writable({
    write(bytes: Buffer, _encoding, done) {
      try {
        writeAll(fd, bytes);
      } catch (thrown) {
        return done(thrown as Error);
      }
      done();
    },
  });
  return Object.assign(stream, { fd });
}

function openInput(fd: number): Readable {
  if (isatty(fd)) return new ReadStream(fd);
  const stats = fstatSync(fd);
  // A file stream's read of a silent pipe could not be given up at exit.
  if (stats.isFIFO() || stats.isSocket()) return new Socket({ fd, readable: true, writable: false });
  return createReadStream('', { fd, autoClose: false });
}

/** A worker's own standard streams pass through the main thread's event loop, which does not run. These go straight to the system. */
export function useRealStreams(): void {
  [openInput, openOutput, openOutput].forEach((open, fd) => {
    let stream: Readable | Writable | undefined;
    const get = (): Readable | Writable => (stream ??= open(fd));
    Object.defineProperty(process, ['stdin', 'stdout', 'stderr'][fd], { configurable: true, enumerable: true, get });
  });
}
