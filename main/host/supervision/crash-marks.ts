import type { AsyncHook } from 'node:async_hooks';
import { isUnderInspector } from '../../../container/hosting';
import { setImmediate } from '../base/timers';
import type { CrashMarker } from './crash-marker';
import type { HangWatch } from './hang-watch';
import { runAsHost } from './whose-code';

export interface MarkLinks {
  newStartMarker(): CrashMarker;
  /** For after the start. It outlives the context. */
  readonly hangWatch: HangWatch | undefined;
  /** Whether a call that a person asked for is under way. What that does, even quitting, keeps no app from starting. */
  isServing(): boolean;
}

/** The two ways to tell which of a context's plugins is running. */
export interface Suspects {
  byLedger(): string | undefined;
  byStack(): string | undefined;
}

/** Leaves word of which plugin is running, for the next start to find if the process dies or is force-quit. */
export class CrashMarks {
  isStarting = true;
  private hasCodeRun = false;
  private isInterruptible = false;
  private isClosed = false;
  private isIdleCheckDue = false;
  private hook: AsyncHook | undefined;
  private startMarker: CrashMarker;

  constructor(private readonly links: MarkLinks, private readonly suspects: Suspects) {
    this.startMarker = links.newStartMarker();
  }

  /** No plugin can end the process before its first module runs, so nothing is marked or hooked until then. */
  codeRuns(): void {
    if (this.hasCodeRun || this.isClosed) return;
    this.hasCodeRun = true;
    if (this.isStarting) this.hookCallbacks();
    else this.watchForHangs();
  }

  beginChange(): void {
    this.clear();
    this.links.hangWatch?.follow(undefined);
    this.startMarker = this.links.newStartMarker();
    this.isStarting = true;
    if (this.hasCodeRun) this.hookCallbacks();
  }

  private hookCallbacks(): void {
    const { createHook } = require('node:async_hooks') as typeof import('node:async_hooks');
    // Without `init`, Node tells of no promise.
    this.hook = createHook({ init() {}, before: () => this.callbackBegins() }).enable();
  }

  /** The code that runs from here on is that plugin's, or else that of the current ledger. */
  set(plugin: string | undefined): void {
    const { hangWatch, isServing } = this.links;
    if (!this.hasCodeRun || isServing()) return;
    if (!this.isStarting) return hangWatch?.set(plugin);
    // A person who stops debugging kills the process wherever it is paused.
    if (isUnderInspector()) return this.clear();
    const id = plugin ?? this.suspects.byLedger();
    // The container's own work between two beans keeps the mark of the first, since taking it off would double the writes.
    if (id === undefined) return;
    this.startMarker.set(id, this.isInterruptible);
    if (this.isInterruptible || this.isIdleCheckDue) return;
    // A callback that is no plugin's takes the mark off, and this one comes before the process goes idle.
    this.isIdleCheckDue = true;
    runAsHost(() => setImmediate(() => (this.isIdleCheckDue = false)));
  }

  clear(): void {
    if (this.isStarting) this.startMarker.set(undefined);
    else this.links.hangWatch?.set(undefined);
  }

  /** In between, the host can stop a loop by itself. */
  beginStretch(): void {
    this.isInterruptible = true;
    // Once this context has closed, the watch follows the next.
    if (!this.isStarting && !this.isClosed) this.links.hangWatch?.follow(undefined);
  }

  endStretch(): void {
    this.isInterruptible = false;
    this.clear();
    if (!this.isStarting) this.watchForHangs();
  }

  started(): void {
    this.endStart();
    this.watchForHangs();
  }

  endStart(): void {
    this.isStarting = false;
    this.hook?.disable();
    this.startMarker.close();
  }

  close(): void {
    this.isClosed = true;
    this.links.hangWatch?.follow(undefined);
    this.clear();
  }

  /** The process is ending in good order. */
  remove(): void {
    this.startMarker.close();
    this.links.hangWatch?.close();
  }

  private callbackBegins(): void {
    const id = this.suspects.byLedger();
    if (id === undefined) this.clear();
    else this.set(id);
  }

  private watchForHangs(): void {
    const { hangWatch, isServing } = this.links;
    if (this.hasCodeRun && !this.isClosed) hangWatch?.follow(() => (isServing() ? undefined : this.suspects.byStack()));
  }
}
