import { Pending, type Steps } from '../base/steps';
import type { Creator } from '../creation/creator';
import { dependentsFirst } from '../creation/dependencies';
import type { Destruction } from '../creation/destruction';
import { isSingleton } from '../definitions/definitions';
import type { Entry } from '../definitions/entry';
import type { BeanTypes } from '../lookup/bean-type';
import type { Candidates } from '../lookup/candidates';
import { Callback, frameworkInterface } from '../metadata/callbacks';
import type { Containment } from '../owners/containment';
import type { Ledger } from '../owners/ledger';
import type { Owners } from '../owners/owners';
import type { Runner } from '../owners/runner';
import { withMethod } from './events';
import type { LifecycleProcessor, SmartLifecycle } from './interfaces';
import type { Pass } from './pass';

const isSmart = (entry: Entry): boolean => ((entry.type?.callbacks ?? 0) & Callback.SmartLifecycle) !== 0;
const beanOf = (entry: Entry, instance = entry.instance): SmartLifecycle => withMethod(entry, instance, 'isRunning');
const LAST_PHASE = 2 ** 31 - 1;
const phaseOf = (bean: SmartLifecycle): number => (bean.getPhase ? bean.getPhase() : LAST_PHASE);

export interface LifecycleParts {
  readonly owners: Owners;
  readonly runner: Runner;
  readonly containment: Containment;
  readonly beanTypes: BeanTypes;
  readonly candidates: Candidates;
  readonly creator: Creator;
  readonly destruction: Pick<Destruction, 'safely'>;
  readonly pass: Pass;
}

/** Starts `Lifecycle` beans by rising phase and stops them by falling phase. A direct dependency starts earlier and stops later. */
export class PhasedLifecycleProcessor implements LifecycleProcessor {
  /** With their phases. By instance, since an entry's last one may still be stopping when its next is discarded. */
  private readonly started = new Map<unknown, number>();
  /** The instances that a refresh has come to. A later change leaves them as they are, also if they have been stopped since. */
  private readonly met = new WeakSet<object>();
  private running = false;

  constructor(private readonly parts: LifecycleParts) {}

  /** A bean that is discarded, or caught in a failed refresh, must not be left running. */
  stopIfStarted(entry: Entry, instance: unknown, ledger: Ledger): Steps | undefined {
    return this.started.has(instance) ? this.stopBean(entry, instance, ledger) : undefined;
  }

  /** Gives the work of stopping those of the beans that run, in the order of a close. */
  stopperFor(entries: readonly Entry[]): Steps[] {
    const { started, parts: { owners } } = this;
    const startedIn = ({ instance }: Entry): number => started.get(instance)!;
    const byPhase = entries.filter(({ instance }) => started.has(instance)).sort((a, b) => startedIn(b) - startedIn(a));
    return dependentsFirst(byPhase).flatMap((entry) => this.stopIfStarted(entry, entry.instance, owners.ledgerOfBean(entry)) ?? []);
  }

  /** For a failed refresh. Objects that were registered as they are do not get destroyed, which is when the others stop. */
  *stopRegisteredObjects(): Steps {
    if (this.started.size > 0) for (const steps of this.stopperFor(this.entries.filter(({ given }) => given !== undefined))) yield* steps;
  }

  onRefresh(): Promise<void> {
    return this.parts.runner.runAsync(this.startAll(true));
  }

  start(): Promise<void> {
    return this.parts.runner.runAsync(this.startAll(false));
  }

  stop(): Promise<void> {
    return this.parts.runner.runAsync(this.stopAll());
  }

  /** Gives a promise only if a bean does, so that a `using` can close the context at once. */
  onClose(): Promise<void> | undefined {
    const result = this.parts.runner.run(this.stopAll());
    return result instanceof Pending ? result.outcome.then(() => {}) : undefined;
  }

  isRunning(): boolean {
    return this.running;
  }

  private get entries(): Entry[] {
    return this.parts.candidates.withCallback(frameworkInterface('Lifecycle'))
      .filter((entry) => isSingleton(this.parts.beanTypes.of(entry).definition) && entry.name !== 'lifecycleProcessor');
  }

