import { now } from '../base/clock';
import { ContainerError } from '../base/errors/errors';
import { isUnderInspector } from '../base/inspector';
import { clearTimeout, LONGEST_TIMER_MS, setTimeout } from '../base/timers';
import type { Creation } from '../creation/creation';

interface Account {
  /** Waiting that has ended. */
  spent: number;
  /** When the present wait began, and how many promises it is for. */
  since: number;
  open: number;
}

const STALE_GRACE_MS = 2000;

/** Bounds how long each owner's promises may take in all, over one start or close. */
export class Deadlines {
  private readonly accounts = new Map<string, Account>();
  private readonly timers = new Set<NodeJS.Timeout>();
  private busyMs = 0;
  private busySince: number | undefined;

  constructor(private readonly timeoutMs: number) {}

  /** Stands still while the container works, so that no one is charged for the others' starts. */
  private get clock(): number {
    return (this.busySince ?? now()) - this.busyMs;
  }

  /** How long the present stretch of work has run. */
  get stretchMs(): number {
    return this.busySince === undefined ? 0 : now() - this.busySince;
  }

  beginStretch(): void {
    this.busySince = now();
  }

  endStretch(): void {
    this.busyMs += this.stretchMs;
    this.busySince = undefined;
  }

  limit(owner: string, promise: Promise<unknown>, what: string): Promise<unknown> {
    const account = this.accounts.get(owner) ?? { spent: 0, since: 0, open: 0 };
    this.accounts.set(owner, account);
    if (account.open++ === 0) account.since = this.clock;
    const left = (): number => this.timeoutMs - account.spent - (this.clock - account.since);
    let timer: NodeJS.Timeout;
    const expiry = new Promise<never>((_, reject) => {
      const wait = (ms: number): void => {
        timer = setTimeout(() => {
          this.timers.delete(timer);
          if (left() > 0) wait(left());
          // The time may have been spent at a breakpoint.
          else if (isUnderInspector()) wait(this.timeoutMs);
          else reject(this.expired(what));
        }, Math.min(Math.max(ms, 1), LONGEST_TIMER_MS));
        this.timers.add(timer);
      };
      wait(left());
    });
    return Promise.race([promise, expiry]).finally(() => {
      clearTimeout(timer);
      this.timers.delete(timer);
      if (--account.open === 0) account.spent += this.clock - account.since;
    });
  }

  /** A bean that has gone stale gets a moment to finish, and no more: it may be waiting for one that has been destroyed. */
  unlessStale(creation: Creation, promise: Promise<unknown>): Promise<unknown> {
    let timer: NodeJS.Timeout | undefined;
    return new Promise((resolve, reject) => {
      creation.onStale = () => void (timer = setTimeout(resolve, Math.min(this.timeoutMs / 2, STALE_GRACE_MS)));
      if (creation.stale) creation.onStale();
      promise.then(resolve, reject);
    }).finally(() => {
      creation.onStale = undefined;
      clearTimeout(timer);
    });
  }

  cancel(): void {
    for (const timer of this.timers) clearTimeout(timer);
  }

  private expired(what: string): ContainerError {
    return new ContainerError({
      code: 'timeout',
      summary: `${what} did not finish within ${this.timeoutMs} ms.`,
      fix: 'make sure that its promise settles, or allow more time with --set beanhost.startTimeoutMs=N.',
    });
  }
}
