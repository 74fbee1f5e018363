import { ContainerError } from '../base/errors/errors';
import type { Problem } from '../base/errors/problem';
import { Pending, type Steps } from '../base/steps';
import { clearTimeout, setTimeout } from '../base/timers';
import type { Creator } from '../creation/creator';
import type { SmartInitializingSingleton } from '../creation/interfaces';
import { isSingleton } from '../definitions/definitions';
import type { Entry } from '../definitions/entry';
import type { Registry } from '../definitions/registry';
import { Selection } from '../definitions/selection';
import type { BeanTypes } from '../lookup/bean-type';
import type { Candidates } from '../lookup/candidates';
import { frameworkInterface } from '../metadata/callbacks';
import type { Background } from '../owners/background';
import type { Containment } from '../owners/containment';
import type { Owners } from '../owners/owners';
import type { Runner } from '../owners/runner';
import type { Status } from '../owners/status';
import { withMethod } from './events';
import type { Pass } from './pass';

/** After a failure, how long the beans that are still being awaited get to finish, so that they can be destroyed too. */
const WIND_DOWN_MS = 5000;
const LOOKUP_CODES = new Set(['missing-bean', 'ambiguous-bean']);

export interface SingletonsParts {
  readonly owners: Owners;
  readonly status: Status;
  readonly runner: Runner;
  readonly background: Background;
  readonly containment: Containment;
  readonly registry: Registry;
  readonly beanTypes: BeanTypes;
  readonly candidates: Candidates;
  readonly creator: Creator;
  readonly pass: Pass;
}

/** Makes the eager singletons that are missing. One that has to be awaited holds up only its dependents. */
export class Singletons {
  /** Beans whose ledgers were begun before this were there before the present change. */
  since = 0;
  private readonly putOff = new WeakSet<Entry>();
  private readonly told = new WeakMap<Entry, unknown>();
  private readonly due: Selection<Entry>;

  constructor(private readonly parts: SingletonsParts) {
    this.due = new Selection(parts.owners, parts.registry.names, (entry) => (this.isDue(entry) ? entry : undefined));
  }

  *createAll(): Steps {
    const { owners, status, runner, background, registry, pass } = this.parts;
    const outcomes: Promise<unknown>[] = [];
    let tried: ReadonlySet<Entry>;
    const outer = runner.enter(owners.root);
    try {
      yield* background.finish();
      tried = new Set(owners.countsVersions ? this.due.all : []);
      for (const entry of owners.countsVersions ? tried : registry.names.inOrder()) {
        if (!this.isDue(entry)) continue;
        // A bean that is being awaited may be waiting for one that comes later, so then the pass cannot stop here.
        if (pass.mustStop && outcomes.length === 0) break;
        if (pass.mustStop) yield* background.finish();
        // Staying with one owner from bean to bean spares the supervisor two changes for each.
        runner.enter(owners.ledgerOf(entry.owner));
        const result = runner.run(this.create(entry));
        if (result instanceof Pending) outcomes.push(handled(result.outcome));
        if (runner.isDueForPause) yield runner.pause();
      }
      runner.enter(outer);
      if (outcomes.length > 0) yield Promise.all(outcomes);
    } catch (error) {
      runner.enter(outer);
      status.isDestroying = true;
      if (outcomes.length > 0) yield settledWithin(outcomes, WIND_DOWN_MS);
      throw error;
    }
    // A bean that was made may have replaced the definition of one that existed.
    if (!pass.isOutdated && owners.countsVersions) pass.isOutdated = this.due.all.some((entry) => this.isDue(entry) && !tried.has(entry));
    if (!pass.isOutdated) yield* this.tellSmartSingletons();
  }

  private isDue(entry: Entry): boolean {
    const { definition } = entry;
    if (entry.instance !== undefined || entry.removed || definition.lazyInit || definition.abstract) return false;
    return isSingleton((definition.parentName === undefined ? undefined : this.parts.beanTypes.tryOf(entry)?.definition) ?? definition);
  }

  private create(entry: Entry): Steps<unknown> {
    const { owners, creator, containment } = this.parts;
    if (!containment.isActive) return creator.instanceOf(entry);
    const fallback = (): Problem => ({ code: 'bean-creation-failed', summary: `Making "${entry.name}" threw`, position: entry.position });
    const mayBeOutdated = this.parts.pass.isOutdated || entry.registeredBy !== null || entry.operations !== undefined;
    const work = (): unknown => this.isDue(entry) && (mayBeOutdated ? this.createOrPutOff(entry) : creator.instanceOf(entry));
    return containment.attempt(owners.ledgerOf(entry.owner), fallback, work);
  }

  private *createOrPutOff(entry: Entry): Steps {
    try {
      yield* this.parts.creator.instanceOf(entry);
    } catch (error) {
      // Processors have yet to catch up with an owner that has left, so the next pass may well find the bean.
      const isTooEarly = this.parts.pass.isOutdated && error instanceof ContainerError && LOOKUP_CODES.has(error.code);
      if (!isTooEarly || this.putOff.has(entry)) throw error;
      this.putOff.add(entry);
    }
  }

  private *tellSmartSingletons(): Steps {
    const { candidates, containment, runner, pass } = this.parts;
    for (const entry of candidates.withCallback(frameworkInterface('SmartInitializingSingleton'))) {
      const { instance } = entry;
      if (pass.mustStop) return;
      // The container's own are told in each pass, since there may be new beans for them.
      if (instance === undefined || entry.manual || (this.told.get(entry) === instance && !entry.isPlumbing)) continue;
      this.told.set(entry, instance);
      // A lazy one that was made after the start is told of nothing.
      if (entry.ledger && entry.ledger.begun < this.since && !entry.isPlumbing) continue;
      const bean = withMethod<SmartInitializingSingleton>(entry, instance, 'afterSingletonsInstantiated');
      yield* containment.call(entry, 'bean-creation-failed', 'afterSingletonsInstantiated()', () =>
        (entry.instance === instance ? bean.afterSingletonsInstantiated() : undefined));
      if (runner.isDueForPause) yield runner.pause();
    }
  }
}

/** It is awaited later, and must not count as an unhandled rejection until then. */
function handled<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => {});
  return promise;
}

function settledWithin(promises: readonly Promise<unknown>[], ms: number): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, ms);
    void Promise.allSettled(promises).then(() => resolve(clearTimeout(timer)));
  });
}
