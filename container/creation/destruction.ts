import { FIX_THE_THROW, problemOf } from '../base/errors/thrown';
import { Callback } from '../metadata/callbacks';
import type { ClassMetadata } from '../metadata/class-metadata';
import { NONE } from '../metadata/types';
import { INFERRED, isSingleton } from '../definitions/definitions';
import { byOrder, type Entry } from '../definitions/entry';
import { LifecycleAnnotationProcessor, preDestroyMethods } from '../features/processors/lifecycle-annotations';
import type { BeanType } from '../lookup/bean-type';
import type { Container } from '../context/container';
import type { Creation } from './creation';
import { noSuchMethod } from './instantiation';
import type { Slot } from './processor-chain';
import { isPromise, isSteps, type Steps } from '../owners/runner';

type Members = Record<string | symbol, unknown>;

/** What has to happen when a bean ends. */
export interface Disposal {
  /** The instance as it was made, whatever has wrapped it since. */
  readonly raw: unknown;
  readonly slots: readonly Slot[];
  readonly methods: readonly (string | symbol)[];
}

interface Doomed {
  readonly entry: Entry;
  readonly instance: unknown;
  readonly disposal: Disposal | undefined;
}

const hasBegun = (entry: Entry): boolean => entry.instance !== undefined || !!entry.creation || !!entry.dependents;

/** Ends singletons in the reverse order of their completion, each after those that depend on it. */
export class Destruction {
  /** Is told of each singleton as it leaves, and may give work to do before its destroy methods. */
  readonly onLeaving: ((entry: Entry, instance: unknown) => Steps | void)[] = [];
  private readonly finished = new Set<Entry>();

  constructor(private readonly container: Container) {}

  register({ entry, raw }: Creation, type: BeanType, actual: ClassMetadata, applying: readonly Slot[]): void {
    const slots =
      applying.length === 0
        ? applying
        : applying.filter(
            (slot) =>
              slot.processor.postProcessBeforeDestruction &&
              this.container.processors.ask(slot, () => slot.processor.requiresDestruction?.(raw) ?? true),
          );
    const annotated = slots.some(({ processor }) => processor instanceof LifecycleAnnotationProcessor)
      ? preDestroyMethods(actual)
      : (NONE as readonly string[]);
    const named = raw === null ? NONE : this.methodsOf(entry, raw as Members, type, actual);
    if (slots.length === 0 && named.length === 0 && !(type.callbacks & (Callback.ApplicationListener | Callback.Lifecycle))) return;

    const disposal = { raw, slots, methods: named.filter((name) => !annotated.includes(name as string)) };
    if (isSingleton(type.definition)) {
      entry.disposal = disposal;
      this.finished.add(entry);
    } else {
      const destroy = (): Promise<void> => this.container.runner.runAsync(this.dispose(entry, disposal));
      this.container.scopes.get(type.definition.scope ?? '')?.registerDestructionCallback?.(entry.name, destroy);
    }
  }

  private methodsOf(
    entry: Entry,
    bean: Members,
    { definition: { destroyMethod }, callbacks }: BeanType,
    actual: ClassMetadata,
  ): readonly (string | symbol)[] {
    const own = callbacks & Callback.DisposableBean ? ['destroy'] : NONE;
    if (!destroyMethod) return own;
    if (destroyMethod !== INFERRED) {
      if (typeof bean[destroyMethod] !== 'function') throw noSuchMethod(entry, bean, 'destroyMethod', destroyMethod);
      return [...new Set([...own, destroyMethod])];
    }
    const needsArguments = (name: string): boolean =>
      actual.declaresInterfaces &&
      this.container.beanTypes.findMethod(actual, name, false)?.parameters.some(({ optional }) => !optional) === true;
    const inferred =
      own.length > 0 ? undefined : ['close', 'shutdown'].find((name) => typeof bean[name] === 'function' && !needsArguments(name));
    return inferred ? [inferred] : own;
  }

