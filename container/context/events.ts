import { ContainerError } from '../base/errors/errors';
import type { Steps } from '../base/steps';
import type { Creation } from '../creation/creation';
import { byOrder, type Entry } from '../definitions/entry';
import type { Candidates } from '../lookup/candidates';
import { classRank, sortByRank, type BeanRanks } from '../lookup/ordering';
import { frameworkInterface } from '../metadata/callbacks';
import { asSupertype } from '../metadata/generics';
import { named, type Class, type TypeRef } from '../metadata/types';
import type { Dispose, Ledger } from '../owners/ledger';
import { RestartNeeded } from '../owners/supervisor';
import type { ContextRefreshedEvent } from './context-events';
import type { ApplicationEventMulticaster, ApplicationListener } from './interfaces';
import { Listener, type ListenerParts, type ListenerSpec } from './listener';
import { ListenerPlaces, type Place } from './listener-places';

export interface EventsParts extends ListenerParts {
  readonly candidates: Candidates;
  readonly ranks: BeanRanks;
}

export interface Subscription {
  readonly listener: Listener;
  readonly dispose: Dispose;
}

/** A context's listeners and its publishing. Listeners and events that come before there is a multicaster wait for it. */
export class Events {
  parent: Events | undefined = undefined;
  onPublish: ((event: object, owner: string | undefined) => void) | undefined = undefined;
  /** Set where ledgers are kept. Gives what the context is to use in the multicaster's place. */
  watchMulticaster: ((multicaster: ApplicationEventMulticaster) => ApplicationEventMulticaster) | undefined = undefined;
  /** Told of a lazy bean with annotated members once it is made, since its declared type may have shown none of them. */
  onLazyBean: ((entry: Entry) => void) | undefined = undefined;
  readonly places: ListenerPlaces;
  private given: ApplicationEventMulticaster | undefined = undefined;
  private multicaster: ApplicationEventMulticaster | undefined = undefined;
  /** In the order in which the multicaster has them, each with its place. */
  private readonly listeners = new Map<Listener, Place>();
  /** With the number of those who want each to be out. */
  private readonly suspended = new Map<Listener, number>();
  private readonly beanListeners = new Map<Entry, Subscription>();
  private early: object[] | undefined = [];
  private hasAnnouncedRefresh = false;

  constructor(private readonly parts: EventsParts) {
    this.places = new ListenerPlaces(parts, () => this.listeners.values());
  }

  /** It ends with its ledger. */
  add(spec: ListenerSpec, place = this.placeFor(spec.ledger)): Subscription {
    const listener = new Listener(this.parts, spec);
    const dispose = spec.ledger.attach(() => {
      this.listeners.set(listener, place);
      this.multicaster?.addApplicationListener(listener);
      return () => {
        this.listeners.delete(listener);
        this.multicaster?.removeApplicationListener(listener);
      };
    });
    return { listener, dispose };
  }

  /** Takes a listener out until the result is called. */
  suspend(listener: Listener): Dispose {
    this.suspended.set(listener, (this.suspended.get(listener) ?? 0) + 1);
    this.multicaster?.removeApplicationListener(listener);
    return () => {
      const left = (this.suspended.get(listener) ?? 1) - 1;
      if (left > 0) return void this.suspended.set(listener, left);
      this.suspended.delete(listener);
      if (this.listeners.has(listener)) this.resubscribe([...this.listeners.keys()]);
    };
  }

  /** A listener that is no bean. */
  addObject(given: ApplicationListener<never> | ((event: never) => unknown), eventClass: Class | undefined, ledger: Ledger): Dispose {
    const { beanTypes, classes } = this.parts;
    const type = beanTypes.ofValue(given);
    return this.add({
      entry: undefined,
      ledger,
      eventTypes: eventClass ? [named(classes.of(eventClass))] : this.eventTypesOf([named(type)]),
      rank: classRank(type),
      call: (_, event) => (typeof given === 'function' ? given(event as never) : given.onApplicationEvent(event as never)),
    }).dispose;
  }

  /** Adding a bean again, as when it is made, replaces what was known of it from its definition. */
  addBean(entry: Entry): void {
    const { owners, beanTypes, ranks } = this.parts;
    const before = this.beanListeners.get(entry);
    before?.dispose();
    const subscription = this.add({
      entry,
      ledger: owners.ledgerOf(entry.owner),
      isBean: true,
      eventTypes: this.eventTypesOf(beanTypes.of(entry).instanceTypes),
      rank: ranks.of(entry),
      call: (bean, event) => withMethod<ApplicationListener>(entry, bean, 'onApplicationEvent').onApplicationEvent(event),
    }, this.placeFor(entry.creation?.ledger ?? owners.root));
    if (before?.listener.hasHeardOfRefresh) subscription.listener.noteHeardOfRefresh();
    this.beanListeners.set(entry, subscription);
  }

