import { FIX_THE_THROW, problemOf } from '../base/errors/thrown';
import { isPromise, isSteps, type Steps } from '../base/steps';
import { ASYNC_DISPOSE, DISPOSE } from '../base/symbols';
import { INFERRED, isSingleton } from '../definitions/definitions';
import { byOrder, type Entry } from '../definitions/entry';
import type { Registry } from '../definitions/registry';
import type { BeanType, BeanTypes } from '../lookup/bean-type';
import type { Scopes } from '../lookup/scopes';
import type { TypeIndex } from '../lookup/type-index';
import { Callback } from '../metadata/callbacks';
import type { ClassMetadata } from '../metadata/class-metadata';
import { NONE } from '../metadata/types';
import type { Background } from '../owners/background';
import type { Containment } from '../owners/containment';
import type { Ledger } from '../owners/ledger';
import type { Owners } from '../owners/owners';
import type { Reporter } from '../owners/reporter';
import type { Runner } from '../owners/runner';
import type { Status } from '../owners/status';
import type { Creation } from './creation';
import { dependentsFirst, unlink } from './dependencies';
import type { FactoryBeans } from './factory-beans';
import { noSuchMethod } from './instantiation';
import { CALLS_PRE_DESTROY, preDestroyMethods } from './lifecycle-methods';
import type { ProcessorChain, Slot } from './processor-chain';
import type { RememberedLookups } from './remembered-lookups';
import { ScopedInstances } from './scoped-instances';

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
  readonly ledger: Ledger | undefined;
  readonly destroyScoped: (() => Promise<void>) | undefined;
}

/** Why a bean is discarded. It completes "because ...". */
export type Reason = (entry: Entry) => string | undefined;

export const hasBegun = (entry: Entry): boolean =>
  entry.instance !== undefined || !!(entry.creation ?? entry.dependents ?? entry.dependencies ?? entry.heldBy)
  || entry.ledger?.isOpen === true;

/** The language's own way to end an object, which `await using` would take. */
function disposerOf(bean: unknown): readonly symbol[] {
  if (Object(bean) !== bean) return NONE;
  if (typeof Reflect.get(bean as object, ASYNC_DISPOSE) === 'function') return [ASYNC_DISPOSE];
  return typeof Reflect.get(bean as object, DISPOSE) === 'function' ? [DISPOSE] : NONE;
}

export interface DestructionParts {
  readonly owners: Owners;
  readonly status: Status;
  readonly runner: Runner;
  readonly background: Background;
  readonly containment: Containment;
  readonly reporter: Reporter;
  readonly registry: Registry;
  readonly beanTypes: BeanTypes;
  readonly typeIndex: TypeIndex;
  readonly scopes: Scopes;
  readonly processors: ProcessorChain;
  readonly lookups: RememberedLookups;
  readonly factoryBeans: Pick<FactoryBeans, 'takeProbed'>;
}

/** Ends singletons in the reverse order of their completion, each after those that depend on it. */
export class Destruction {
  /** Is told of each singleton as it leaves, and may give work to do before its destroy methods. */
  onLeaving: (entry: Entry, instance: unknown, ledger: Ledger) => Steps | void = () => {};
  /** Is told of the beans that are about to be discarded, dependents first, and may give work to do before any is destroyed. */
  onDiscarding: ((entries: readonly Entry[], reason: Reason | undefined) => Steps | undefined) | undefined = undefined;
  readonly scoped: ScopedInstances;
  private endings: Promise<void> | undefined = undefined;
  private readonly failed = new Set<Entry>();
  private readonly finished = new Set<Entry>();

  constructor(private readonly parts: DestructionParts) {
    this.scoped = new ScopedInstances(parts.owners);
  }

