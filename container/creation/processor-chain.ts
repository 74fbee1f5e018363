import { ContainerError, InvalidBeanError } from '../base/errors/errors';
import { isPromise, isSteps, type Steps } from '../base/steps';
import type { Entry } from '../definitions/entry';
import type { ClassMetadata } from '../metadata/class-metadata';
import { NONE } from '../metadata/types';
import type { Containment } from '../owners/containment';
import type { Ledger } from '../owners/ledger';
import type { Owners } from '../owners/owners';
import { Revisable } from '../owners/revisable';
import type { Runner } from '../owners/runner';
import type {
  DestructionAwareBeanPostProcessor, InstantiationAwareBeanPostProcessor, MergedBeanDefinitionPostProcessor,
} from './interfaces';

export type AnyProcessor = Partial<
  DestructionAwareBeanPostProcessor & InstantiationAwareBeanPostProcessor & MergedBeanDefinitionPostProcessor
>;

export interface Slot {
  readonly processor: AnyProcessor;
  /** That of the processor bean, or of whoever added it by hand. The slot ends with it. */
  readonly ledger: Ledger;
  /** Undefined for one that was added by hand. */
  readonly entry: Entry | undefined;
}

export interface ProcessorChainParts {
  readonly owners: Owners;
  readonly runner: Runner;
  readonly containment: Containment;
  onChange(): void;
}

/** The bean post-processors, in the order in which they apply. */
export class ProcessorChain {
  /** Whether all the processor beans are in it. A bean that is made before that is not expected to have met them. */
  isComplete = false;
  hasInterceptors = false;
  /** Set where ledgers are kept. Gives the test of whether any of the objects has since been changed in place. */
  watchObjects: ((objects: readonly unknown[]) => () => boolean) | undefined = undefined;
  private readonly list: Revisable<readonly Slot[]>;

  constructor(private readonly parts: ProcessorChainParts) {
    this.list = new Revisable<readonly Slot[]>(NONE, () => parts.owners, () => {
      this.hasInterceptors = this.slots.some(({ processor }) => processor.postProcessBeforeInstantiation);
      parts.onChange();
    });
  }

  /** Replaced on each change, so a bean that is being made keeps the list that it began with. */
  get slots(): readonly Slot[] {
    return this.list.value;
  }

  /** Adding one again moves it to the end. `within` may end it sooner than its own ledger does. */
  add(slot: Slot, within = slot.ledger): void {
    const { processor } = slot;
    this.list.editIn(within, (slots) => [
      ...slots.filter((each) => each.processor !== processor),
      slots.find((each) => each.processor === processor) ?? slot,
    ]);
  }

  arrange(within: Ledger, order: (slots: readonly Slot[]) => readonly Slot[]): void {
    this.list.editIn(within, order);
  }

  /** Those that apply to a bean. */
  for(type: ClassMetadata, entry: Entry): readonly Slot[] {
    let applying: Slot[] | undefined;
    for (const slot of this.slots) {
      if (!this.applies(slot, type, entry)) continue;
      (applying ??= []).push(slot);
      if (this.mayLeave(slot) && !entry.processedBy?.has(slot)) (entry.processedBy ??= new Map()).set(slot, false);
    }
    return applying ?? NONE;
  }

  /** The container's plumbing is out of every plugin's reach. */
  applies(slot: Slot, type: ClassMetadata, entry: Entry): boolean {
    const { processor, ledger } = slot;
    if (ledger.owner === undefined) return !processor.appliesTo || processor.appliesTo(type);
    return !entry.isPlumbing && (!processor.appliesTo || this.ask(slot, () => processor.appliesTo?.(type)));
  }

  /** The processor has made the bean other than it would have been. */
  noteChange(slot: Slot, entry: Entry): void {
    if (this.mayLeave(slot)) (entry.processedBy ??= new Map()).set(slot, true);
  }

  /** A question of yes or no. One that throws, and whose owner fails for it, has said no. */
  ask(slot: Slot, question: () => unknown): boolean {
    const { runner } = this.parts;
    try {
      return Boolean(slot.ledger.owner === undefined ? question() : runner.runIn(slot.ledger, question));
    } catch (error) {
      this.contain(error, slot);
      return false;
    }
  }

  /** Calls one processor about the bean that is being made. If it throws and its owner fails for it, the bean goes on without it. */
  *call(slot: Slot, bean: unknown, work: (processor: AnyProcessor) => unknown): Steps<unknown> {
    const { runner } = this.parts;
    if (slot.ledger.owner === undefined) return yield* this.resultOf(slot, bean, work);
    if (!slot.ledger.isOpen) return undefined;
    const { creation } = runner;
    const hasChanged = creation && !slot.processor.appliesTo ? this.watchObjects?.([creation.raw, bean]) : undefined;
    const outer = runner.enter(slot.ledger);
    let failure: { thrown: unknown } | undefined;
    let result: unknown;
    try {
      result = yield* this.resultOf(slot, bean, work);
    } catch (thrown) {
      failure = { thrown };
    }
    runner.enter(outer);
    if (creation && hasChanged?.()) this.noteChange(slot, creation.entry);
    if (failure) this.contain(failure.thrown, slot);
    return result;
  }

  /** Passes a bean through one of the two hooks that may replace it. */
  *apply(
    slots: readonly Slot[],
    hook: 'postProcessBeforeInitialization' | 'postProcessAfterInitialization',
    entry: Entry,
    bean: unknown,
  ): Steps<unknown> {
    let current = bean;
    for (const slot of slots) {
      if (!slot.processor[hook]) continue;
      const before = current;
      current = (yield* this.call(slot, before, (processor) => processor[hook]?.(before, entry.name))) ?? before;
      if (current !== before) this.noteChange(slot, entry);
    }
    return current;
  }

  private *resultOf(slot: Slot, bean: unknown, work: (processor: AnyProcessor) => unknown): Steps<unknown> {
    const result = work(slot.processor);
    if (result === bean) return result;
    if (isSteps(result)) return yield* result;
    return isPromise(result) ? yield this.parts.runner.limit(result, nameOf(slot)) : result;
  }

  /** False for the container's own, and for those that the application has added by hand. */
  mayLeave({ ledger, entry }: Slot): boolean {
    return ledger !== this.parts.owners.root && !entry?.isPlumbing;
  }

  private contain(error: unknown, slot: Slot): void {
    const { containment, runner } = this.parts;
    const { owner } = slot.ledger;
    if (owner === undefined) throw error;
    const subject = runner.creation?.entry.name;
    if (error instanceof InvalidBeanError) error.beanName ||= subject ?? '';
    const failure = containment.explain(error, owner, {
      code: 'processor-failed',
      summary: `${nameOf(slot)} threw${subject ? ` on "${subject}"` : ''}`,
      position: slot.entry?.position,
      fix: 'correct the processor. To refuse a bean of another plugin, throw InvalidBeanError.',
    });
    if (!containment.survives(failure, runner.owner)) throw failure;
  }
}

export function nameOf({ entry, processor }: Slot): string {
  return `The processor "${entry?.name ?? processor.constructor?.name}"`;
}

export function validProcessor<P>(processor: P): P {
  if (Object(processor) === processor) return processor;
  throw new ContainerError({
    code: 'invalid-definition',
    summary: `A processor cannot be ${String(processor)}.`,
    fix: 'give an object with its methods.',
  });
}
