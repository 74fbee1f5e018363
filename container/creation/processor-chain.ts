import { ContainerError, InvalidBeanError } from '../base/errors/errors';
import type { ClassMetadata } from '../metadata/class-metadata';
import { NONE } from '../metadata/types';
import type { Entry } from '../definitions/entry';
import type { Container } from '../context/container';
import type {
  DestructionAwareBeanPostProcessor,
  InstantiationAwareBeanPostProcessor,
  MergedBeanDefinitionPostProcessor,
} from './interfaces';
import { isPromise, isSteps, type Steps } from '../owners/runner';

export type AnyProcessor = Partial<
  DestructionAwareBeanPostProcessor & InstantiationAwareBeanPostProcessor & MergedBeanDefinitionPostProcessor
>;

export interface Slot {
  readonly processor: AnyProcessor;
  readonly owner: string | undefined;
  /** Undefined for one that was added by hand. */
  readonly entry: Entry | undefined;
  removed: boolean;
}

/** The bean post-processors, in the order in which they apply. */
export class ProcessorChain {
  /** Replaced on each change, so a bean that is being made keeps the list that it began with. */
  slots: readonly Slot[] = NONE;
  /** A processor bean has been destroyed because of an eviction, and has to be registered again. */
  hasLost = false;
  private interceptors: readonly Slot[] = NONE;

  constructor(private readonly container: Container) {}

  /** Adding one again moves it to the end. */
  add(processor: AnyProcessor, owner: string | undefined, entry?: Entry): void {
    const slot = this.slots.find((each) => each.processor === processor) ?? { processor, owner, entry, removed: false };
    this.replace([...this.slots.filter((each) => each !== slot), slot]);
    this.container.isolation.onEviction(owner, () => this.removeWhere((each) => each === slot));
  }

  arrange(order: (slots: readonly Slot[]) => readonly Slot[]): void {
    this.replace(order(this.slots));
  }

  removeWhere(isRemoved: (slot: Slot) => boolean): void {
    const removed = this.slots.filter(isRemoved);
    if (removed.length === 0) return;
    for (const slot of removed) slot.removed = true;
    this.hasLost ||= removed.some(({ entry }) => entry && !entry.removed);
    this.replace(this.slots.filter((slot) => !slot.removed));
  }

  private replace(slots: readonly Slot[]): void {
    this.slots = slots;
    this.interceptors = slots.filter(({ processor }) => processor.postProcessBeforeInstantiation);
    this.container.forgetLookups();
  }

  get hasInterceptors(): boolean {
    return this.interceptors.length > 0;
  }

  /** Those that apply to a bean. The container's plumbing is out of every plugin's reach. */
  for(type: ClassMetadata, entry: Entry): readonly Slot[] {
    let applying: Slot[] | undefined;
    for (const slot of this.slots) {
      if ((slot.owner === undefined || !entry.isPlumbing) && this.applies(slot, type)) (applying ??= []).push(slot);
    }
    return applying ?? NONE;
  }

  applies(slot: Slot, type: ClassMetadata): boolean {
    const { processor } = slot;
    if (!processor.appliesTo) return true;
    return slot.owner === undefined ? processor.appliesTo(type) : this.askIfApplies(slot, type);
  }

  private askIfApplies(slot: Slot, type: ClassMetadata): boolean {
    return this.ask(slot, () => slot.processor.appliesTo?.(type));
  }

  /** A question of yes or no. One that throws and is evicted for it has said no. */
  ask(slot: Slot, question: () => unknown): boolean {
    const { runner } = this.container;
    const outer = runner.owner;
    runner.enter(slot.owner ?? outer);
    try {
      const answer = Boolean(question());
      runner.enter(outer);
      return answer;
    } catch (error) {
      this.contain(error, slot, outer);
      return false;
    }
  }

  /** Calls one processor about one bean. If it throws and is evicted for it, the bean goes on without it. */
  *call(slot: Slot, bean: unknown, work: (processor: AnyProcessor) => unknown): Steps<unknown> {
    if (slot.removed) return undefined;
    const { runner } = this.container;
    const outer = runner.owner;
    runner.enter(slot.owner ?? outer);
    try {
      let result = work(slot.processor);
      if (result !== bean && isSteps(result)) result = yield* result;
      else if (result !== bean && isPromise(result)) result = yield runner.limit(result, nameOf(slot));
      runner.enter(outer);
      return result;
    } catch (error) {
      this.contain(error, slot, outer);
      return undefined;
    }
  }

  private contain(error: unknown, slot: Slot, beanOwner: string | undefined): void {
    const { isolation, runner } = this.container;
    if (slot.owner === undefined) throw error;
    const subject = runner.creation?.entry.name;
    if (error instanceof InvalidBeanError) error.beanName ||= subject ?? '';
    const { evictions } = isolation;
    const failure = isolation.explain(error, slot.owner, {
      code: 'processor-failed',
      summary: `${nameOf(slot)} threw${subject ? ` on "${subject}"` : ''}`,
      position: slot.entry?.position,
      fix: 'correct the processor. To refuse a bean of another plugin, throw InvalidBeanError.',
    });
    if (!isolation.survives(failure, beanOwner, evictions)) throw failure;
    runner.enter(beanOwner);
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
      if (current !== before) this.container.isolation.affects(slot.owner, entry);
    }
    return current;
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
