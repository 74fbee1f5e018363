import type EventEmitter from 'eventemitter3';
import { sortByRank, UNRANKED } from '../lookup/ordering';
import type { ClassMetadata } from '../metadata/class-metadata';
import type { ApplicationEventMulticaster, ApplicationListener } from './interfaces';
import { Listener } from './listener';

const NO_PROTOTYPE = {};

/** Calls the listeners one after another, by their order. An error from one stops the rest and reaches the publisher. */
export class SimpleApplicationEventMulticaster implements ApplicationEventMulticaster {
  private readonly serials = new Map<ApplicationListener, number>();
  /** Under undefined, those that hear everything. */
  private readonly byType = new Map<ClassMetadata | undefined, Set<ApplicationListener>>();
  /** One for each prototype that an event has had, with its listeners subscribed in order. */
  private emitters: WeakMap<object, EventEmitter<{ event: [object] }>> | undefined = undefined;
  private lastSerial = 0;

  /** Adding one again moves it behind its equals. */
  addApplicationListener(listener: ApplicationListener): void {
    this.serials.set(listener, ++this.lastSerial);
    for (const key of keysOfListener(listener)) {
      this.byType.set(key, (this.byType.get(key) ?? new Set<ApplicationListener>()).add(listener));
    }
    this.emitters = undefined;
  }

  removeApplicationListener(listener: ApplicationListener): void {
    this.serials.delete(listener);
    for (const key of keysOfListener(listener)) {
      const listeners = this.byType.get(key);
      if (listeners?.delete(listener) && listeners.size === 0) this.byType.delete(key);
    }
    this.emitters = undefined;
  }

  multicastEvent(event: object): void {
    if (this.serials.size === 0) return;
    const prototype = (Object.getPrototypeOf(event) as object | null) ?? NO_PROTOTYPE;
    let emitter = this.emitters?.get(prototype);
    if (!emitter) {
      emitter = new (require('eventemitter3') as typeof EventEmitter)();
      for (const listener of this.listenersFor(event)) emitter.on('event', listener.onApplicationEvent, listener);
      (this.emitters ??= new WeakMap()).set(prototype, emitter);
    }
    emitter.emit('event', event);
  }

  private listenersFor(event: object): ApplicationListener[] {
    const bySerial = (a: ApplicationListener, b: ApplicationListener): number => (this.serials.get(a) ?? 0) - (this.serials.get(b) ?? 0);
    const keys = [...this.serials.keys()].find((listener) => listener instanceof Listener)?.keysOf(event) ?? [];
    const found = [...new Set([undefined, ...keys].flatMap((key) => [...(this.byType.get(key) ?? [])]))].sort(bySerial);
    // As in Spring, listener beans that do not exist yet are made first, and come after their equals.
    const waiting = new Set(found.filter((each) => each instanceof Listener && each.isWaiting && each.hears(event)) as Listener[]);
    for (const listener of waiting) listener.wake();
    const ordered = [...found.filter((listener) => !waiting.has(listener as Listener)), ...waiting];
    return sortByRank(ordered, (listener) => (listener instanceof Listener ? listener.spec.rank : UNRANKED));
  }
}

function keysOfListener(listener: ApplicationListener): readonly (ClassMetadata | undefined)[] {
  return (listener instanceof Listener ? listener.keys : undefined) ?? [undefined];
}
