import { ContainerError } from '../base/errors/errors';
import type { Problem } from '../base/errors/problem';
import { now } from '../base/clock';
import type { Container } from './container';
import type { BeanDefinitionRegistryPostProcessor, BeanFactoryPostProcessor } from '../creation/interfaces';
import { beanRank, sortByRank, Tier } from '../lookup/ordering';
import { validProcessor } from '../creation/processor-chain';
import { isPromise, isSteps, type Steps } from '../owners/runner';
import { frameworkInterface } from '../metadata/callbacks';
import type { Entry } from '../definitions/entry';

type Processor = Partial<BeanDefinitionRegistryPostProcessor & BeanFactoryPostProcessor>;

interface Made {
  readonly processor: Processor;
  readonly entry: Entry | undefined;
}

const MOST_ROUNDS = 200;
const MOST_PER_OWNER = 10_000;

/** Makes the processors that these entries define. One whose owner fails on the way is left out. */
export function* makeAll<P>(container: Container, entries: readonly Entry[]): Steps<{ processor: P; entry: Entry }[]> {
  const { creator, isolation, runner } = container;
  const made = new Map<Entry, unknown>();
  for (let evictions = -1; evictions !== isolation.evictions;) {
    ({ evictions } = isolation);
    for (const entry of entries) {
      yield* isolation.call(entry, 'bean-creation-failed', 'Making', function* (): Steps {
        if (!entry.removed) made.set(entry, validProcessor(yield* creator.instanceOf(entry)));
      });
      if (runner.isDueForPause) yield runner.pause();
    }
  }
  return entries.filter(({ removed }) => !removed).map((entry) => ({ processor: made.get(entry) as P, entry }));
}

/** Runs the registry and factory post-processors in Spring's tiers. Run again, it takes only those that are new. */
export class FactoryProcessors {
  /** Added to the context by hand. They run first, in the order given. */
  readonly given: Processor[] = [];
  private readonly invoked = new Set<Entry>();
  private readonly counts = new Map<string | undefined, number>();

  constructor(private readonly container: Container) {}

  *invokeAll(): Steps {
    const given = this.given.splice(0).map((processor): Made => ({ processor, entry: undefined }));
    const registryProcessors = given.filter(({ processor }) => processor.postProcessBeanDefinitionRegistry);
    yield* this.invoke(registryProcessors, 'registry');

    // The tiers must stay apart: each may define, or change, the processors of the next before they are made.
    for (let round = 0; ; round++) {
      const entries = this.pending('BeanDefinitionRegistryPostProcessor').filter((entry) => beanRank(entry).tier <= round);
      if (entries.length === 0 && round >= Tier.plain) break;
      yield* this.refuseRunaways(entries, round);
      const made = sortByRank(yield* this.make(entries), ({ entry }) => beanRank(entry));
      for (const each of made) registryProcessors.push(each);
      yield* this.invoke(made, 'registry');
    }
    yield* this.invoke(registryProcessors, 'factory');
    yield* this.invoke(given.filter(({ processor }) => !processor.postProcessBeanDefinitionRegistry), 'factory');

    const entries = this.pending('BeanFactoryPostProcessor');
    for (const tier of Object.values(Tier)) {
      const made = sortByRank(yield* this.make(entries.filter((entry) => beanRank(entry).tier === tier)), ({ entry }) => beanRank(entry));
      // The host's own processors read what all the others have left.
      yield* this.invoke([...made.filter(({ entry }) => !entry.isPlumbing), ...made.filter(({ entry }) => entry.isPlumbing)], 'factory');
    }
  }

  /** Has the next `invokeAll` run this processor again. */
  repeat(entry: Entry | undefined): void {
    if (entry) this.invoked.delete(entry);
  }

  private pending(kind: string): Entry[] {
    return this.container.candidates.withCallback(frameworkInterface(kind)).filter((entry) => !this.invoked.has(entry));
  }

  private make(entries: readonly Entry[]): Steps<{ processor: Processor; entry: Entry }[]> {
    for (const entry of entries) this.invoked.add(entry);
    return makeAll<Processor>(this.container, entries);
  }

  private *refuseRunaways(entries: readonly Entry[], round: number): Steps {
    const { isolation, registry } = this.container;
    for (const entry of entries.filter(({ registeredBy }) => registeredBy !== null)) {
      const owner = registry.journal.authorOf(entry);
      const count = (this.counts.get(owner) ?? 0) + 1;
      this.counts.set(owner, count);
      if (round <= MOST_ROUNDS && count <= MOST_PER_OWNER) continue;
      const problem: Problem = {
        code: 'endless-processors',
        summary:
          `Registry post-processors keep registering more: "${entry.name}" ` +
          `is past the limit of ${MOST_ROUNDS} rounds or ${MOST_PER_OWNER} processors.`,
        position: entry.position,
        fix: 'ask containsBeanDefinition before registering a processor, and use a fixed name.',
      };
      yield* isolation.attempt(owner, () => problem, () => {
        throw new ContainerError(problem);
      });
    }
  }

  private *invoke(processors: readonly Made[], phase: 'registry' | 'factory'): Steps {
    const { container } = this;
    const { runner, isolation } = container;
    for (const made of processors) {
      const { processor, entry } = made;
      if (phase === 'factory' && !processor.postProcessBeanFactory) continue;
      const name = entry?.name ?? processor.constructor?.name ?? 'processor';
      const fallback = (): Problem => ({
        code: 'processor-failed',
        summary: `The processor "${name}" threw`,
        position: entry?.position,
        fix: 'correct the processor. To refuse a bean of another plugin, throw InvalidBeanError.',
      });
      const step = container.startup.start(`context.${phase}.post-process`).tag('postProcessor', name);
      const start = now();
      const { serial } = container.registry.journal;
      try {
        yield* isolation.attempt(entry?.owner, fallback, () => this.invokeOne(made, name, phase, serial));
      } finally {
        step.end();
      }
      container.observer?.({ type: 'processor.invoked', bean: name, owner: entry?.owner, phase, ms: now() - start });
      if (runner.isDueForPause) yield runner.pause();
    }
  }

  private *invokeOne({ processor, entry }: Made, name: string, phase: 'registry' | 'factory', serial: number): Steps {
    const { container } = this;
    const { journal } = container.registry;
    const owner = entry?.owner;
    // Another plugin's eviction may have taken this processor away.
    if (entry?.removed && container.isolation.isEvicted(journal.authorOf(entry))) return;
    // It runs again after refusing a bean, from a clean slate.
    if (journal.serial !== serial) container.destruction.discard(journal.undo(owner, serial));
    journal.beginProcessor(name, owner);
    container.calling = entry;
    try {
      const factory = container.factoryOf(owner);
      const result: unknown =
        phase === 'registry' ? processor.postProcessBeanDefinitionRegistry?.(factory) : processor.postProcessBeanFactory?.(factory);
      if (isSteps(result)) yield* result;
      else if (isPromise(result)) yield container.runner.limit(result, `The processor "${name}"`);
      journal.checkEdits();
    } finally {
      journal.settleAll();
      journal.processor = null;
    }
  }
}
