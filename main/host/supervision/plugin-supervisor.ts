import { ContainerError, type Problem } from '../../../container';
import {
  currentLedger, isUnderInspector, Ledger, problemOf, runInLedger, type Dispose, type Failure, type ModuleHost, type Supervisor,
} from '../../../container/hosting';
import { DEFAULT_START_TIMEOUT_MS } from '../base/start-timeout';
import { nextTurn } from '../base/timers';
import { filesBelow, restoreStackTraces } from './call-stack';
import { currentCall } from './calls';
import { drain } from './cleanups';
import { CrashMarks, type MarkLinks } from './crash-marks';
import { LoadWatch } from './load-watch';
import type { Exit } from './process-exits';
import { stopWatchingProcess, watchProcess } from './process-watch';
import { ALLOWANCE_MS, EndlessLoopError, StretchTimes } from './stretch-times';
import { TIMED_OUT, withTimeLimit } from './time-limit';
import { resetTimerFunctions, timerFunctionsOf } from './timers/timer-functions';
import { culpritOfStack, runAsHost, runningPlugin, supervisePlugin, type SupervisedPlugin } from './whose-code';

/** The host was closed while it was starting. */
export class StartCancelled extends Error {}

/** What the supervisor needs from the rest of the host. */
export interface SupervisorLinks extends MarkLinks, Pick<Supervisor, 'failed' | 'retrying' | 'finishCalls' | 'caught'> {
  /** Whether a window, or anything else, may be waiting for the event loop. */
  readonly isObserved: boolean;
  /** Takes the uncaught errors that are no plugin's. Without it they are the application's. */
  readonly onUnclaimedError: ((thrown: unknown) => void) | undefined;
  ownerOfFile(file: string): string | undefined;
  needs(id: string, other: string): boolean;
  /** Undefined until the container has taken the plugin in. */
  ledgerOfCaller(id: string): Ledger | undefined;
  /** Stores that the plugin ended the process, and gives what takes that back. Undefined if it could not be stored. */
  recordExit(id: string, exit: Exit): Dispose | undefined;
}

/** Keeps watch over the plugins' code in one context, from reading their source until they have closed. */
export class PluginSupervisor implements Supervisor {
  timeoutMs = DEFAULT_START_TIMEOUT_MS;
  /** Replaces the usual limit of a stretch, once several plugins together have needed more. */
  longerLimitMs: number | undefined;
  /** Set during a live change. */
  isChanging = false;
  /** Holds the waits that have outlived their plugins. */
  readonly spared = new Ledger(undefined);
  readonly moduleHost: ModuleHost = {
    run: (id, outlasts, work) => this.runModule(id, outlasts, work),
    beforeCode: (code) => this.loads.beforeCode(code),
    globalsOf: (id) => timerFunctionsOf(this.plugin(id)).globals,
    builtInOf: (id, name, actual) => {
      if (name === 'timers') return timerFunctionsOf(this.plugin(id)).module;
      if (name === 'timers/promises') return timerFunctionsOf(this.plugin(id)).promises;
      this.loads.handed(actual);
      return actual;
    },
  };
  private readonly plugins = new Map<string, SupervisedPlugin>();
  private readonly lentLedgers = new WeakSet<Ledger>();
  private readonly loads = new LoadWatch();
  private readonly marks: CrashMarks;
  /** Set during a stretch. */
  private times: StretchTimes | undefined;
  /** Whose time it is: the plugin that the container has named, or else the one that the host has called. */
  private named: string | undefined;
  private called: string | undefined;
  private isCancelling = false;
  private isClosed = false;

  constructor(private readonly links: SupervisorLinks) {
    const idIfOurs = (plugin: SupervisedPlugin | undefined): string | undefined => (plugin?.supervisor === this ? plugin.id : undefined);
    const byStack = (): string | undefined => idIfOurs(culpritOfStack(filesBelow(byStack)));
    this.marks = new CrashMarks(links, { byLedger: () => idIfOurs(runningPlugin()), byStack });
  }