  /** Destroys every singleton. A destroy method can still look up the beans that come after it. */
  *destroyAll(isSpared: (entry: Entry) => boolean = () => false): Steps {
    const { runner, registry } = this.container;
    this.container.isDestroying = true;
    for (const entry of this.dependentsFirst([...this.finished].reverse())) {
      const doomed = this.forget(entry);
      if (!isSpared(entry)) yield* this.end(doomed);
      if (runner.isDueForPause) yield runner.pause();
    }
    for (const entry of registry.entries.values()) if (hasBegun(entry) || entry.exposed || entry.dependencies) this.forget(entry);
  }

  /** Takes these singletons and their dependents out of use at once, and destroys them as soon as it can. */
  discard(entries: readonly Entry[]): void {
    const roots = new Set(entries.filter(hasBegun));
    if (roots.size === 0) return;
    const latestFirst = [...roots].sort((a, b) => byOrder(b, a));
    const doomed = this.dependentsFirst(latestFirst).map((entry) => this.forget(entry));
    this.container.inBackground(this.endAll(doomed));
  }

  private *endAll(doomed: readonly Doomed[]): Steps {
    for (const each of doomed) yield* this.end(each);
  }

  private dependentsFirst(roots: readonly Entry[]): Entry[] {
    const seen = new Set<Entry>();
    const ordered: Entry[] = [];
    const stack = [{ entry: undefined as Entry | undefined, rest: roots.values() }];
    while (stack.length > 0) {
      const { entry, rest } = stack[stack.length - 1];
      const next = rest.next().value;
      if (!next) {
        stack.pop();
        if (entry) ordered.push(entry);
      } else if (!seen.has(next)) {
        seen.add(next);
        stack.push({ entry: next, rest: (next.dependents ?? []).values() });
      }
    }
    return ordered;
  }

  private forget(entry: Entry): Doomed {
    const { instance, disposal, creation } = entry;
    if (creation) creation.stale = true;
    this.container.unlink(entry);
    this.container.factoryBeans.takeProbed(entry);
    this.container.forgetLookups();
    this.finished.delete(entry);
    entry.disposal = undefined;
    // A registered object could not be made again.
    if (!entry.manual) entry.instance = entry.exposed = undefined;
    if (instance !== undefined && entry.type && entry.type.callbacks & Callback.BeanPostProcessor) {
      this.container.processors.removeWhere((slot) => slot.entry === entry && !this.container.isDestroying);
    }
    // The next instance may not be wrapped.
    if (entry.type?.wrapper && !this.container.isDestroying) this.container.typeIndex.refile(entry);
    return { entry, instance: entry.manual ? undefined : instance, disposal };
  }

  private *end({ entry, instance, disposal }: Doomed): Steps {
    if (instance === undefined && !disposal) return;
    for (const listener of this.onLeaving) yield* this.safely(entry, entry.owner, 'stop()', () => listener(entry, instance));
    if (disposal) yield* this.dispose(entry, disposal);
    if (!entry.isPlumbing) this.container.observer?.({ type: 'bean.destroyed', bean: entry.name, owner: entry.owner });
  }

  private *dispose(entry: Entry, { raw, slots, methods }: Disposal): Steps {
    for (const { processor, owner, removed } of slots) {
      if (removed && owner !== entry.owner) continue;
      yield* this.safely(entry, owner ?? entry.owner, 'postProcessBeforeDestruction()', () =>
        processor.postProcessBeforeDestruction?.(raw, entry.name),
      );
    }
    for (const name of methods) {
      yield* this.safely(entry, entry.owner, `${String(name)}()`, () => ((raw as Members)[name] as () => unknown).call(raw));
    }
  }

  /** A callback that throws or hangs is reported, and the rest go on. */
  *safely(entry: Entry, owner: string | undefined, what: string, callback: () => unknown): Steps {
    const { runner } = this.container;
    const outer = runner.owner;
    runner.enter(owner);
    this.container.calling = entry;
    try {
      const result = callback();
      if (isSteps(result)) yield* result;
      else if (isPromise(result)) yield runner.limit(result, what);
    } catch (thrown) {
      const problem = problemOf(thrown, { code: 'destroy-failed', summary: 'It threw', position: entry.position, fix: FIX_THE_THROW });
      this.container.report(owner, { ...problem, summary: `Bean "${entry.name}" did not close cleanly. ${problem.summary}` });
    } finally {
      runner.enter(outer);
    }
  }
}
