// Makes a worker thread of the app look like a Node program, and runs the command line in it.
import { syncBuiltinESMExports } from 'node:module';
import threads from 'node:worker_threads';
import { setOwnArguments } from '../own-program';
import { SLOT, type ThreadData } from './shared';
import { useRealStreams } from './streams';

const { slots, interrupts, ownArgs, electronVersion } = threads.workerData as ThreadData;

/** Node gives a worker no signals. With no listener here, the main thread ends the process, even if this one is stuck in a loop. */
function hearInterrupts(): void {
  const note = (event: string | symbol, isHeard: boolean): unknown =>
    event === 'SIGINT' && Atomics.store(slots, SLOT.hearsInterrupt, Number(isHeard));
  process.on('newListener', (event) => note(event, true));
  process.on('removeListener', (event) => note(event, process.listenerCount('SIGINT') > 0));
  // The last listener may have gone while the message was on its way.
  interrupts.on('message', () => process.emit('SIGINT', 'SIGINT') || process.kill(process.pid, 'SIGINT')).unref();
}

/** Plugins ask `versions.electron` whether they can use Electron's API, and libraries ask `isMainThread` whether they are the worker. */
function hideSurroundings(): void {
  Reflect.deleteProperty(process.versions, 'electron');
  process.versions.electronRuntime = electronVersion;
  Object.assign(threads, { isMainThread: true, parentPort: null, workerData: null });
  syncBuiltinESMExports();
}

/** Electron 25 hands each uncaught error of a worker to Node twice in a row. No public hook comes before Node's listeners. */
function hearErrorsOnce(): void {
  const internals = process as unknown as { _fatalException(thrown: unknown, fromPromise: boolean): boolean };
  const handle = internals._fatalException;
  const justHeard = new Set<unknown>();
  internals._fatalException = (thrown, fromPromise) => {
    if (justHeard.has(thrown)) return true;
    justHeard.add(thrown);
    queueMicrotask(() => justHeard.clear());
    return handle.call(process, thrown, fromPromise);
  };
}

useRealStreams();
hearErrorsOnce();
hearInterrupts();
hideSurroundings();
setOwnArguments(ownArgs);
void import('../index');
