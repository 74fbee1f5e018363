import { Autowired, Inject, Lookup, PostConstruct, PreDestroy, Resource, Value } from '../metadata/annotations/members';
import type { Container } from './container';
import type { Creation } from '../creation/creation';
import { beanRank, sortByRank, Tier } from '../lookup/ordering';
import type { AnyProcessor, Slot } from '../creation/processor-chain';
import type { Steps } from '../owners/runner';
import { Callback, frameworkInterface } from '../metadata/callbacks';
import type { ClassMetadata } from '../metadata/class-metadata';
import type { Entry } from '../definitions/entry';
import { makeAll } from './factory-processors';

interface EarlyBean {
  readonly entry: Entry;
  /** The processor that needed it. */
  readonly cause: Entry | undefined;
  readonly slots: readonly Slot[];
}

const PROCESSOR = Callback.BeanPostProcessor | Callback.BeanFactoryPostProcessor;

/** Finds the bean post-processors among the definitions, and puts them in the chain in Spring's tiers. */
export class BeanProcessors {
  private readonly early: EarlyBean[] = [];

  /** `last` stays at the end of the chain. */
  constructor(private readonly container: Container, private readonly last: AnyProcessor) {
    container.creator.onSingleton = (creation) => this.noteEarly(creation);
  }

  /** Run again, it takes only those that are not in the chain. */
  *registerAll(): Steps {
    const { container } = this;
    const { processors } = container;
    processors.hasLost = false;
    const registered = new Set(processors.slots.map(({ entry }) => entry));
    const entries = container.candidates.withCallback(frameworkInterface('BeanPostProcessor')).filter((entry) => !registered.has(entry));
    // A whole tier is made before any of it applies, so a processor is seen only by earlier tiers.
    for (const tier of Object.values(Tier)) {
      const made = yield* makeAll<AnyProcessor>(container, entries.filter((entry) => beanRank(entry).tier === tier));
      for (const { processor, entry } of made) processors.add(processor, entry.owner, entry);
      processors.arrange((slots) => [...slots.filter(({ entry }) => !entry), ...sortByTier(slots.filter(({ entry }) => entry))]);
    }
    // As in Spring, those that read merged definitions go last, the container's own among them.
    const goesLast = ({ processor, entry }: Slot): boolean => !!entry && (entry.isPlumbing || !!processor.postProcessMergedBeanDefinition);
    processors.arrange((slots) => [...slots.filter((slot) => !goesLast(slot)), ...slots.filter(goesLast)]);
    processors.add(this.last, undefined);
    this.warnOfEarlyBeans();
  }

  private noteEarly(creation: Creation): void {
    const { entry, chain } = creation;
    if ((entry.type?.callbacks ?? 0) & PROCESSOR || entry.definition.role === 'infrastructure') return;
    this.early.push({
      entry,
      cause: chain[0].entry === entry ? this.container.calling : chain[0].entry,
      slots: this.container.processors.slots,
    });
  }

  private warnOfEarlyBeans(): void {
    const { container } = this;
    const { processors } = container;
    container.creator.onSingleton = undefined;
    for (const { entry, cause, slots } of this.early.splice(0)) {
      const type = entry.type?.actual ?? entry.type?.declared;
      if (!type || entry.instance === undefined) continue;
      const missed = processors.slots.filter((slot) => slot.entry && !slots.includes(slot) && processors.applies(slot, type));
      // The container's own processors apply to any class with an annotated member, so a bean with only `@Bean` methods loses nothing.
      const names = missed.filter((slot) => !slot.entry?.isPlumbing || needsProcessing(type)).map((slot) => `"${slot.entry?.name}"`);
      if (names.length === 0) continue;
      container.warn(entry.owner, {
        code: 'early-bean',
        summary:
          `Bean "${entry.name}" was made early${cause ? ` for the processor "${cause.name}"` : ''}, ` +
          `so it missed ${names.join(', ')}.`,
        position: entry.position,
        fix:
          "have the processor take it through ObjectProvider or @Lazy(), make a @Bean method that gives a processor static, " +
          "or mark the bean @Role('infrastructure').",
      });
    }
  }
}

function sortByTier(slots: readonly Slot[]): Slot[] {
  return sortByRank(slots, ({ entry }) => beanRank(entry as Entry));
}

function needsProcessing(type: ClassMetadata): boolean {
  return [Autowired, Inject, Resource, Value, Lookup, PostConstruct, PreDestroy]
    .some((annotation) => type.getAnnotatedFields(annotation).length > 0 || type.getAnnotatedMethods(annotation).length > 0);
}
