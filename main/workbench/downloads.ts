import { clearTimeout, setTimeout } from '../host/base/timers';
import type { Caller } from './connection';
import type { FetchOptions, FetchProgress } from './protocol';

const PROGRESS_EVERY_MS = 100;

/** Some of a window's work on the network. It ends when the window cancels it, closes or reloads. */
export class Downloads {
  private readonly running = new Set<AbortController>();

  constructor(private readonly caller: Caller) {
    caller.gone.addEventListener('abort', () => this.cancel());
  }

  async run<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const controller = new AbortController();
    if (this.caller.gone.aborted) controller.abort();
    this.running.add(controller);
    try {
      return await work(controller.signal);
    } finally {
      this.running.delete(controller);
    }
  }

  /** The same, and the window is told how far it is. */
  async runShown<T>(work: (options: FetchOptions) => Promise<T>): Promise<T> {
    let latest: FetchProgress;
    let timer: NodeJS.Timeout | undefined;
    const tell = (): void => {
      timer = undefined;
      this.caller.push({ kind: 'download', progress: latest });
    };
    const onProgress = (progress: FetchProgress): void => {
      latest = progress;
      timer ??= setTimeout(tell, PROGRESS_EVERY_MS);
    };
    try {
      return await this.run((signal) => work({ signal, onProgress }));
    } finally {
      clearTimeout(timer);
    }
  }

  cancel(): void {
    for (const controller of this.running) controller.abort();
  }
}