  register({ entry, raw, ledger }: Creation, type: BeanType, actual: ClassMetadata, applying: readonly Slot[]): void {
    const slots =
      applying.length === 0
        ? applying
        : applying.filter(
            (slot) =>
              slot.processor.postProcessBeforeDestruction &&
              this.parts.processors.ask(slot, () => slot.processor.requiresDestruction?.(raw) ?? true),
          );
    const annotated = slots.some(({ processor }) => CALLS_PRE_DESTROY in processor)
      ? preDestroyMethods(actual)
      : (NONE as readonly string[]);
    const declared = raw === null ? NONE : this.methodsOf(entry, raw as Members, type, actual);
    const named = declared.length === 0 && annotated.length === 0 && type.definition.destroyMethod !== '' ? disposerOf(raw) : declared;
    const isScoped = !isSingleton(type.definition);
    const hasOwnLedger = ledger !== this.parts.owners.root;
    const isActive = (type.callbacks & (Callback.ApplicationListener | Callback.Lifecycle)) !== 0;
    if (slots.length === 0 && named.length === 0 && !isActive && !(isScoped && hasOwnLedger && !ledger.isEmpty)) return;

    const disposal = { raw, slots, methods: named.filter((name) => !annotated.includes(name as string)) };
    if (!isScoped) {
      entry.disposal = disposal;
      this.finished.add(entry);
    } else {
      const { runner } = this.parts;
      const destroy = this.scoped.destroyWith(async () => {
        await runner.runAsync(this.dispose(entry, disposal, ledger));
        if (hasOwnLedger) await runner.runAsync(this.release(ledger));
      });
      this.parts.scopes.of(entry, type.definition.scope ?? '').registerDestructionCallback?.(entry.name, destroy);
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
      if (typeof bean[destroyMethod] !== 'function') throw noSuchMethod(entry, actual, 'destroyMethod', destroyMethod);
      return [...new Set([...own, destroyMethod])];
    }
    const needsArguments = (name: string): boolean =>
      actual.declaresInterfaces &&
      this.parts.beanTypes.findMethod(actual, name, false)?.parameters.some(({ optional }) => !optional) === true;
    const inferred =
      own.length > 0 ? undefined : ['close', 'shutdown'].find((name) => typeof bean[name] === 'function' && !needsArguments(name));
    return inferred ? [inferred] : own;
  }

  /** Destroys every singleton. A destroy method can still look up the beans that come after it. */
  *destroyAll(isSpared: (entry: Entry) => boolean = () => false): Steps {
    const { runner, registry, status } = this.parts;
    status.isDestroying = true;
    for (const entry of dependentsFirst([...this.finished].reverse())) {
      const doomed = this.forget(entry);
      if (!isSpared(entry)) yield* this.end(doomed);
      if (runner.isDueForPause) yield runner.pause();
    }
    for (const entry of registry.names.entries.values()) if (hasBegun(entry) || entry.exposed) this.forget(entry);
  }

  /**
   * Takes these singletons and their dependents out of use at once, with all that their code has changed, and destroys them as soon
   * as it can. Returns whether there were any. Unless it `releases` them, what they started is left to end with their owner.
   */
  discard(entries: readonly Entry[], reason?: Reason, releases = true): boolean {
    const roots = new Set(entries.filter(hasBegun));
    if (roots.size === 0) return false;
    const ordered = dependentsFirst([...roots].sort((a, b) => byOrder(b, a)));
    const ledgers = ordered.map(({ ledger }) => ledger);
    const farewell = this.onDiscarding?.(ordered, reason);
    const doomed = ordered.map((entry) => this.forget(entry));
    // After the start nothing would make the bean again and repeat its changes, so they stay for as long as its owner does.
    if (!this.parts.status.isDestroying) for (const ledger of ledgers) ledger?.close(!this.parts.containment.isActive);
    const ending = this.parts.background.start(this.endAll(doomed, farewell, releases));
    if (ending) this.noteEnding(ending);
    return true;
  }

  /** Not kept once it has settled, since a promise holds the ledger that it was made in. */
  private noteEnding(ending: Promise<unknown>): void {
    const endings: Promise<void> = Promise.allSettled([this.endings, ending]).then(() => {
      if (this.endings === endings) this.endings = undefined;
    });
    this.endings = endings;
  }

  finishDiscarding(): Promise<void> | undefined {
    return this.endings;
  }

  /** Takes back what a creation did before it failed. */
  abandon({ entry, ledger, earlyReference }: Creation): void {
    const { owners, containment, background } = this.parts;
    // Whatever a cycle gave the unfinished bean to cannot stay.
    if (earlyReference !== undefined) this.discard([entry]);
    // A factory lives on when only its product has failed. In a start it is not yet known whether the bean or its owner has to go.
    if (ledger === owners.root || (ledger === entry.ledger && entry.instance !== undefined)) return;
    if (containment.isActive && ledger === entry.ledger) {
      entry.hasFailed = true;
      return void this.failed.add(entry);
    }
    if (ledger === entry.ledger) entry.ledger = undefined;
    background.start(this.release(ledger));
  }

