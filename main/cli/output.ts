import { writeSync } from 'node:fs';

type StreamName = 'stdout' | 'stderr';

const opened = new Map<StreamName, NodeJS.WriteStream>();
const openers = { stdout: openerOf('stdout'), stderr: openerOf('stderr') };

/** Node makes its streams on first use, which takes milliseconds, so they are only watched and never opened here. */
function openerOf(name: StreamName): () => NodeJS.WriteStream {
  const { get, value } = Object.getOwnPropertyDescriptor(process, name)!;
  return () => {
    // A reader that has gone, as in `beanhost graph | head`, is no failure of ours.
    if (!opened.has(name)) opened.set(name, (get?.call(process) ?? value).on('error', () => {}));
    return opened.get(name)!;
  };
}

function route(name: StreamName, to: StreamName): void {
  Object.defineProperty(process, name, { configurable: true, enumerable: true, get: openers[to] });
}

/** Call before anything is printed, so that `exit` knows what to wait for. */
export function watchOutput(): void {
  route('stdout', 'stdout');
  route('stderr', 'stderr');
}

/** From now on standard output holds only what `printResult` writes. All else goes to standard error. */
export function reserveStandardOutput(): void {
  route('stdout', 'stderr');
}

/** Writes a line to the real standard output. */
export function printResult(text: string): void {
  let rest = Buffer.from(`${text}\n`);
  // A Windows console needs the stream to turn UTF-8 into its own encoding.
  if (process.platform !== 'win32' && !opened.has('stdout')) {
    try {
      rest = rest.subarray(writeSync(1, rest));
    } catch {
      // The stream can wait for a full pipe.
    }
  }
  if (rest.length > 0) openers.stdout().write(rest);
}

/** Ends the process once all output has left it, whatever sockets or threads a plugin has left open. */
export async function exit(code: number): Promise<never> {
  await Promise.all([...opened.values()].map((stream) => new Promise((done) => stream.write('', done))));
  process.exit(code);
}
