import { ContainerError } from '../base/errors/errors';
import type { Container } from './container';
import { beanRank, classRank } from '../lookup/ordering';
import { frameworkInterface } from '../metadata/callbacks';
import { asSupertype } from '../metadata/generics';
import { named, type Class, type TypeRef } from '../metadata/types';
import type { Entry } from '../definitions/entry';
import type { ApplicationEventMulticaster, ApplicationListener } from './interfaces';
import { Listener, type ListenerSpec } from './listener';

/** A context's listeners and its publishing. Listeners and events that come before there is a multicaster wait for it. */
export class Events {
  parent: Events | undefined = undefined;
  onPublish: ((event: object, owner: string | undefined) => void) | undefined = undefined;
  private multicaster: ApplicationEventMulticaster | undefined = undefined;
  private readonly listeners = new Set<Listener>();
  private readonly beanListeners = new Map<Entry, Listener>();
  private early: object[] | undefined = [];

  constructor(private readonly container: Container) {}

  add(spec: ListenerSpec): Listener {
    const listener = new Listener(this.container, spec);
    this.subscribe(listener);
    this.container.isolation.onEviction(spec.owner, () => this.remove(listener));
    return listener;
  }

  private subscribe(listener: Listener): void {
    this.listeners.add(listener);
    this.multicaster?.addApplicationListener(listener);
  }

  remove(listener: Listener): void {
    if (this.listeners.delete(listener)) this.multicaster?.removeApplicationListener(listener);
  }

  /** A listener that is no bean. */
  addObject(
    given: ApplicationListener<never> | ((event: never) => unknown),
    eventClass: Class | undefined,
    owner: string | undefined,
  ): Listener {
    const type = this.container.beanTypes.ofValue(given);
    return this.add({
      entry: undefined,
      owner,
      eventTypes: eventClass ? [named(this.container.types.of(eventClass))] : this.eventTypesOf([named(type)]),
      rank: classRank(type),
      call: (_, event) => (typeof given === 'function' ? given(event as never) : given.onApplicationEvent(event as never)),
    });
  }

  /** Adding a bean again, as when it is made, replaces what was known of it from its definition. */
  addBean(entry: Entry): void {
    const before = this.beanListeners.get(entry);
    if (before) this.remove(before);
    this.beanListeners.set(entry, this.add({
      entry,
      owner: entry.owner,
      isBean: true,
      eventTypes: this.eventTypesOf(this.container.beanTypes.of(entry).instanceTypes),
      rank: beanRank(entry),
      call: (bean, event) => withMethod<ApplicationListener>(entry, bean, 'onApplicationEvent').onApplicationEvent(event),
    }));
  }

  addDeclaredBeans(): void {
    for (const entry of this.container.candidates.withCallback(frameworkInterface('ApplicationListener'))) {
      if (!this.beanListeners.has(entry)) this.addBean(entry);
    }
  }

  /** The `E` of `ApplicationListener<E>`, else the type of the method's parameter. */
  private eventTypesOf(listenerTypes: readonly TypeRef[]): TypeRef[] {
    const { beanTypes } = this.container;
    const classes = listenerTypes.filter((type) => type.kind === 'named');
    const declared = classes.flatMap((type) => asSupertype(type, frameworkInterface('ApplicationListener'))?.typeArguments ?? []);
    const taken = classes.flatMap(
      ({ declaration }) => beanTypes.findMethod(declaration, 'onApplicationEvent', false)?.parameters[0]?.type ?? [],
    );
    return [...declared, ...taken].filter(({ kind }) => kind !== 'unknown' && kind !== 'variable').slice(0, 1);
  }

  useMulticaster(multicaster: ApplicationEventMulticaster): void {
    this.multicaster = multicaster;
    for (const listener of this.listeners) multicaster.addApplicationListener(listener);
  }

  releaseEarlyEvents(): void {
    const { early = [] } = this;
    this.early = undefined;
    for (const event of early) this.multicaster?.multicastEvent(event);
  }

  publish(event: object, owner: string | undefined): void {
    if (event === undefined || event === null) {
      throw new ContainerError({ code: 'invalid-event', summary: `An event cannot be ${event}.`, fix: 'publish an object.' });
    }
    if (this.container.isolation.isEvicted(owner)) return;
    this.onPublish?.(event, owner);
    if (this.early) this.early.push(event);
    else this.multicaster?.multicastEvent(event);
    this.parent?.publish(event, undefined);
  }

  /** Tells only these beans, which were made again after the others had heard it. */
  replay(event: object, entries: ReadonlySet<Entry>): void {
    for (const listener of [...this.listeners]) {
      if (listener.spec.entry && entries.has(listener.spec.entry)) listener.onApplicationEvent(event);
    }
  }
}

/** The bean as others see it, or as it was made where a processor's wrapper lacks the method. */
export function withMethod<T>(entry: Entry, bean: unknown, method: keyof T): T {
  return typeof (bean as T)[method] === 'function' ? (bean as T) : ((entry.disposal?.raw ?? bean) as T);
}
