import { ContainerError } from '../base/errors/errors';
import type { Steps } from '../base/steps';
import type { Destruction } from '../creation/destruction';
import type { Entry } from '../definitions/entry';
import { authorOf } from '../definitions/history';
import { Tier, type BeanRanks } from '../lookup/ordering';
import type { Background } from '../owners/background';
import { blame } from '../owners/blame';
import { RestartNeeded } from '../owners/supervisor';
import type { RunLedger } from '../owners/work-ledgers';
import { DefinitionBatches, type DefinitionBatchesParts } from './definition-batches';
import type { HookBeans } from './hook-beans';
import { callProcessor, nameOf, reportCalls, type Made, type Phase, type Processor } from './processor-calls';

/** What one instance has been called for. */
interface Calls extends Partial<Record<Phase, RunLedger>> {
  /** It may keep a definition from its registry phase, and edit it in its factory phase. */
  kept: readonly Entry[];
}

/** Marks a processor that reads every definition. It runs again after any change, so recording its questions would be a waste. */
export const READS_EVERYTHING = Symbol('reads everything');

const MOST_ROUNDS = 200;
const MOST_PER_OWNER = 10_000;

export interface FactoryProcessorsParts extends DefinitionBatchesParts {
  readonly background: Background;
  readonly ranks: BeanRanks;
  readonly destruction: Destruction;
  readonly hookBeans: HookBeans;
}

/** Runs the registry and factory post-processors in Spring's tiers. They were written to run once, so no instance is called twice. */
export class FactoryProcessors {
  /** Added to the context by hand. They run first, in the order given. */
  readonly given: Processor[] = [];
  private readonly calls = new WeakMap<Processor, Calls>();
  /** Of the present pass. */
  private readonly met = new Set<Entry>();
  private readonly counts = new Map<string | undefined, number>();
  private readonly batches: DefinitionBatches;

  constructor(private readonly parts: FactoryProcessorsParts) {
    this.batches = new DefinitionBatches(parts);
  }

  *invokeAll(): Steps {
    const { ranks, pass } = this.parts;
    this.met.clear();
    this.counts.clear();
    const given = this.given.map((processor): Made => ({ processor, entry: undefined }));
    const registryProcessors = given.filter(({ processor }) => processor.postProcessBeanDefinitionRegistry);
    yield* this.invoke(registryProcessors, 'registry');

    // The tiers must stay apart: each may define, or change, the processors of the next before they are made.
    for (let round = 0; !pass.isOutdated; round++) {
      const entries = this.pending('BeanDefinitionRegistryPostProcessor').filter((entry) => ranks.of(entry).tier <= round);
      if (entries.length === 0 && round >= Tier.plain) break;
      this.refuseRunaways(entries, round);
      const made = yield* this.make(entries);
      for (const each of made) registryProcessors.push(each);
      yield* this.invoke(made, 'registry');
    }
    yield* this.invoke(registryProcessors, 'factory');
    yield* this.invoke(given.filter(({ processor }) => !processor.postProcessBeanDefinitionRegistry), 'factory');

    const entries = this.pending('BeanFactoryPostProcessor');
    for (const tier of Object.values(Tier)) {
      const made = yield* this.make(entries.filter((entry) => ranks.of(entry).tier === tier));
      // The host's own processors read what all the others have left.
      yield* this.invoke([...made.filter(({ entry }) => !entry?.isPlumbing), ...made.filter(({ entry }) => entry?.isPlumbing)], 'factory');
    }
  }

  private pending(kind: string): Entry[] {
    return this.parts.hookBeans.entriesOf(kind).filter((entry) => !this.met.has(entry));
  }

  private *make(entries: readonly Entry[]): Steps<Made[]> {
    if (this.parts.pass.isOutdated) return [];
    for (const entry of entries) this.met.add(entry);
    return yield* this.parts.hookBeans.makeInOrder<Processor>(entries);
  }

