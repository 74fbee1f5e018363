import { ContainerError } from '../../../container';
import type { HostServices } from '../host-services';
import { Launch } from './launch';
import type { Runtime } from './runtime';
import { runAsHost } from '../supervision/running-plugin';

/** How long a call that is under way may hold up a reload or a close. */
const CALL_GRACE_MS = 2000;

/** Starts, reloads and closes, one at a time, and lets calls in only while there is a context to take them. */
export class LifeCycle {
  launch: Launch | undefined;
  readonly beforeClose = new Set<() => Promise<void>>();
  private queue: Promise<unknown> = Promise.resolve();
  private waitingReload: Promise<void> | undefined;
  private closing: Promise<void> | undefined;
  /** Set from when a context stops taking calls until the next one does. */
  private pause: Promise<unknown> | undefined;

  constructor(private readonly services: HostServices) {}

  get isClosing(): boolean {
    return this.closing !== undefined;
  }

  /** Reloads that are asked for before one has begun share it. The first is the start. */
  reload(): Promise<void> {
    if (this.closing) return Promise.reject(notRunning());
    const reloading = (this.waitingReload ??= this.enqueue(async () => {
      this.waitingReload = undefined;
      if (!this.closing) await this.replaceLaunch();
    }));
    if (!this.launch) this.pause ??= reloading;
    return reloading;
  }

  /** A reload of its own, with work to do while no plugin runs. If that throws, nothing is started. */
  reloadAround(whileStopped: () => void | Promise<void>): Promise<void> {
    return this.closing ? this.closing.then(whileStopped) : this.enqueue(() => this.replaceLaunch(whileStopped));
  }

  close(): Promise<void> {
    this.launch?.cancel();
    return (this.closing ??= this.enqueue(() => this.replaceLaunch()));
  }

  /** The running context. Throws if there is none. */
  get runtime(): Runtime {
    const { launch } = this;
    if (launch?.status === 'running' && launch.runtime) return launch.runtime;
    throw notRunning();
  }

  /** The latest launch, once it is no longer starting or closing. */
  async settled(): Promise<Launch | undefined> {
    for (let waited; this.pause && this.pause !== waited;) await (waited = this.pause).catch(() => {});
    return this.launch;
  }

  /** Runs what a person has asked for. During a start it waits for the new context. */
  async request<T>(work: (runtime: Runtime, launch: Launch) => T | Promise<T>): Promise<T> {
    if (this.pause) await this.settled();
    const { runtime, launch } = this;
    const { requests } = this.services;
    const result = Promise.resolve().then(() => work(runtime, launch!));
    requests.add(result);
    return result.finally(() => requests.delete(result));
  }

  private enqueue(step: () => Promise<void>): Promise<void> {
    const done = runAsHost(() => this.queue.then(step));
    this.queue = done.catch(() => {});
    return done;
  }

  private async replaceLaunch(whileStopped?: () => void | Promise<void>): Promise<void> {
    if (this.launch?.status === 'running') await this.runHooks();
    const replacing = (async (): Promise<void> => {
      await this.awaitRequests();
      await this.launch?.close();
      await whileStopped?.();
      if (!this.closing) await (this.launch = new Launch(this.services)).start();
    })();
    this.pause = replacing;
    try {
      await replacing;
    } finally {
      this.pause = undefined;
    }
  }

  private async runHooks(): Promise<void> {
    await Promise.all([...this.beforeClose].map(async (hook) => {
      try {
        await hook();
      } catch (thrown) {
        this.services.warnOf(thrown, 'A hook that runs before closing failed');
      }
    }));
  }

  private async awaitRequests(): Promise<void> {
    const { requests } = this.services;
    if (requests.size === 0) return;
    let deadline: NodeJS.Timeout | undefined;
    await Promise.race([Promise.allSettled(requests), new Promise((resolve) => (deadline = setTimeout(resolve, CALL_GRACE_MS)))]);
    clearTimeout(deadline);
    requests.clear();
  }
}

function notRunning(): ContainerError {
  const fix = 'await start() first, and use it only until close().';
  return new ContainerError({ code: 'host-not-running', summary: 'The host is not running.', fix });
}
