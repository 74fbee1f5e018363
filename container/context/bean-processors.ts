import type { Steps } from '../base/steps';
import type { Creation } from '../creation/creation';
import type { Creator } from '../creation/creator';
import type { AnyProcessor, ProcessorChain, Slot } from '../creation/processor-chain';
import type { Entry } from '../definitions/entry';
import { sortByRank, Tier, UNRANKED, type BeanRanks, type Rank } from '../lookup/ordering';
import { Autowired, Inject, Lookup, PostConstruct, PreDestroy, Resource, Value } from '../metadata/annotations/members';
import { Callback } from '../metadata/callbacks';
import type { ClassMetadata } from '../metadata/class-metadata';
import { Ledger } from '../owners/ledger';
import type { Owners } from '../owners/owners';
import type { Reporter } from '../owners/reporter';
import type { Runner } from '../owners/runner';
import type { HookBeans } from './hook-beans';
import type { Pass } from './pass';

interface EarlyBean {
  readonly entry: Entry;
  /** The processor that needed it. */
  readonly cause: Entry | undefined;
  readonly slots: readonly Slot[];
}

const PROCESSOR = Callback.BeanPostProcessor | Callback.BeanFactoryPostProcessor;

export interface BeanProcessorsParts {
  readonly owners: Owners;
  readonly runner: Runner;
  readonly reporter: Reporter;
  readonly ranks: BeanRanks;
  readonly processors: ProcessorChain;
  readonly creator: Creator;
  readonly hookBeans: HookBeans;
  readonly pass: Pass;
}

/** Finds the bean post-processors among the definitions, and puts them in the chain in Spring's tiers. */
export class BeanProcessors {
  private readonly early: EarlyBean[] = [];
  /** A processor keeps its slot from pass to pass, by which the beans that it has met know it. */
  private readonly slots = new WeakMap<AnyProcessor, Slot>();

  /** `last` stays at the end of the chain. */
  constructor(private readonly parts: BeanProcessorsParts, private readonly last: AnyProcessor) {
    parts.creator.onSingleton = (creation) => this.noteEarly(creation);
  }

  *registerAll(): Steps {
    const { owners, ranks, processors, hookBeans, pass } = this.parts;
    const { hooks } = pass;
    const entries = hookBeans.entriesOf('BeanPostProcessor');
    const rankOf = new Map<Entry | undefined, Rank>();
    // A whole tier is made before any of it applies, so a processor is seen only by earlier tiers.
    for (const tier of Object.values(Tier)) {
      const made = yield* hookBeans.make<AnyProcessor>(entries.filter((entry) => ranks.of(entry).tier === tier));
      if (pass.isOutdated) return;
      for (const { processor, entry } of made) {
        const slot = this.slotFor(processor, entry);
        rankOf.set(entry, ranks.of(entry));
        processors.add(slot, new Ledger(entry.owner, slot.ledger, hooks));
      }
      processors.arrange(hooks, (slots) => [
        ...slots.filter(({ entry }) => !entry),
        ...sortByRank(slots.filter(({ entry }) => entry), ({ entry }) => rankOf.get(entry) ?? UNRANKED),
      ]);
    }
    // As in Spring, those that read merged definitions go last, the container's own among them.
    const goesLast = ({ processor, entry }: Slot): boolean => !!entry && (entry.isPlumbing || !!processor.postProcessMergedBeanDefinition);
    processors.arrange(hooks, (slots) => [...slots.filter((slot) => !goesLast(slot)), ...slots.filter(goesLast)]);
    processors.add({ processor: this.last, ledger: owners.root, entry: undefined }, hooks);
    processors.isComplete = true;
    this.warnOfEarlyBeans();
  }

  private slotFor(processor: AnyProcessor, entry: Entry): Slot {
    const known = this.slots.get(processor);
    const slot = known?.ledger.isOpen ? known : { processor, entry, ledger: this.parts.owners.ledgerOfBean(entry) };
    this.slots.set(processor, slot);
    return slot;
  }

  private noteEarly(creation: Creation): void {
    const { entry, chain } = creation;
    if ((entry.type?.callbacks ?? 0) & PROCESSOR || entry.definition.role === 'infrastructure') return;
    this.early.push({
      entry,
      cause: chain[0].entry === entry ? this.parts.runner.calling : chain[0].entry,
      slots: this.parts.processors.slots,
    });
  }

  private warnOfEarlyBeans(): void {
    const { parts } = this;
    const { processors } = parts;
    parts.creator.onSingleton = undefined;
    for (const { entry, cause, slots } of this.early.splice(0)) {
      const type = entry.type?.actual ?? entry.type?.declared;
      if (!type || entry.instance === undefined) continue;
      const missed = processors.slots.filter((slot) => slot.entry && !slots.includes(slot) && processors.applies(slot, type, entry));
      // The container's own processors apply to any class with an annotated member, so a bean with only `@Bean` methods loses nothing.
      const names = missed.filter((slot) => !slot.entry?.isPlumbing || needsProcessing(type)).map((slot) => `"${slot.entry?.name}"`);
      if (names.length === 0) continue;
      parts.reporter.warn(entry.owner, {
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

function needsProcessing(type: ClassMetadata): boolean {
  return [Autowired, Inject, Resource, Value, Lookup, PostConstruct, PreDestroy]
    .some((annotation) => type.getAnnotatedFields(annotation).length > 0 || type.getAnnotatedMethods(annotation).length > 0);
}
