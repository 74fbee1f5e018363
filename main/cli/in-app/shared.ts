import { join } from 'node:path';
import { SHARE_ENV, Worker, type MessagePort } from 'node:worker_threads';

/** What the threads of a command tell the main thread, which runs no event loop and so takes no messages. */
export const SLOT = { hasEnded: 0, exitCode: 1, hearsInterrupt: 2 } as const;

export interface AppCommand {
  /** As the `beanhost` command line takes them. */
  readonly args: readonly string[];
  /** What must come before such arguments to start the app again. */
  readonly ownArgs: readonly string[];
}

export interface ThreadData extends AppCommand {
  /** In shared memory, indexed by `SLOT`. */
  readonly slots: Int32Array;
  /** Gets a message for each Ctrl+C. */
  readonly interrupts: MessagePort;
  readonly electronVersion: string | undefined;
}

export function startThread(name: 'watching-thread' | 'command-thread', workerData: ThreadData): Worker {
  return new Worker(join(__dirname, `${name}.js`), {
    workerData,
    transferList: [workerData.interrupts],
    argv: [...workerData.args],
    env: SHARE_ENV,
    // Not piped, since each thread opens the real streams.
    stdout: true,
    stderr: true,
  });
}