  /** Each stretch starts and stops the thread that bounds it, so there are no more than someone may need. */
  get stretchMs(): number {
    return this.links.isObserved ? 25 : 200;
  }

  get isStarting(): boolean {
    return this.marks.isStarting;
  }

  /** A host that takes no one else's errors leaves the process alone until a plugin's code runs. */
  begin(timeoutMs: number): void {
    this.timeoutMs = timeoutMs;
    if (this.links.onUnclaimedError) watchProcess(this);
  }

  plugin(id: string): SupervisedPlugin {
    let plugin = this.plugins.get(id);
    if (!plugin) this.plugins.set(id, (plugin = supervisePlugin(id, this)));
    return plugin;
  }

  pluginOfFile(file: string): SupervisedPlugin | undefined {
    const id = this.links.ownerOfFile(file);
    return id === undefined ? undefined : this.plugin(id);
  }

  needs(id: string, other: string): boolean {
    return this.links.needs(id, other);
  }

  /** The ledger that is to hold what the plugin's code starts now. */
  ledgerOfCaller({ id, ledger }: SupervisedPlugin): Ledger {
    // What is left of an earlier version's code has the id of the one that runs now.
    return ledger.isReleased ? ledger : (this.links.ledgerOfCaller(id) ?? ledger);
  }

  /** A ledger for `PluginContext.run`, in which another plugin's code acts in this one's name. */
  lendLedger(plugin: SupervisedPlugin): Ledger {
    const within = this.ledgerOfCaller(plugin);
    if (this.lentLedgers.has(within)) return within;
    const ledger = new Ledger(plugin.id, within);
    this.lentLedgers.add(ledger);
    return ledger;
  }

  /** The current ledger, if it is lent. A timer that is started in it fires in it, whoever holds the timer. */
  borrowedLedger(): Ledger | undefined {
    const ledger = currentLedger();
    return ledger && this.lentLedgers.has(ledger) ? ledger : undefined;
  }

  /** Runs code in a ledger, on the time of that ledger's plugin. */
  runIn<T>(ledger: Ledger | undefined, work: () => T): T {
    const { named, called } = this;
    this.switchTo(undefined, ledger?.owner);
    try {
      return runInLedger(ledger, work);
    } finally {
      this.switchTo(named, called);
    }
  }

  running(owner: string | undefined): void {
    if (this.times) this.switchTo(owner, this.called);
    // After the start this is on the path of every lookup, and there is nothing to mark.
    else if (this.isStarting) this.marks.set(owner);
  }

  guard<T>(stretch: () => T): T {
    if (!this.times) this.throwIfCancelled();
    return this.withinTimeLimit(stretch);
  }

  /** Throws `EndlessLoopError` if it had to stop the work. */
  withinTimeLimit<T>(work: () => T): T {
    if (this.times) return work();
    const { named, called } = this;
    const times = (this.times = new StretchTimes());
    const limitMs = this.longerLimitMs ?? this.timeoutMs + ALLOWANCE_MS;
    this.named = this.called = undefined;
    this.marks.beginStretch();
    try {
      const result = runAsHost(() => (isUnderInspector() ? work() : withTimeLimit(limitMs, work)));
      if (result !== TIMED_OUT) return result;
      restoreStackTraces();
      resetTimerFunctions();
      // A debugger has come meanwhile, so nobody is blamed, and the next try has no limit.
      if (isUnderInspector()) throw new EndlessLoopError(undefined, this.timeoutMs, limitMs);
      throw times.verdict(this.timeoutMs, limitMs);
    } finally {
      this.times = undefined;
      this.named = named;
      this.called = called;
      this.marks.endStretch();
    }
  }

  /** Ends the start before its next stretch. */
  cancel(): void {
    this.isCancelling = this.isStarting;
  }

  throwIfCancelled(): void {
    if (!this.isCancelling) return;
    // Only once, since closing takes stretches too.
    this.isCancelling = false;
    throw new StartCancelled();
  }