  /** Ends what an earlier try at making the bean had started, so that the next does not find its port taken. */
  *releaseRemains(entry: Entry): Steps {
    const { ledger } = entry;
    entry.ledger = undefined;
    entry.hasFailed = false;
    unlink(entry);
    entry.dependencies = undefined;
    if (ledger) yield* this.release(ledger);
  }

  /** For when a start is over, and no bean that has failed will be tried again. */
  *releaseAllRemains(): Steps {
    for (const entry of this.failed) if (this.failed.delete(entry) && entry.hasFailed && !entry.removed) yield* this.releaseRemains(entry);
  }

  *release(ledger: Ledger): Steps {
    for (const result of ledger.release()) if (isPromise(result)) yield result;
  }

  private *endAll(doomed: readonly Doomed[], farewell: Steps | undefined, releases: boolean): Steps {
    const { owners, status } = this.parts;
    if (farewell) yield* farewell;
    for (const each of doomed) {
      yield* this.end(each);
      // When all of an owner's beans go, what they started ends after the last of them.
      if (releases && each.ledger && !owners.hasLeft(each.entry.owner) && !status.isDestroying) yield* this.release(each.ledger);
    }
  }

  private forget(entry: Entry): Doomed {
    const { status, factoryBeans, lookups, typeIndex } = this.parts;
    const { instance, disposal, creation, given, heldBy } = entry;
    const destroyScoped = heldBy && !status.isDestroying ? this.scoped.evict(entry, heldBy) : undefined;
    // A creation that is under way goes on in its ledger, until it finds that it is stale.
    const ledger = creation && instance === undefined ? undefined : entry.ledger;
    creation?.makeStale();
    if (ledger) entry.ledger = undefined;
    if (!status.isDestroying) unlink(entry);
    factoryBeans.takeProbed(entry);
    lookups.forget();
    this.finished.delete(entry);
    entry.disposal = entry.dependencies = entry.dependents = entry.processedBy = entry.heldBy = undefined;
    entry.hasFailed = false;
    entry.generation++;
    // A registered object could not be made again.
    entry.give(given);
    if (this.parts.owners.countsVersions) typeIndex.touch(entry);
    // The next instance may be of another class, or not be wrapped.
    if (!status.isDestroying && (entry.type?.wrapper || entry.type?.actual)) typeIndex.refile(entry);
    return { entry, instance: given === undefined ? instance : undefined, disposal, ledger, destroyScoped };
  }

  private *end({ entry, instance, disposal, destroyScoped, ledger = this.parts.owners.ledgerOf(entry.owner) }: Doomed): Steps {
    if (destroyScoped) yield destroyScoped();
    if (instance === undefined && !disposal) return;
    yield* this.safely(entry, ledger, 'stop()', () => this.onLeaving(entry, instance, ledger));
    if (disposal) yield* this.dispose(entry, disposal, ledger);
    if (!entry.isPlumbing) this.parts.reporter.observer?.({ type: 'bean.destroyed', bean: entry.name, owner: entry.owner });
  }

  private *dispose(entry: Entry, { raw, slots, methods }: Disposal, ledger: Ledger): Steps {
    for (const { processor, ledger: processors } of slots) {
      if (!processors.isOpen && processors.owner !== entry.owner) continue;
      yield* this.safely(entry, processors.owner === undefined ? ledger : processors, 'postProcessBeforeDestruction()', () =>
        processor.postProcessBeforeDestruction?.(raw, entry.name));
    }
    for (const name of methods) {
      yield* this.safely(entry, ledger, `${String(name)}()`, () => ((raw as Members)[name] as () => unknown).call(raw));
    }
  }

  /** A callback that throws or hangs is reported, and the rest go on. */
  *safely(entry: Entry, ledger: Ledger, what: string, callback: () => unknown): Steps {
    const { runner, reporter } = this.parts;
    const outer = runner.enter(ledger);
    runner.calling = entry;
    try {
      const result = callback();
      if (isSteps(result)) yield* result;
      else if (isPromise(result)) yield runner.limit(result, what);
    } catch (thrown) {
      const problem = problemOf(thrown, { code: 'destroy-failed', summary: 'It threw', position: entry.position, fix: FIX_THE_THROW });
      reporter.error(ledger.owner, { ...problem, summary: `Bean "${entry.name}" did not close cleanly. ${problem.summary}` });
    } finally {
      runner.enter(outer);
    }
  }
}