  private refuseRunaways(entries: readonly Entry[], round: number): void {
    for (const entry of entries.filter(({ registeredBy }) => registeredBy !== null)) {
      const owner = authorOf(entry);
      const count = (this.counts.get(owner) ?? 0) + 1;
      this.counts.set(owner, count);
      if (round <= MOST_ROUNDS && count <= MOST_PER_OWNER) continue;
      const error = blame(new ContainerError({
        code: 'endless-processors',
        summary:
          `Registry post-processors keep registering more: "${entry.name}" ` +
          `is past the limit of ${MOST_ROUNDS} rounds or ${MOST_PER_OWNER} processors.`,
        position: entry.position,
        fix: 'ask containsBeanDefinition before registering a processor, and use a fixed name.',
      }), { owner });
      if (!this.parts.containment.contain(error)) throw error;
    }
  }

  private *invoke(processors: readonly Made[], phase: Phase): Steps {
    const { runner, pass } = this.parts;
    for (const made of processors) {
      if (pass.isOutdated) return;
      if (phase === 'registry' || made.processor.postProcessBeanFactory) yield* this.replayOrCall(made, phase);
      if (pass.isOutdated) return;
      const isItsFirstPhase = phase === 'registry' || !made.processor.postProcessBeanDefinitionRegistry;
      if (made.processor.postProcessDefinitions && isItsFirstPhase) yield* this.batches.invoke(made, phase);
      if (runner.isDueForPause) yield runner.pause();
    }
  }

  private *replayOrCall(made: Made, phase: Phase): Steps {
    const { runner, runs, pass } = this.parts;
    const earlier = this.calls.get(made.processor)?.[phase];
    if (earlier && runs.replay(earlier)) return;
    if (earlier?.isOpen && isReadyMade(made) && !runner.isChanging) {
      // Going on first finds the other failures, and the owners to try again, so that one restart does for all.
      pass.reasonToRestart = cannotRunAgain(made);
      return runs.resume(earlier);
    }
    if (earlier) yield* this.renew(made, phase);
    if (!pass.isOutdated) yield* reportCalls(this.parts, made, phase, this.call(made, phase));
  }

  /** Puts a new instance in the place of one whose call cannot be replayed. */
  private *renew(made: Made, phase: Phase): Steps {
    const { background, destruction, hookBeans, runs, pass } = this.parts;
    const { entry, processor } = made;
    if (!entry || isReadyMade(made)) throw new RestartNeeded(cannotRunAgain(made));
    const { registry, factory } = this.calls.get(processor) ?? {};
    const others = [...this.met].filter((each) => each !== entry && each.instance !== undefined);
    destruction.discard([entry], (each) => (each === entry ? 'it is a processor that had to run again' : undefined));
    yield* background.finish();
    for (const run of [factory, registry]) if (run) yield* runs.drop(run);
    yield* runs.dropRewound((run) => run.entry === entry);
    // The new instance, or a processor that was given the old one, has missed its place in this pass.
    if ((phase === 'factory' && registry) || others.some(({ instance }) => instance === undefined)) pass.isOutdated = true;
    if (pass.isOutdated) return;
    const renewed = (yield* hookBeans.makeInOrder<Processor>([entry])).at(0);
    // An earlier processor of its tier has removed its definition. The next pass makes it before that happens.
    if (!renewed) return void (pass.isOutdated = true);
    made.processor = renewed.processor;
    if (this.calls.has(made.processor)) throw new RestartNeeded(cannotRunAgain(made));
  }

  private call({ processor, entry }: Made, phase: Phase): Steps {
    const { registry, runs } = this.parts;
    const calls = this.calls.get(processor) ?? { kept: [] };
    const run = (calls[phase] = runs.begin(entry?.owner, 'processor', entry));
    this.calls.set(processor, calls);
    if (run && READS_EVERYTHING in processor) run.isReplayable = false;
    return callProcessor(this.parts, { processor, entry }, run, {
      invoke(factory, ledger) {
        for (const kept of calls.kept) {
          registry.askForDefinition(kept);
          registry.loans.lend(kept, ledger);
        }
        return phase === 'registry' ? processor.postProcessBeanDefinitionRegistry?.(factory) : processor.postProcessBeanFactory?.(factory);
      },
      afterwards: () => (calls.kept = phase === 'registry' && processor.postProcessBeanFactory ? registry.loans.entries : []),
    });
  }
}

const isReadyMade = ({ entry }: Made): boolean => !entry || entry.given !== undefined;
const cannotRunAgain = (made: Made): string => `the processor "${nameOf(made)}" is a ready-made object, and would have to run again`;
