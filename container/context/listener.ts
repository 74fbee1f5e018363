import type { ContainerError } from '../base/errors/errors';
import { FIX_THE_THROW } from '../base/errors/thrown';
import { isPromise, type Steps } from '../base/steps';
import type { Creator } from '../creation/creator';
import type { Entry } from '../definitions/entry';
import type { BeanTypes } from '../lookup/bean-type';
import type { Rank } from '../lookup/ordering';
import type { ClassMetadata } from '../metadata/class-metadata';
import type { Classes } from '../metadata/classes';
import { collectSupertypes } from '../metadata/generics';
import type { TypeRef } from '../metadata/types';
import type { Background } from '../owners/background';
import { blameOf } from '../owners/blame';
import type { Containment } from '../owners/containment';
import type { Ledger } from '../owners/ledger';
import type { Owners } from '../owners/owners';
import type { Questions } from '../owners/questions';
import type { Reporter } from '../owners/reporter';
import type { Runner } from '../owners/runner';
import type { Status } from '../owners/status';
import { ContextRefreshedEvent } from './context-events';
import { hasTypeArguments } from './event-arguments';
import type { ApplicationListener } from './interfaces';

export interface ListenerSpec {
  /** The bean that listens, which is looked up for each event. */
  readonly entry: Entry | undefined;
  /** Whose listener it is. It ends with this ledger. */
  readonly ledger: Ledger;
  readonly eventTypes: readonly TypeRef[];
  readonly rank: Rank;
  /** An `ApplicationListener` bean, which is made before any listener hears the event. */
  readonly isBean?: boolean;
  /** Is asked before the bean is looked up. */
  readonly condition?: (event: object) => boolean;
  call(bean: unknown, event: object): unknown;
  /** Gets what `call` gave, awaited. */
  afterwards?(result: unknown): void;
}

const membersOf = (type: TypeRef): readonly TypeRef[] => (type.kind === 'union' ? type.members.flatMap(membersOf) : [type]);

export function listenerFailure(
  containment: Containment, thrown: unknown, entry: Entry | undefined, owner: string | undefined,
): ContainerError {
  const summary = entry ? `The listener "${entry.name}" threw` : 'A listener threw';
  return containment.explain(thrown, owner, { code: 'listener-failed', summary, position: entry?.position, fix: FIX_THE_THROW });
}

export interface ListenerParts {
  readonly owners: Owners;
  readonly status: Status;
  readonly runner: Runner;
  readonly background: Background;
  readonly containment: Containment;
  readonly questions: Questions;
  readonly reporter: Reporter;
  readonly classes: Classes;
  readonly beanTypes: BeanTypes;
  readonly creator: Creator;
}

/** Any kind of listener, in the form that a multicaster gets: it knows its events, finds its bean, and contains its plugin's errors. */
export class Listener implements ApplicationListener {
  /** Undefined if it hears everything. */
  readonly keys: readonly ClassMetadata[] | undefined;
  /** One for each key, where any has type arguments. */
  private readonly generics: readonly TypeRef[] | undefined;
  /** Which of its bean's instances has heard `ContextRefreshedEvent`. */
  private toldGeneration = -1;

  constructor(private readonly parts: ListenerParts, readonly spec: ListenerSpec) {
    const types = spec.eventTypes.flatMap(membersOf);
    this.generics = types.some((type) => type.kind === 'named' && type.typeArguments.length > 0) ? types : undefined;
    const keys = types.map((type) => parts.beanTypes.keyOf(type));
    this.keys = keys.length > 0 && keys.every((key) => key !== undefined) && !keys.includes(parts.classes.of(Object)) ? keys : undefined;
  }

  keysOf(event: unknown): ClassMetadata[] {
    return collectSupertypes(this.parts.beanTypes.ofValue(event), []);
  }

  /** A listener bean that does not exist yet. */
  get isWaiting(): boolean {
    return this.spec.isBean === true && this.spec.entry?.instance === undefined;
  }

  get hasHeardOfRefresh(): boolean {
    return this.toldGeneration === (this.spec.entry?.generation ?? 0);
  }

