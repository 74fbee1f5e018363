import { InvalidBeanError } from '../base/errors/errors';
import type { Problem } from '../base/errors/problem';
import type { Steps } from '../base/steps';
import type { Creation } from '../creation/creation';
import { isSingleton } from '../definitions/definitions';
import type { Entry } from '../definitions/entry';
import type { Registry } from '../definitions/registry';
import { Selection } from '../definitions/selection';
import type { BeanTypes } from '../lookup/bean-type';
import { hasAnnotatedMembers } from '../lookup/injected-members';
import { ownRank, UNRANKED } from '../lookup/ordering';
import { EventListener } from '../metadata/annotations/members';
import { Callback, callbacksOf } from '../metadata/callbacks';
import type { ClassMetadata, MethodMetadata } from '../metadata/class-metadata';
import type { Classes } from '../metadata/classes';
import { seenFrom } from '../metadata/generics';
import { NOT_EMITTED } from '../metadata/reflected-class';
import { named, type TypeRef } from '../metadata/types';
import type { Containment } from '../owners/containment';
import type { Owners } from '../owners/owners';
import type { Runner } from '../owners/runner';
import { withMethod, type Events, type Subscription } from './events';
import { conditionOf, type ConditionParts } from './listener-condition';

export interface DetectorParts {
  readonly runner: Runner;
  readonly beanTypes: BeanTypes;
  readonly events: Pick<Events, 'addBean' | 'addInnerBean' | 'onLazyBean'>;
}

/** Subscribes each singleton that turns out to listen. */
export class ListenerDetector {
  constructor(private readonly parts: DetectorParts) {}

  /** An object literal has no class to tell by. */
  appliesTo(type: ClassMetadata): boolean {
    return (callbacksOf(type) & Callback.ApplicationListener) !== 0 || type.className === 'Object' || hasAnnotatedMembers(type);
  }

  postProcessAfterInitialization(): void {
    const creation = this.parts.runner.creation as Creation;
    const { entry, raw } = creation;
    const { definition, callbacks } = this.parts.beanTypes.of(entry);
    if (raw === undefined || !isSingleton(definition)) return;
    if (definition.lazyInit && definition.factoryMethod && !entry.isInner) this.parts.events.onLazyBean?.(entry);
    if (!(callbacks & Callback.ApplicationListener)) return;
    if (entry.isInner) this.parts.events.addInnerBean(creation);
    else this.parts.events.addBean(entry);
  }
}

export interface EventListenerParts extends ConditionParts {
  readonly owners: Owners;
  readonly containment: Containment;
  readonly classes: Classes;
  readonly registry: Registry;
  readonly beanTypes: BeanTypes;
  readonly events: Events;
}

/** Subscribes the `@EventListener` methods of all beans once the singletons exist. A lazy bean sleeps until its event comes. */
export class EventListenerProcessor {
  private readonly subscribed = new Map<Entry, { type: ClassMetadata; subscriptions: readonly Subscription[] }>();
  private readonly annotated: Selection<Entry>;

  constructor(private readonly parts: EventListenerParts) {
    this.annotated = new Selection(parts.owners, parts.registry.names, (entry) => this.annotatedTypeOf(entry) && entry);
  }

  /** It is called in each pass, and follows the definitions as they are then. */
  *afterSingletonsInstantiated(): Steps {
    const { owners, containment } = this.parts;
    for (const entry of this.subscribed.keys()) this.dropIfOutdated(entry);
    this.parts.events.onLazyBean = (entry) => {
      this.dropIfOutdated(entry);
      const type = this.subscribed.has(entry) ? undefined : this.annotatedTypeOf(entry);
      if (type) this.subscribe(entry, type);
    };
    for (const entry of this.annotated.all) {
      const type = this.subscribed.has(entry) ? undefined : this.annotatedTypeOf(entry);
      if (!type) continue;
      const fallback = (): Problem =>
        ({ code: 'invalid-listener', summary: `Reading the listeners of "${entry.name}" threw`, position: entry.position });
      yield* containment.attempt(owners.ledgerOf(entry.owner), fallback, () => this.subscribe(entry, type));
    }
  }

  private dropIfOutdated(entry: Entry): void {
    const known = this.subscribed.get(entry);
    if (!known || this.annotatedTypeOf(entry) === known.type) return;
    for (const { dispose } of known.subscriptions) dispose();
    this.subscribed.delete(entry);
  }

  private annotatedTypeOf(entry: Entry): ClassMetadata | undefined {
    const type = entry.removed || entry.definition.abstract ? undefined : this.parts.beanTypes.givenBy(entry);
    return type && hasAnnotatedMembers(type) ? type : undefined;
  }

  private subscribe(entry: Entry, type: ClassMetadata): void {
    const { owners, events } = this.parts;
    const subscriptions = type.getAnnotatedMethods(EventListener).map((method) =>
      events.add({
        entry,
        ledger: owners.ledgerOf(entry.owner),
        eventTypes: this.eventTypesOf(entry, type, method),
        condition: conditionOf(this.parts, entry, method),
        rank: ownRank(method) ?? UNRANKED,
        call: (bean, event) => withMethod<Record<string, (event: object) => unknown>>(entry, bean, method.name)[method.name](event),
        afterwards: (result) => {
          for (const event of Array.isArray(result) || result instanceof Set ? result : [result]) {
            if (event !== undefined && event !== null) events.publish(event, entry.owner);
          }
        },
      }, events.places.forMethod()),
    );
    this.subscribed.set(entry, { type, subscriptions });
  }

  private eventTypesOf(entry: Entry, type: ClassMetadata, method: MethodMetadata): TypeRef[] {
    const classes = method.raw(EventListener)?.classes ?? [];
    const { parameters, position, name } = method;
    const refuse = (summary: string, fix: string): InvalidBeanError =>
      new InvalidBeanError(entry.name, `The listener ${type.className}.${name} ${summary}.`, { code: 'invalid-listener', position, fix });
    if (parameters.length > 1) throw refuse('has more than one parameter', 'take the event alone.');
    if (classes.length > 0) return classes.map((each) => named(this.parts.classes.of(each)));
    if (parameters.length === 0) {
      throw refuse('does not say which events it wants', 'give it a parameter, or write @EventListener(SomeEvent).');
    }
    if (parameters[0].type === NOT_EMITTED) {
      throw refuse(
        'was compiled without decorator metadata',
        'write @EventListener(SomeEvent), or set "emitDecoratorMetadata": true in tsconfig.json.',
      );
    }
    const [{ type: taken, isRest }] = parameters;
    return [seenFrom(named(type), method.declaringClass, isRest && taken.kind === 'array' ? taken.element : taken)];
  }
}
