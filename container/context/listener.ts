import type { ContainerError } from '../base/errors/errors';
import { FIX_THE_THROW } from '../base/errors/thrown';
import type { Container } from './container';
import type { Rank } from '../lookup/ordering';
import { isPromise, type Steps } from '../owners/runner';
import type { ClassMetadata } from '../metadata/class-metadata';
import { collectSupertypes } from '../metadata/generics';
import type { TypeRef } from '../metadata/types';
import type { Entry } from '../definitions/entry';
import type { ApplicationListener } from './interfaces';

export interface ListenerSpec {
  /** The bean that listens, which is looked up for each event. */
  readonly entry: Entry | undefined;
  readonly owner: string | undefined;
  readonly eventTypes: readonly TypeRef[];
  readonly rank: Rank;
  /** An `ApplicationListener` bean, which is made before any listener hears the event. */
  readonly isBean?: boolean;
  call(bean: unknown, event: object): unknown;
  /** Gets what `call` gave, awaited. */
  afterwards?(result: unknown): void;
}

const membersOf = (type: TypeRef): readonly TypeRef[] => (type.kind === 'union' ? type.members.flatMap(membersOf) : [type]);

export function listenerFailure(
  container: Container,
  thrown: unknown,
  entry: Entry | undefined,
  owner: string | undefined,
): ContainerError {
  const summary = entry ? `The listener "${entry.name}" threw` : 'A listener threw';
  return container.isolation.explain(thrown, owner, { code: 'listener-failed', summary, position: entry?.position, fix: FIX_THE_THROW });
}

/** Any kind of listener, in the form that a multicaster gets: it knows its events, finds its bean, and contains its plugin's errors. */
export class Listener implements ApplicationListener {
  /** Undefined if it hears everything. */
  readonly keys: readonly ClassMetadata[] | undefined;

  constructor(private readonly container: Container, readonly spec: ListenerSpec) {
    const keys = spec.eventTypes.flatMap(membersOf).map((type) => container.beanTypes.keyOf(type));
    this.keys = keys.length > 0 && keys.every((key) => key !== undefined) && !keys.includes(container.types.of(Object)) ? keys : undefined;
  }

  keysOf(event: unknown): ClassMetadata[] {
    return collectSupertypes(this.container.beanTypes.ofValue(event), []);
  }

  /** A listener bean that does not exist yet. */
  get isWaiting(): boolean {
    return this.spec.isBean === true && this.spec.entry?.instance === undefined;
  }

  wake(): void {
    const { entry } = this.spec;
    if (entry && entry.definition.scope !== 'prototype') this.run(this.container.creator.instanceOf(entry));
  }

  onApplicationEvent(event: object): void {
    const type = this.container.beanTypes.ofValue(event);
    if (this.keys?.some((key) => type.isSubtypeOf(key)) ?? true) this.run(this.deliver(event));
  }

  private *deliver(event: object): Steps {
    const { creator, runner } = this.container;
    const { spec } = this;
    const { entry } = spec;
    const bean = entry && (spec.isBean ? yield creator.instanceOf(entry) : (creator.existing(entry) ?? (yield creator.obtain(entry))));
    this.container.calling = entry;
    let result = spec.call(bean, event);
    try {
      if (isPromise(result)) result = yield this.container.state === 'closing' ? runner.limit(result, 'A listener') : result;
    } catch (thrown) {
      // The publisher has moved on, so the error has to say where it is from.
      throw listenerFailure(this.container, thrown, entry, spec.owner);
    }
    spec.afterwards?.(result);
  }

  private run(steps: Steps<unknown>): void {
    const { container } = this;
    const { entry, owner } = this.spec;
    if (entry?.removed || container.isolation.isEvicted(owner) || container.isDestroying) return;
    if (owner === undefined) return container.runner.runAs(owner, () => container.inBackground(steps));
    // A plugin's listener is waited for only on close, so that a slow one holds up no start.
    if (container.state === 'closing') return container.inBackground(this.contained(steps));
    container.runner.run(this.contained(steps));
  }

  private *contained(steps: Steps<unknown>): Steps {
    const { container } = this;
    const { runner, isolation } = container;
    const { entry, owner } = this.spec;
    runner.enter(owner);
    try {
      yield* steps;
    } catch (thrown) {
      const error = listenerFailure(container, thrown, entry, owner);
      const culprit = isolation.blameFor(error, owner).owner;
      if (isolation.isActive && culprit !== undefined) isolation.evict(culprit, error);
      else container.report(culprit, error.problem);
    }
  }
}
