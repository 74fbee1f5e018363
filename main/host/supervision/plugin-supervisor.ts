import { setImmediate } from 'node:timers';
import { ContainerError, type Problem, type SourcePosition } from '../../../container';
import type { Failure, Supervisor } from '../../../container/hosting';
import { restoreStackTraces } from './call-stack';
import type { Marker } from './crash-marker';
import { PluginScope, type ScopeKeeper } from './plugin-scope';
import { watchProcess, type Watched } from './process-watch';
import { declareRunning, runAsHost, runningPlugin } from './running-plugin';
import { TIMED_OUT, withTimeLimit } from './time-limit';

/** A stretch also holds the container's work and the compiling of the plugin's modules, perhaps on a busy machine. */
const ALLOWANCE_MS = 1000;
/** For a second try, after a stretch in which no plugin was at fault ran out of time. */
const PATIENT_ALLOWANCE_MS = 30_000;

/** Code ran past the time limit without ever returning, and was stopped. */
export class EndlessLoopError extends ContainerError {
  constructor(readonly culprit: string | undefined, timeoutMs: number) {
    const who = culprit === undefined ? 'The application' : `Plugin "${culprit}"`;
    super({
      code: 'endless-loop',
      summary: `${who} ran for more than ${timeoutMs} ms without returning, and was stopped.`,
      fix: 'end the loop, or allow more time with --set beanhost.startTimeoutMs=N.',
    });
  }
}

/** The host was closed while it was starting. */
export class StartCancelled extends Error {}

/** Is told of what goes wrong. */
export interface FaultListener extends Pick<Supervisor, 'failed' | 'caught'> {
  /** An uncaught error that is no plugin's. True if it has been dealt with. */
  stray(thrown: unknown): boolean;
  killing(id: string, how: string, position: SourcePosition | undefined): void;
}

/** What the supervisor needs from the rest of the host. */
export interface SupervisorLinks {
  readonly faults: FaultListener;
  /** Whether a window, or anything else, may be waiting for the event loop. */
  readonly isObserved: boolean;
  readonly startMarker: Marker;
  /** For after the start. It outlives this context. */
  readonly hangWatch: Marker | undefined;
  ownerOfFile(file: string): string | undefined;
  needs(id: string, other: string): boolean;
  /** Whether a call that a person asked for is under way. What that does, even quitting, keeps no app from starting. */
  isServing(): boolean;
}

/** Keeps watch over the plugins' code in one context, from reading their source until they have closed. */
export class PluginSupervisor implements Supervisor, ScopeKeeper, Watched {
  patient = false;
  private readonly scopes = new Map<string, PluginScope>();
  private readonly stopWatching = watchProcess(this);
  private guarding = false;
  private declared: string | undefined;
  private starting = true;
  private idleCheckPending = false;
  private cancelling = false;
  private hasCodeRun = false;

  constructor(readonly timeoutMs: number, private readonly links: SupervisorLinks) {}

  /** Each stretch starts and stops the thread that bounds it, so there are no more than someone may need. */
  get stretchMs(): number {
    return this.links.isObserved ? 25 : 200;
  }

  scopeOf(id: string): PluginScope {
    let scope = this.scopes.get(id);
    if (!scope) this.scopes.set(id, (scope = new PluginScope(id, this)));
    return scope;
  }

  guard<T>(stretch: () => T): T {
    if (this.guarding) return stretch();
    this.throwIfCancelled();
    this.guarding = true;
    try {
      return runAsHost(() => {
        const result = withTimeLimit(this.timeoutMs + (this.patient ? PATIENT_ALLOWANCE_MS : ALLOWANCE_MS), stretch);
        if (result !== TIMED_OUT) return result;
        restoreStackTraces();
        throw new EndlessLoopError(runningPlugin()?.id ?? this.declared, this.timeoutMs);
      });
    } finally {
      this.guarding = false;
      this.declared = undefined;
      this.marker?.set(undefined);
    }
  }

  /** Ends the start before its next stretch. */
  cancel(): void {
    this.cancelling = this.starting;
  }

  throwIfCancelled(): void {
    if (!this.cancelling) return;
    // Only once, since closing takes stretches too.
    this.cancelling = false;
    throw new StartCancelled();
  }

  running(owner: string | undefined): void {
    this.declared = owner;
    declareRunning(owner === undefined ? undefined : this.scopeOf(owner));
    // The mark stays while the container works in between, which saves two writes for each bean.
    if (owner !== undefined && this.starting && this.hasCodeRun) this.mark(owner);
  }

  /** No plugin can end the process before the first module runs, so marks begin here. One that no plugin asked for is its owner's. */
  moduleRuns(owner: string | undefined): void {
    this.hasCodeRun = true;
    const id = this.starting ? (this.declared ?? runningPlugin()?.id ?? owner) : undefined;
    if (id !== undefined) this.mark(id);
  }

  callback(scope: PluginScope | undefined): void {
    if (scope?.keeper === this) this.mark(scope.id);
    else this.marker?.set(undefined);
  }

  started(): void {
    this.starting = false;
    this.cancelling = false;
    this.links.startMarker.close();
  }

  exiting(): void {
    this.links.startMarker.close();
    this.links.hangWatch?.close();
  }

  failed(failure: Failure): readonly string[] {
    return this.links.faults.failed(failure);
  }

  retrying(): string[] { return []; }

  caught(id: string, problem: Problem): void {
    this.links.faults.caught(id, problem);
  }

  stray(thrown: unknown): boolean {
    return this.links.faults.stray(thrown);
  }

  killing(scope: PluginScope, how: string, position: SourcePosition | undefined): void {
    if (!this.links.isServing()) runAsHost(() => this.links.faults.killing(scope.id, how, position));
  }

  needs(id: string, other: string): boolean {
    return this.links.needs(id, other);
  }

  scopeOfFile(file: string): PluginScope | undefined {
    const id = this.links.ownerOfFile(file);
    return id === undefined ? undefined : this.scopeOf(id);
  }

  /** Ends what those plugins have started, in that order. */
  async endScopes(ids: Iterable<string>): Promise<void> {
    for (const id of ids) {
      const ending = this.scopes.get(id)?.end();
      if (ending) await ending;
    }
  }

  async close(order: readonly string[]): Promise<void> {
    this.started();
    await this.endScopes(new Set([...order, ...this.scopes.keys()]));
    // Node tells of unhandled rejections only when the queue of promises has run dry.
    await new Promise(setImmediate);
    this.stopWatching();
    this.marker?.set(undefined);
  }

  private get marker(): Marker | undefined {
    return this.starting ? this.links.startMarker : this.links.hangWatch;
  }

  private mark(id: string): void {
    const { marker } = this;
    if (!marker || this.links.isServing()) return;
    marker.set(id, this.guarding);
    if (this.guarding || this.idleCheckPending) return;
    // Its callback belongs to no one, and so takes the mark off before the process goes idle.
    this.idleCheckPending = true;
    runAsHost(() => setImmediate(() => (this.idleCheckPending = false)));
  }
}