  /** An inner bean has no name to be looked up by, and its listening ends with the bean that holds it. */
  addInnerBean({ entry, raw, ledger }: Creation): void {
    const eventTypes = this.eventTypesOf(this.parts.beanTypes.of(entry).instanceTypes);
    const call = (_: unknown, event: object): unknown => (raw as ApplicationListener).onApplicationEvent(event);
    this.add({ entry: undefined, ledger, eventTypes, rank: this.parts.ranks.of(entry), call });
  }

  /** Subscribes the beans that are declared as listeners, and only those. */
  updateDeclaredBeans(): void {
    const declared = new Set(this.parts.candidates.withCallback(frameworkInterface('ApplicationListener')));
    for (const [entry, { dispose }] of this.beanListeners) {
      if (declared.has(entry)) continue;
      dispose();
      this.beanListeners.delete(entry);
    }
    for (const entry of declared) if (!this.beanListeners.has(entry)) this.addBean(entry);
  }

  useMulticaster(multicaster: ApplicationEventMulticaster): void {
    if (multicaster === this.given) return;
    if (this.parts.runner.isChanging) throw new RestartNeeded('the event multicaster has been replaced');
    this.given = multicaster;
    this.multicaster = this.watchMulticaster?.(multicaster) ?? multicaster;
    for (const listener of this.listeners.keys()) if (!this.suspended.has(listener)) this.multicaster.addApplicationListener(listener);
  }

  /** After beans have been made again, whose listeners have come last. */
  restoreOrder(): void {
    const listeners = [...this.listeners];
    const byBean = ({ spec: a }: Listener, { spec: b }: Listener): number => (a.entry && b.entry ? byOrder(a.entry, b.entry) : 0);
    const sorted = listeners.slice().sort(([a, here], [b, there]) => here.at - there.at || byBean(a, b));
    if (sorted.every((each, index) => each === listeners[index])) return;
    this.listeners.clear();
    for (const [listener, place] of sorted) this.listeners.set(listener, place);
    this.resubscribe(sorted.map(([listener]) => listener));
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
    if (this.parts.owners.hasLeft(owner)) return;
    this.onPublish?.(event, owner);
    if (this.early) this.early.push(event);
    else this.parts.runner.read(() => this.multicaster?.multicastEvent(event));
    this.parent?.publish(event, undefined);
  }

  /** The first time it is published. Later it goes only to the listeners that are new, or whose beans have been made again. */
  announceRefresh(event: ContextRefreshedEvent): void {
    const earlier = new Set(this.listeners.keys());
    const waiting = [...earlier].filter((listener) => !listener.hasHeardOfRefresh && !this.suspended.has(listener));
    if (this.hasAnnouncedRefresh) {
      for (const listener of sortByRank(waiting, ({ spec }) => spec.rank)) listener.onApplicationEvent(event);
    } else {
      this.hasAnnouncedRefresh = true;
      this.publish(event, undefined);
    }
    // As in a start where nothing fails, one that is added while the event is on its way does not get it.
    for (const listener of this.listeners.keys()) if (!earlier.has(listener) && !listener.spec.entry) listener.noteHeardOfRefresh();
  }

  /** Before a live change: only the listeners that it brings are to hear of a refresh. */
  noteAllHeardOfRefresh(): void {
    for (const listener of this.listeners.keys()) listener.noteHeardOfRefresh();
  }

  /** The work of telling just the listeners that pass the test, in their order. */
  lastCalls(event: object, isEnding: (spec: ListenerSpec) => boolean): Steps[] {
    const ending = [...this.listeners.keys()].filter((listener) => isEnding(listener.spec) && !this.suspended.has(listener));
    return sortByRank(ending, ({ spec }) => spec.rank).flatMap((listener) => listener.lastCall(event) ?? []);
  }

  private placeFor(ledger: Ledger): Place {
    const { containment, status } = this.parts;
    return containment.isActive || status.state === 'new' ? this.places.forNextOf(ledger) : this.places.next();
  }

  private resubscribe(listeners: readonly Listener[]): void {
    for (const listener of listeners) {
      this.multicaster?.removeApplicationListener(listener);
      if (!this.suspended.has(listener)) this.multicaster?.addApplicationListener(listener);
    }
  }

  /** The `E` of `ApplicationListener<E>`, else the type of the method's parameter. */
  private eventTypesOf(listenerTypes: readonly TypeRef[]): TypeRef[] {
    const { beanTypes } = this.parts;
    const classes = listenerTypes.filter((type) => type.kind === 'named');
    const declared = classes.flatMap((type) => asSupertype(type, frameworkInterface('ApplicationListener'))?.typeArguments ?? []);
    const taken = classes.flatMap(
      ({ declaration }) => beanTypes.findMethod(declaration, 'onApplicationEvent', false)?.parameters[0]?.type ?? [],
    );
    return [...declared, ...taken].filter(({ kind }) => kind !== 'unknown' && kind !== 'variable').slice(0, 1);
  }
}

/** The bean as others see it, or as it was made where a processor's wrapper lacks the method. */
export function withMethod<T>(entry: Entry, bean: unknown, method: keyof T): T {
  return typeof (bean as T)[method] === 'function' ? (bean as T) : ((entry.disposal?.raw ?? bean) as T);
}
