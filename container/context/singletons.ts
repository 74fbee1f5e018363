import type { Problem } from '../base/errors/problem';
import type { Container } from './container';
import type { SmartInitializingSingleton } from '../creation/interfaces';
import { Pending, type Steps } from '../owners/runner';
import { frameworkInterface } from '../metadata/callbacks';
import { isSingleton } from '../definitions/definitions';
import type { Entry } from '../definitions/entry';
import { withMethod } from './events';

/** After a failure, how long the beans that are still being awaited get to finish, so that they can be destroyed too. */
const WIND_DOWN_MS = 5000;

/** Makes the eager singletons. One that has to be awaited holds up only its dependents. */
export class Singletons {
  private readonly told = new WeakMap<Entry, unknown>();

  constructor(private readonly container: Container, private readonly restoreProcessors: () => Steps) {}

  /** Goes round again after an eviction, which may have destroyed beans of other owners or brought definitions back. */
  *createAll(): Steps {
    const { isolation } = this.container;
    for (let evictions = -1; evictions !== isolation.evictions;) {
      ({ evictions } = isolation);
      yield* this.createMissing();
      if (evictions === isolation.evictions) yield* this.tellSmartSingletons();
    }
  }

  private *createMissing(): Steps {
    const { container } = this;
    const { runner, isolation, processors } = container;
    const outcomes: Promise<unknown>[] = [];
    let { evictions } = isolation;
    try {
      yield* container.finishBackground();
      for (const entry of container.registry.inOrder()) {
        if (!this.isDue(entry)) continue;
        // What an eviction is destroying must be gone before it is made again.
        if (evictions !== isolation.evictions) yield* container.finishBackground();
        ({ evictions } = isolation);
        if (processors.hasLost) yield* this.restoreProcessors();
        // Staying with one owner from bean to bean spares the supervisor two changes for each.
        runner.enter(entry.owner);
        const result = runner.run(this.create(entry));
        if (result instanceof Pending) outcomes.push(handled(result.outcome));
        if (runner.isDueForPause) yield runner.pause();
      }
      runner.enter(undefined);
      if (outcomes.length > 0) yield Promise.all(outcomes);
    } catch (error) {
      runner.enter(undefined);
      container.isDestroying = true;
      if (outcomes.length > 0) yield settledWithin(outcomes, WIND_DOWN_MS);
      throw error;
    }
  }

  private isDue(entry: Entry): boolean {
    const { definition } = entry;
    if (entry.instance !== undefined || entry.removed || definition.lazyInit || definition.abstract) return false;
    return isSingleton((definition.parentName === undefined ? undefined : this.container.beanTypes.tryOf(entry)?.definition) ?? definition);
  }

  private create(entry: Entry): Steps<unknown> {
    const { creator, isolation } = this.container;
    if (!isolation.isActive) return creator.instanceOf(entry);
    const fallback = (): Problem => ({ code: 'bean-creation-failed', summary: `Making "${entry.name}" threw`, position: entry.position });
    return isolation.attempt(entry.owner, fallback, () => (this.isDue(entry) ? creator.instanceOf(entry) : undefined));
  }

  private *tellSmartSingletons(): Steps {
    const { candidates, isolation, runner } = this.container;
    for (const entry of candidates.withCallback(frameworkInterface('SmartInitializingSingleton'))) {
      const { instance } = entry;
      // The container's own are told after each round, since there may be new beans for them.
      if (instance === undefined || entry.manual || (this.told.get(entry) === instance && !entry.isPlumbing)) continue;
      this.told.set(entry, instance);
      const bean = withMethod<SmartInitializingSingleton>(entry, instance, 'afterSingletonsInstantiated');
      yield* isolation.call(entry, 'bean-creation-failed', 'afterSingletonsInstantiated()', () => bean.afterSingletonsInstantiated());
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
