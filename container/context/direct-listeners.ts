import { UNRANKED } from '../lookup/ordering';
import type { Ledger } from '../owners/ledger';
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
  /** The application's own, each with the number of plugins that have removed it. */
  const applications = new WeakMap<ApplicationListener, { removals: number }>();
  // A subclass may call its own methods with the context's listeners.
  const callerOf = (given: ApplicationListener): Ledger => (given instanceof Listener ? owners.root : owners.ledgerOfCaller(undefined));
  const isAuthor = ({ owner }: Ledger, { listener }: Subscription): boolean => owner === listener.spec.ledger.owner;

  const methods: Omit<ApplicationEventMulticaster, 'multicastEvent'> = {
    addApplicationListener(given) {
      const ledger = callerOf(given);
      if (ledger === owners.root) {
        applications.set(given, { removals: 0 });
        return add(given);
      }
      const earlier = added.get(given);
      if (earlier && isAuthor(ledger, earlier)) earlier.dispose();
      const call = (_: unknown, event: object): unknown => given.onApplicationEvent(event);
      added.set(given, events.add({ entry: undefined, ledger, eventTypes: [], rank: UNRANKED, call }));
    },
    // What a plugin does to another's listener lasts only as long as that plugin.
    removeApplicationListener(given) {
      const ledger = callerOf(given);
      const subscription = added.get(given);
      if (subscription && (ledger.owner === undefined || isAuthor(ledger, subscription))) return subscription.dispose();
      if (subscription) return void ledger.attach(() => events.suspend(subscription.listener));
      if (ledger.owner === undefined) applications.delete(given);
      const state = applications.get(given);
      if (!state) return remove(given);
      ledger.attach(() => {
        state.removals++;
        remove(given);
        return () => {
          if (--state.removals === 0 && applications.get(given) === state) add(given);
        };
      });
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