  noteHeardOfRefresh(): void {
    this.toldGeneration = this.spec.entry?.generation ?? 0;
  }

  wake(): void {
    const { entry } = this.spec;
    if (entry && entry.definition.scope !== 'prototype') this.run(this.parts.creator.instanceOf(entry));
  }

  onApplicationEvent(event: object): void {
    if (this.hears(event)) this.run(this.deliver(event));
  }

  /** Gives the work of telling the bean as it is now, which may be done after it has been discarded. It wakes none. */
  lastCall(event: object): Steps | undefined {
    const { owners, creator } = this.parts;
    const { entry, isBean, ledger } = this.spec;
    const bean = entry && (isBean ? entry.instance : creator.existing(entry));
    if ((entry && bean === undefined) || !this.hears(event)) return undefined;
    return this.callAndReport(bean, event, entry ? owners.ledgerOfBean(entry) : ledger);
  }

  hears(event: object): boolean {
    const { keys, generics, parts: { beanTypes } } = this;
    const type = beanTypes.ofValue(event);
    return keys?.some((key, index) =>
      type.isSubtypeOf(key) && (!generics || hasTypeArguments(event, generics[index], (value) => beanTypes.ofValue(value)))) ?? true;
  }

  private *callAndReport(bean: unknown, event: object, ledger: Ledger): Steps {
    const { runner, containment, reporter } = this.parts;
    const outer = runner.enter(ledger);
    try {
      runner.calling = this.spec.entry;
      const result = this.spec.condition?.(event) === false ? undefined : this.spec.call(bean, event);
      if (isPromise(result)) yield runner.limit(result, 'A listener');
    } catch (thrown) {
      reporter.error(ledger.owner, listenerFailure(containment, thrown, this.spec.entry, ledger.owner).problem);
    } finally {
      runner.enter(outer);
    }
  }

  private *deliver(event: object): Steps {
    const { owners, creator, runner, containment, questions } = this.parts;
    const { entry, isBean, condition } = this.spec;
    if (condition && !condition(event)) return event instanceof ContextRefreshedEvent ? this.noteHeardOfRefresh() : undefined;
    const bean = entry && (isBean ? yield creator.instanceOf(entry) : (creator.existing(entry) ?? (yield creator.obtain(entry))));
    const ledger = entry ? owners.ledgerOfBean(entry) : this.spec.ledger;
    const outer = runner.enter(ledger);
    try {
      if (!(event instanceof ContextRefreshedEvent)) return yield* this.call(bean, event);
      this.noteHeardOfRefresh();
      yield* containment.isActive ? questions.recordDuring(ledger, this.call(bean, event)) : this.call(bean, event);
    } finally {
      runner.enter(outer);
    }
  }

  private *call(bean: unknown, event: object): Steps {
    const { status, runner, containment } = this.parts;
    const { spec } = this;
    runner.calling = spec.entry;
    let result = spec.call(bean, event);
    try {
      if (isPromise(result)) result = yield status.state === 'closing' ? runner.limit(result, 'A listener') : result;
    } catch (thrown) {
      // The publisher has moved on, so the error has to say where it is from.
      throw listenerFailure(containment, thrown, spec.entry, spec.ledger.owner);
    }
    spec.afterwards?.(result);
  }

  private run(steps: Steps<unknown>): void {
    const { status, runner, background } = this.parts;
    const { entry, ledger } = this.spec;
    if (entry?.removed || !ledger.isOpen || status.isDestroying) return;
    if (ledger.owner === undefined) return void runner.runIn(ledger, () => background.start(steps));
    // A plugin's listener is waited for only on close, so that a slow one holds up no start.
    if (status.state === 'closing') return void background.start(this.contained(steps));
    runner.run(this.contained(steps));
  }

  private *contained(steps: Steps<unknown>): Steps {
    const { runner, containment, reporter } = this.parts;
    const { entry, ledger } = this.spec;
    runner.enter(ledger);
    try {
      yield* steps;
    } catch (thrown) {
      const error = listenerFailure(containment, thrown, entry, ledger.owner);
      if (!containment.contain(error, { bean: entry })) reporter.error(blameOf(error)?.owner, error.problem);
    }
  }
}
