import { UNRANKED } from '../lookup/ordering';
import type { Owners } from '../owners/owners';
import type { Events, Subscription } from './events';
import type { ApplicationEventMulticaster, ApplicationListener } from './interfaces';
import { Listener } from './listener';

export interface DirectListenersParts {
  readonly owners: Owners;
  readonly events: Pick<Events, 'add' | 'suspend'>;
}

/**
 * Plugins can get the multicaster, and call it themselves. This sends those calls through their ledgers, whatever class the multicaster
 * has. Returns the multicaster as it was, for the context's own use.
 */
export function watchDirectListeners(multicaster: ApplicationEventMulticaster, parts: DirectListenersParts): ApplicationEventMulticaster {
  const { owners, events } = parts;
  const add = multicaster.addApplicationListener.bind(multicaster);
  const remove = multicaster.removeApplicationListener.bind(multicaster);
  const added = new WeakMap<ApplicationListener, Subscription>();
  const applications = new WeakSet<ApplicationListener>();

  const methods: Omit<ApplicationEventMulticaster, 'multicastEvent'> = {
    addApplicationListener(given) {
      const ledger = given instanceof Listener ? owners.root : owners.ledgerOfCaller(undefined);
      if (ledger === owners.root) return (applications.add(given), add(given));
      if (added.get(given)?.listener.spec.ledger.owner === ledger.owner) added.get(given)?.dispose();
      const call = (_: unknown, event: object): unknown => given.onApplicationEvent(event);
      added.set(given, events.add({ entry: undefined, ledger, eventTypes: [], rank: UNRANKED, call }));
    },
    removeApplicationListener(given) {
      const ledger = given instanceof Listener ? owners.root : owners.ledgerOfCaller(undefined);
      const subscription = added.get(given);
      if (subscription && (ledger.owner === undefined || ledger.owner === subscription.listener.spec.ledger.owner)) subscription.dispose();
      else if (subscription) ledger.attach(() => events.suspend(subscription.listener));
      else if (ledger.owner === undefined || !applications.has(given)) void (applications.delete(given), remove(given));
      else ledger.attach(() => (remove(given), () => void (applications.has(given) && add(given))));
    },
  };
  for (const [name, value] of Object.entries(methods)) {
    const before = Object.getOwnPropertyDescriptor(multicaster, name);
    Reflect.defineProperty(multicaster, name, { value, writable: true, configurable: true });
    // The application may give the same object to the next context.
    owners.root.hold(() => (before ? Reflect.defineProperty(multicaster, name, before) : Reflect.deleteProperty(multicaster, name)));
  }
  return { addApplicationListener: add, removeApplicationListener: remove, multicastEvent: (event) => multicaster.multicastEvent(event) };
}
