import type { Steps } from '../base/steps';
import type { Creator } from '../creation/creator';
import { validProcessor } from '../creation/processor-chain';
import type { Transformers } from '../creation/transformers';
import type { Entry } from '../definitions/entry';
import type { Converter } from '../environment/conversion';
import type { Environment } from '../environment/environment';
import type { Candidates } from '../lookup/candidates';
import { sortByRank, type BeanRanks } from '../lookup/ordering';
import { frameworkInterface } from '../metadata/callbacks';
import type { SourceTransformer } from '../metadata/class-path';
import type { Containment } from '../owners/containment';
import { Ledger } from '../owners/ledger';
import type { Owners } from '../owners/owners';
import type { Runner } from '../owners/runner';

export interface HookBeansParts {
  readonly owners: Owners;
  readonly runner: Runner;
  readonly containment: Containment;
  readonly environment: Environment;
  readonly candidates: Candidates;
  readonly ranks: BeanRanks;
  readonly transformers: Transformers;
  readonly creator: Creator;
}

export interface MadeHook<P> {
  readonly processor: P;
  readonly entry: Entry;
}

/** Finds and makes the beans that extend the container itself: processors, source transformers and converters. */
export class HookBeans {
  /** For each instance, what stands for it. A converter that stays the same object changes no bean's answer. */
  private readonly converters = new WeakMap<Converter, Converter>();
  private readonly transformers = new WeakMap<SourceTransformer, Ledger>();

  constructor(private readonly parts: HookBeansParts) {}

  entriesOf(interfaceName: string): Entry[] {
    return this.parts.candidates.withCallback(frameworkInterface(interfaceName));
  }

  /** One whose owner fails on the way is left out. */
  *make<P>(entries: readonly Entry[]): Steps<MadeHook<P>[]> {
    const { creator, containment, runner } = this.parts;
    const made: MadeHook<P>[] = [];
    for (const entry of entries) {
      if (entry.instance !== undefined && entry.instance !== null && !entry.removed) {
        made.push({ processor: validProcessor(entry.instance) as P, entry });
        continue;
      }
      yield* containment.call(entry, 'bean-creation-failed', 'Making', function* (): Steps {
        if (!entry.removed) made.push({ processor: validProcessor(yield* creator.instanceOf(entry)) as P, entry });
      });
      if (runner.isDueForPause) yield runner.pause();
    }
    return made.filter(({ entry }) => !entry.removed);
  }

  *makeInOrder<P>(entries: readonly Entry[]): Steps<MadeHook<P>[]> {
    return sortByRank(yield* this.make<P>(entries), ({ entry }) => this.parts.ranks.of(entry));
  }

  /** Spring's load-time weaver: the beans that transform source are added to the module loader. */
  *addTransformers(): Steps {
    const { owners, transformers } = this.parts;
    for (const { processor, entry } of yield* this.make<SourceTransformer>(this.entriesOf('SourceTransformer'))) {
      if (this.transformers.get(processor)?.isOpen) continue;
      const ledger = owners.ledgerOfBean(entry);
      this.transformers.set(processor, ledger);
      transformers.add(processor, ledger, entry);
    }
  }

  /** They end with their beans, or with `hooks`. */
  *addConverters(hooks: Ledger): Steps {
    const { owners, containment, environment } = this.parts;
    for (const { processor, entry } of yield* this.make<Converter>(this.entriesOf('Converter'))) {
      const converter = this.converters.get(processor) ?? {
        canConvert: (type) => !entry.removed && containment.consult(entry, 'canConvert()', () => processor.canConvert(type)) === true,
        // A value that it refuses is the fault of the bean that has the value.
        convert: (value, type) => processor.convert(value, type),
      };
      this.converters.set(processor, converter);
      environment.addConverterIn(new Ledger(entry.owner, owners.ledgerOfBean(entry), hooks), converter);
    }
  }
}
