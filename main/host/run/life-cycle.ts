import { existsSync } from 'node:fs';
import { ContainerError } from '../../../container';
import type { HostParts } from '../host-parts';
import { stagesIn } from '../plugins/install/stages';
import type { Call } from '../supervision/calls';
import { hostClosed, hostOpened } from '../supervision/process-watch';
import { runAsHost } from '../supervision/whose-code';
import { HostedContext, type Restart } from './hosted-context';
import { noteOwnChanges } from './own-changes';
import type { ChangeRequest } from './plugin-change';

const NOT_LIVE: Restart = { reason: 'the application has "configure" among its options, and not "live: true"' };

/** Starts, changes, reloads and closes, one at a time, and lets calls in only while there is a context to take them. */
export class LifeCycle {
  /** It may be starting, or have closed. */
  latest: HostedContext | undefined;
  readonly beforeClose = new Set<() => Promise<void>>();
  private queue: Promise<unknown> = Promise.resolve();
  private waitingReload: Promise<void> | undefined;
  private closing: Promise<void> | undefined;
  /** Set from when a context stops taking calls until the next one does. */
  private pause: Promise<unknown> | undefined;
  /** Set while calls are held over several changes. */
  private hold: Promise<unknown> | undefined;

  /** `onStarted` is told of each start that succeeds, with the time at which it began. */
  constructor(private readonly parts: HostParts, private readonly onStarted: (began: number) => void) {}

  get isClosing(): boolean {
    return this.closing !== undefined;
  }

  /** Reloads that are asked for before one has begun share it. The first is the start. */
  reload(restart?: Restart): Promise<void> {
    if (this.closing) return Promise.reject(notRunning());
    const reloading = (this.waitingReload ??= this.enqueue(async () => {
      this.waitingReload = undefined;
      if (!this.closing) await this.replaceContext(restart);
    }));
    if (!this.latest) this.pause ??= reloading;
    return reloading;
  }

  /** Brings the running context up to date with the plugins, in place where that can be done. */
  change(request: ChangeRequest): Promise<void> {
    const { configure, live = !configure } = this.parts.options;
    const { whileStopped } = request;
    const restart = configure ? NOT_LIVE : undefined;
    if (!whileStopped && (this.closing || !this.latest || !live)) return this.reload(this.latest && restart);
    if (this.closing) return this.closing.then(whileStopped);
    return this.enqueue(() => {
      const { latest } = this;
      const isLive = live && !this.closing && latest?.status === 'running';
      return isLive ? this.changeInPlace(latest, request) : this.replaceContext(live ? undefined : restart, whileStopped);
    });
  }

  /** Stops those plugins, does the work, and starts them from what is then on the disk, also if the work throws. */
  async whileStopped(ids: readonly string[], work: () => Promise<void>): Promise<void> {
    let working: Promise<void> | undefined;
    await this.change({ ids, whileStopped: () => (working = work()).catch(() => {}) });
    noteOwnChanges(this.parts, this.latest, ids);
    await working;
  }

  /** Runs the hooks once, and then lets no call in until the work has ended, whatever changes it makes. */
  async withoutCalls<T>(work: () => Promise<T>): Promise<T> {
    if (this.latest?.status === 'running') await this.runHooks();
    const result = Promise.resolve().then(work);
    this.hold = result.catch(() => {});
    try {
      return await result;
    } finally {
      this.hold = undefined;
    }
  }

  close(): Promise<void> {
    this.latest?.cancel();
    this.parts.presence.stopWaiting();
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

  /** Waits for a reload or a change that is under way, and rejects if that does. */
  async ready(): Promise<void> {
    for (let waited; this.pause && this.pause !== waited;) await (waited = this.pause);
  }

  /** Runs what a person has asked for. During a start or a change it waits. */
  async request<T>(work: (hosted: HostedContext, call: Call) => T | Promise<T>): Promise<T> {
    while (this.hold) await this.hold;
    if (this.pause) await this.settled();
    const { running } = this;
    return this.parts.calls.run((call) => work(running, call));
  }

  private enqueue(step: () => Promise<void>): Promise<void> {
    const done = runAsHost(() => this.queue.then(step));
    this.queue = done.catch(() => {});
    return done;
  }

  private async replaceContext(restart?: Restart, whileStopped?: ChangeRequest['whileStopped']): Promise<void> {
    if (this.latest?.status === 'running') await this.runHooks();
    await this.paused(async () => {
      await this.parts.calls.finish();
      await this.latest?.close();
      await whileStopped?.();
      if (!this.closing) await this.start(restart);
    });
  }

  private async changeInPlace(hosted: HostedContext, request: ChangeRequest): Promise<void> {
    const { PluginChange } = await import('./plugin-change');
    await this.runHooks();
    await this.paused(async () => {
      const restart = await new PluginChange(this.parts, hosted, request).apply();
      if (restart && !this.closing) await this.start(restart);
    });
  }

  private async paused(work: () => Promise<void>): Promise<void> {
    try {
      await (this.pause = Promise.resolve().then(work));
    } finally {
      this.pause = undefined;
    }
  }

  private async start(restart: Restart | undefined): Promise<void> {
    if (!this.latest && !this.parts.options.dryRun) await this.joinOthers();
    // Rounded up, since file times have fractions.
    const began = Date.now() + 1;
    hostOpened(this);
    let next: HostedContext | undefined = new HostedContext(this.parts, restart);
    while (next) {
      this.latest = next;
      if (this.closing) next.cancel();
      next = await next.start();
    }
    if (!this.closing) this.onStarted(began);
  }

  /** Before the first start: finishes what was waiting for it, and lets other processes know of this host. */
  private async joinOthers(): Promise<void> {
    const { parts } = this;
    if (existsSync(stagesIn(parts.pluginFolders[0]))) {
      const { finishPending } = await import('../plugins/install/pending');
      for (const problem of await finishPending(parts.installPlaces)) parts.notices.warn(null, problem, { lasts: true });
    }
    const warn = (thrown: unknown): void => parts.warnOf(thrown, 'A plugin that another process has replaced could not be started');
    await parts.presence.join((ids, stayAway) => this.whileStopped(ids, stayAway).catch(warn));
  }

  private async runHooks(): Promise<void> {
    // They have run, and one that made a call would wait for ever.
    if (this.hold) return;
    await Promise.all([...this.beforeClose].map(async (hook) => {
      try {
        await hook();
      } catch (thrown) {
        this.parts.warnOf(thrown, 'A hook that runs before closing failed');
      }
    }));
  }
}

export function notRunning(): ContainerError {
  const fix = 'await start() first, and use it only until close().';
  return new ContainerError({ code: 'host-not-running', summary: 'The host is not running.', fix });
}
