import { ContainerError } from '../../../container';
import { finishesWithin } from '../base/timers';
import type { HostParts } from '../host-parts';
import { hostClosed, hostOpened } from '../supervision/process-watch';
import { runAsHost } from '../supervision/whose-code';
import { HostedContext } from './hosted-context';

/** How long a call that is under way may hold up a reload or a close. */
const CALL_GRACE_MS = 2000;

/** Starts, reloads and closes, one at a time, and lets calls in only while there is a context to take them. */
export class LifeCycle {
  /** It may be starting, or have closed. */
  latest: HostedContext | undefined;
  readonly beforeClose = new Set<() => Promise<void>>();
  private queue: Promise<unknown> = Promise.resolve();
  private waitingReload: Promise<void> | undefined;
  private closing: Promise<void> | undefined;
  /** Set from when a context stops taking calls until the next one does. */
  private pause: Promise<unknown> | undefined;

  /** `onStarted` is told of each start that succeeds, with the time at which it began. */
  constructor(private readonly parts: HostParts, private readonly onStarted: (began: number) => void) {}

  get isClosing(): boolean {
    return this.closing !== undefined;
  }

  /** Reloads that are asked for before one has begun share it. The first is the start. */
  reload(): Promise<void> {
    if (this.closing) return Promise.reject(notRunning());
    const reloading = (this.waitingReload ??= this.enqueue(async () => {
      this.waitingReload = undefined;
      if (!this.closing) await this.replaceContext();
    }));
    if (!this.latest) this.pause ??= reloading;
    return reloading;
  }

  /** A reload of its own, with work to do while no plugin runs. If that throws, nothing is started. */
  reloadAround(whileStopped: () => void | Promise<void>): Promise<void> {
    return this.closing ? this.closing.then(whileStopped) : this.enqueue(() => this.replaceContext(whileStopped));
  }

  close(): Promise<void> {
    this.latest?.cancel();
    return (this.closing ??= this.enqueue(() => this.replaceContext().finally(() => hostClosed(this))));
  }

  /** The running context. Throws if there is none. */
  get running(): HostedContext {
    if (this.latest?.status === 'running') return this.latest;
    throw notRunning();
  }

  /** The latest context, once it is no longer starting or closing. */
  async settled(): Promise<HostedContext | undefined> {
    for (let waited; this.pause && this.pause !== waited;) await (waited = this.pause).catch(() => {});
    return this.latest;
  }

  /** Runs what a person has asked for. During a start it waits for the new context. */
  async request<T>(work: (hosted: HostedContext) => T | Promise<T>): Promise<T> {
    if (this.pause) await this.settled();
    const { running } = this;
    const { requests } = this.parts;
    const result = Promise.resolve().then(() => work(running));
    requests.add(result);
    return result.finally(() => requests.delete(result));
  }

  private enqueue(step: () => Promise<void>): Promise<void> {
    const done = runAsHost(() => this.queue.then(step));
    this.queue = done.catch(() => {});
    return done;
  }

  private async replaceContext(whileStopped?: () => void | Promise<void>): Promise<void> {
    if (this.latest?.status === 'running') await this.runHooks();
    const replacing = (async (): Promise<void> => {
      await this.awaitRequests();
      await this.latest?.close();
      await whileStopped?.();
      if (!this.closing) await this.start();
    })();
    this.pause = replacing;
    try {
      await replacing;
    } finally {
      this.pause = undefined;
    }
  }

  private async start(): Promise<void> {
    // Rounded up, since file times have fractions.
    const began = Date.now() + 1;
    hostOpened(this);
    let next: HostedContext | undefined = new HostedContext(this.parts);
    while (next) {
      this.latest = next;
      if (this.closing) next.cancel();
      next = await next.start();
    }
    if (!this.closing) this.onStarted(began);
  }

  private async runHooks(): Promise<void> {
    await Promise.all([...this.beforeClose].map(async (hook) => {
      try {
        await hook();
      } catch (thrown) {
        this.parts.warnOf(thrown, 'A hook that runs before closing failed');
      }
    }));
  }

  private async awaitRequests(): Promise<void> {
    const { requests } = this.parts;
    if (requests.size === 0) return;
    await finishesWithin(CALL_GRACE_MS, Promise.allSettled(requests));
    requests.clear();
  }
}

function notRunning(): ContainerError {
  const fix = 'await start() first, and use it only until close().';
  return new ContainerError({ code: 'host-not-running', summary: 'The host is not running.', fix });
}