  private *startAll(onlyAutomatic: boolean): Steps {
    const { creator, containment } = this.parts;
    const phases = new Map<Entry, number>();
    for (const entry of this.entries.filter((each) => isSmart(each) || each.instance !== undefined)) {
      if (onlyAutomatic && this.met.has(entry.instance as object)) continue;
      yield* containment.call(entry, 'lifecycle-failed', 'getPhase()', function* (): Steps {
        if (!entry.removed) phases.set(entry, isSmart(entry) ? phaseOf(beanOf(entry, yield creator.instanceOf(entry))) : 0);
      });
    }
    const ordered = [...phases].filter(([entry]) => !onlyAutomatic || isSmart(entry)).sort((a, b) => a[1] - b[1]);
    for (const [entry] of ordered) yield this.startWithDependencies(entry, phases, onlyAutomatic);
    this.running = true;
  }

  private *startWithDependencies(entry: Entry, waiting: Map<Entry, number>, onlyAutomatic: boolean): Steps {
    const { containment, runner, pass } = this.parts;
    const phase = waiting.get(entry) ?? 0;
    // After a failure the next pass goes on from here, with the beans that it has made again in their right phases.
    if (!waiting.delete(entry) || pass.mustStop) return;
    for (const dependency of entry.dependencies ?? []) yield this.startWithDependencies(dependency, waiting, onlyAutomatic);
    if (entry.instance === undefined || pass.mustStop || (onlyAutomatic && this.started.has(entry.instance))) return;
    const { instance } = entry;
    const bean = beanOf(entry);
    if (Object(instance) === instance) this.met.add(instance as object);
    yield* containment.call(entry, 'lifecycle-failed', 'start()', () => {
      if (entry.instance !== instance || bean.isRunning() || (onlyAutomatic && bean.isAutoStartup?.() === false)) return undefined;
      this.started.set(instance, phase);
      return bean.start();
    });
    if (runner.isDueForPause) yield runner.pause();
  }

  private *stopAll(): Steps {
    const phases = new Map<Entry, number>();
    for (const entry of this.entries.filter(({ instance }) => instance !== undefined)) {
      phases.set(entry, 0);
      const readPhase = (): unknown => phases.set(entry, phaseOf(beanOf(entry)));
      if (isSmart(entry)) yield* this.parts.destruction.safely(entry, this.parts.owners.ledgerOfBean(entry), 'getPhase()', readPhase);
    }
    const waiting = new Set(phases.keys());
    const stopping = new Map<Entry, Promise<unknown>>();
    const ordered = [...phases].sort((a, b) => b[1] - a[1]);
    for (const [index, [entry, phase]] of ordered.entries()) {
      yield this.stopWithDependents(entry, waiting, stopping);
      if (stopping.size === 0 || ordered[index + 1]?.[1] === phase) continue;
      yield Promise.all(stopping.values());
      stopping.clear();
    }
    this.running = false;
  }

  /** The stops of one phase's `SmartLifecycle` beans overlap, so a close takes as long as the slowest. They are left in `stopping`. */
  private *stopWithDependents(entry: Entry, waiting: Set<Entry>, stopping: Map<Entry, Promise<unknown>>): Steps {
    const { runner } = this.parts;
    if (!waiting.delete(entry)) return;
    for (const dependent of entry.dependents ?? []) yield this.stopWithDependents(dependent, waiting, stopping);
    const users = stopping.size > 0 ? dependentsFirst([entry]).flatMap((each) => stopping.get(each) ?? []) : [];
    const result = runner.run(this.stopAfter(users, entry));
    if (result instanceof Pending && isSmart(entry)) stopping.set(entry, result.outcome);
    else if (result instanceof Pending) yield result.outcome;
    if (runner.isDueForPause) yield runner.pause();
  }

  private *stopAfter(others: readonly Promise<unknown>[], entry: Entry): Steps {
    if (others.length > 0) yield Promise.all(others);
    yield* this.stopBean(entry, entry.instance, this.parts.owners.ledgerOfBean(entry));
  }

  private stopBean(entry: Entry, instance: unknown, ledger: Ledger): Steps {
    this.started.delete(instance);
    const bean = instance === undefined ? undefined : beanOf(entry, instance);
    return this.parts.destruction.safely(entry, ledger, 'stop()', () => (bean?.isRunning() ? bean.stop() : undefined));
  }
}
