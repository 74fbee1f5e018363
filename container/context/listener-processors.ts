import { EventListener } from '../metadata/annotations/members';
import { withMethod, type Events } from './events';
import { InvalidBeanError } from '../base/errors/errors';
import type { Container } from './container';
import type { Creation } from '../creation/creation';
import { ownRank, UNRANKED } from '../lookup/ordering';
import type { Steps } from '../owners/runner';
import { Callback, callbacksOf } from '../metadata/callbacks';
import type { ClassMetadata, MethodMetadata } from '../metadata/class-metadata';
import { seenFrom } from '../metadata/generics';
import { NOT_EMITTED } from '../metadata/reflected-class';
import { named, type TypeRef } from '../metadata/types';
import { isSingleton } from '../definitions/definitions';
import type { Entry } from '../definitions/entry';
import { hasAnnotatedMembers } from '../lookup/injected-members';

/** Subscribes each singleton that turns out to be an `ApplicationListener`. */
export class ListenerDetector {
  constructor(private readonly container: Container, private readonly events: Events) {}

  /** An object literal has no class to tell by. */
  appliesTo(type: ClassMetadata): boolean {
    return (callbacksOf(type) & Callback.ApplicationListener) !== 0 || type.className === 'Object';
  }

  postProcessAfterInitialization(): void {
    const { entry, raw } = this.container.runner.creation as Creation;
    const { definition, callbacks } = this.container.beanTypes.of(entry);
    if (raw !== undefined && callbacks & Callback.ApplicationListener && isSingleton(definition)) this.events.addBean(entry);
  }
}

function typeWithAnnotatedMembers(entry: Entry): ClassMetadata | undefined {
  const type = entry.removed || entry.definition.abstract ? undefined : entry.container.beanTypes.givenBy(entry);
  return type && hasAnnotatedMembers(type) ? type : undefined;
}

/** Subscribes the `@EventListener` methods of all beans once the singletons exist. A lazy bean sleeps until its event comes. */
export class EventListenerProcessor {
  private readonly subscribed = new WeakMap<Entry, { type: ClassMetadata; remove(): void }>();

  constructor(private readonly container: Container, private readonly events: Events) {}

  *afterSingletonsInstantiated(): Steps {
    const { isolation, registry } = this.container;
    for (const entry of registry.inOrder().filter(typeWithAnnotatedMembers)) {
      const type = typeWithAnnotatedMembers(entry);
      if (!type || this.subscribed.get(entry)?.type === type) continue;
      const fallback = { code: 'invalid-listener', summary: `Reading the listeners of "${entry.name}" threw`, position: entry.position };
      yield* isolation.attempt(entry.owner, () => fallback, () => this.subscribe(entry, type));
    }
  }

  private subscribe(entry: Entry, type: ClassMetadata): void {
    const { events } = this;
    this.subscribed.get(entry)?.remove();
    const listeners = type.getAnnotatedMethods(EventListener).map((method) =>
      events.add({
        entry,
        owner: entry.owner,
        eventTypes: this.eventTypesOf(entry, type, method),
        rank: ownRank(method) ?? UNRANKED,
        call: (bean, event) => withMethod<Record<string, (event: object) => unknown>>(entry, bean, method.name)[method.name](event),
        afterwards: (result) => {
          for (const event of Array.isArray(result) ? result : [result]) {
            if (event !== undefined && event !== null) events.publish(event, entry.owner);
          }
        },
      }),
    );
    this.subscribed.set(entry, { type, remove: () => listeners.forEach((listener) => events.remove(listener)) });
  }

  private eventTypesOf(entry: Entry, type: ClassMetadata, method: MethodMetadata): TypeRef[] {
    const classes = method.raw(EventListener)?.classes ?? [];
    const { parameters, position, name } = method;
    const refuse = (summary: string, fix: string): InvalidBeanError =>
      new InvalidBeanError(entry.name, `The listener ${type.className}.${name} ${summary}.`, { code: 'invalid-listener', position, fix });
    if (parameters.length > 1) throw refuse('has more than one parameter', 'take the event alone.');
    if (classes.length > 0) return classes.map((each) => named(this.container.types.of(each)));
    if (parameters.length === 0) {
      throw refuse('does not say which events it wants', 'give it a parameter, or write @EventListener(SomeEvent).');
    }
    if (parameters[0].type === NOT_EMITTED) {
      throw refuse(
        'was compiled without decorator metadata',
        'write @EventListener(SomeEvent), or set "emitDecoratorMetadata": true in tsconfig.json.',
      );
    }
    return [seenFrom(named(type), method.declaringClass, parameters[0].type)];
  }
}
