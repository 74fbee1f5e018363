// The installed app can't run as Node, and Chromium, which starts as soon as the app's script returns, needs a display and a profile.
// So for a command the script never returns: the main thread waits here, and the command line runs in a worker thread.
import { runInNewContext } from 'node:vm';
import { MessageChannel } from 'node:worker_threads';
import { SLOT, startThread, type AppCommand } from './shared';

const INTERRUPTED = 130;

/** False if Ctrl+C came first. With no event loop, `breakOnSigint` is the only way to hear of that. */
function waitForEnd(slots: Int32Array): boolean {
  try {
    runInNewContext('wait()', { wait: () => Atomics.wait(slots, SLOT.hasEnded, 0) }, { breakOnSigint: true });
    return true;
  } catch (thrown) {
    if ((thrown as NodeJS.ErrnoException).code === 'ERR_SCRIPT_EXECUTION_INTERRUPTED') return false;
    throw thrown;
  }
}

/** Blocks until the command has ended, and gives its exit code. */
export function runCommand(command: AppCommand): number {
  const slots = new Int32Array(new SharedArrayBuffer(Object.keys(SLOT).length * Int32Array.BYTES_PER_ELEMENT));
  const { port1: sender, port2: interrupts } = new MessageChannel();
  startThread('watching-thread', { ...command, slots, interrupts, electronVersion: process.versions.electron });
  while (!waitForEnd(slots)) {
    if (!Atomics.load(slots, SLOT.hearsInterrupt)) {
      // As Node does. A shell stops its script only for a program that the signal itself has ended.
      if (process.platform !== 'win32') process.kill(process.pid, 'SIGINT');
      return INTERRUPTED;
    }
    sender.postMessage(null);
  }
  return Atomics.load(slots, SLOT.exitCode);
}
