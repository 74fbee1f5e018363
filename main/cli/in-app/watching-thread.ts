// Starts the command's thread, and wakes the main thread when that has ended. Only a thread with an event loop is told of a worker's end.
import { workerData } from 'node:worker_threads';
import { SLOT, startThread, type ThreadData } from './shared';
import { useRealStreams } from './streams';

const data = workerData as ThreadData;
const { slots } = data;

useRealStreams();
startThread('command-thread', data)
  .on('error', (error) => console.error(error))
  .on('exit', (code) => {
    Atomics.store(slots, SLOT.exitCode, code);
    Atomics.store(slots, SLOT.hasEnded, 1);
    Atomics.notify(slots, SLOT.hasEnded);
    // Sleeps for good: a thread that is being taken apart while the process exits can crash it.
    Atomics.wait(slots, SLOT.hasEnded, 1);
  });