  failed(failure: Failure): readonly string[] {
    return this.links.failed(failure);
  }

  retrying(id: string): readonly string[] {
    return this.links.retrying(id);
  }

  finishCalls(beans: readonly string[], isEnding: (ledger: Ledger) => boolean): Promise<void> | undefined {
    return this.links.finishCalls(beans, isEnding);
  }

  lookedUp(bean: Ledger): void {
    if (this.links.isServing()) currentCall()?.noteUse(bean);
  }

  caught(id: string, problem: Problem): void {
    this.links.caught(id, problem);
  }

  /** `doing` completes "Plugin "x" ...". */
  reportError(id: string, thrown: unknown, doing: string): void {
    const fix = 'catch the error in the plugin, or correct its cause.';
    this.caught(id, problemOf(thrown, { code: 'plugin-error', summary: `Plugin "${id}" ${doing}`, fix }));
  }

  /** True if this host has dealt with it. */
  offerUnclaimedError(thrown: unknown): boolean {
    this.links.onUnclaimedError?.(thrown);
    return this.links.onUnclaimedError !== undefined;
  }

  /** Throws for an exit during the start that cannot be recorded, as it would end every start. Gives what takes the record back. */
  permitExit(id: string, exit: Exit): Dispose | undefined {
    if (!this.isStarting || this.links.isServing()) return undefined;
    const takeBack = runAsHost(() => this.links.recordExit(id, exit));
    if (takeBack) return takeBack;
    throw new ContainerError({
      code: 'exit-refused',
      summary: `Plugin "${id}" tried to end the process with ${exit.how}. That was refused, since the next start could not be told of it.`,
      position: exit.position,
      fix: 'throw an error instead of ending the process, or disable the plugin.',
    });
  }

  exiting(id: string, exit: Exit): void {
    if (this.links.isServing()) return;
    runAsHost(() => {
      const outcome = this.links.recordExit(id, exit) ? ' The next start skips it.' : '';
      const summary = `Plugin "${id}" ended the process with ${exit.how}.${outcome}`;
      this.caught(id, { code: 'crashed', summary, position: exit.position });
    });
  }

  clearMark(): void {
    this.marks.clear();
  }

  removeMarks(): void {
    this.marks.remove();
  }

  /** Ends all that those plugins have started, in that order. */
  release(ids: Iterable<string>): Promise<void> {
    return drain([...ids].map((id) => this.plugin(id).ledger));
  }

  /** Code of that id that runs from now on is another plugin. */
  forget(id: string): void {
    this.plugins.delete(id);
  }

  /** The code that a live change brings is watched over as in a start, until `started`. */
  beginArrivals(): void {
    if (!this.isStarting) this.marks.beginChange();
  }

  started(): void {
    this.isCancelling = this.isChanging = false;
    this.marks.started();
  }

  async close(order: readonly string[]): Promise<void> {
    this.isCancelling = false;
    this.marks.endStart();
    await this.release(new Set([...order, ...this.plugins.keys()]));
    await drain([this.spared]);
    // Node tells of unhandled rejections only when the queue of promises has run dry.
    await nextTurn();
    this.isClosed = true;
    stopWatchingProcess(this);
    this.marks.close();
  }

  /** A module's top-level code is its plugin's as a whole, whichever bean or plugin caused the import. */
  private runModule<T>(id: string | undefined, outlasts: boolean, work: () => T): T {
    if (id === undefined && !runningPlugin()) return work();
    if (!this.isClosed) watchProcess(this);
    this.marks.codeRuns();
    // A library that lies in no plugin runs for the one that imports it.
    const plugin = id === undefined ? runningPlugin()! : this.plugin(id);
    return this.runIn(plugin.ledger, () => this.loads.around(outlasts ? undefined : plugin, work));
  }

  private switchTo(named: string | undefined, called: string | undefined): void {
    this.named = named;
    this.called = called;
    this.times?.switchTo(named ?? called);
    this.marks.set(named ?? called);
  }
}
