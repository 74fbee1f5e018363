import type EventEmitter from 'eventemitter3';
import { sortByRank, UNRANKED } from '../lookup/ordering';
import type { ClassMetadata } from '../metadata/class-metadata';
import type { ApplicationEventMulticaster, ApplicationListener } from './interfaces';
import { Listener } from './listener';

/** Calls the listeners one after another, by their order. An error from one stops the rest and reaches the publisher. */
export class SimpleApplicationEventMulticaster implements ApplicationEventMulticaster {
  private readonly serials = new Map<ApplicationListener, number>();
  /** Under undefined, those that hear everything. */
  private readonly byType = new Map<ClassMetadata | undefined, Set<ApplicationListener>>();
  /** One for each prototype that an event has had, with its listeners subscribed in order. */
  private readonly emitters = new Map<unknown, EventEmitter<{ event: [object] }>>();
  private keysOf: (event: object) => readonly ClassMetadata[] = () => [];
  private lastSerial = 0;

  /** Adding one again moves it behind its equals. */
  addApplicationListener(listener: ApplicationListener): void {
    this.serials.set(listener, ++this.lastSerial);
    if (listener instanceof Listener) this.keysOf = (event) => listener.keysOf(event);
    for (const key of keysOfListener(listener)) {
      this.byType.set(key, (this.byType.get(key) ?? new Set<ApplicationListener>()).add(listener));
    }
    this.emitters.clear();
  }

  removeApplicationListener(listener: ApplicationListener): void {
    this.serials.delete(listener);
    for (const key of keysOfListener(listener)) this.byType.get(key)?.delete(listener);
    this.emitters.clear();
  }

  multicastEvent(event: object): void {
    if (this.serials.size === 0) return;
    const prototype: unknown = Object.getPrototypeOf(event);
    let emitter = this.emitters.get(prototype);
    if (!emitter) {
      emitter = new (require('eventemitter3') as typeof EventEmitter)();
      for (const listener of this.listenersFor(event)) emitter.on('event', listener.onApplicationEvent, listener);
      this.emitters.set(prototype, emitter);
    }
    emitter.emit('event', event);
  }

  private listenersFor(event: object): ApplicationListener[] {
    const bySerial = (a: ApplicationListener, b: ApplicationListener): number => (this.serials.get(a) ?? 0) - (this.serials.get(b) ?? 0);
    const found = [...new Set([undefined, ...this.keysOf(event)].flatMap((key) => [...(this.byType.get(key) ?? [])]))].sort(bySerial);
    // As in Spring, listener beans that do not exist yet are made first, and come after their equals.
    const waiting = new Set(found.filter((listener) => listener instanceof Listener && listener.isWaiting) as Listener[]);
    for (const listener of waiting) listener.wake();
    const ordered = [...found.filter((listener) => !waiting.has(listener as Listener)), ...waiting];
    return sortByRank(ordered, (listener) => (listener instanceof Listener ? listener.spec.rank : UNRANKED));
  }
}

function keysOfListener(listener: ApplicationListener): readonly (ClassMetadata | undefined)[] {
  return (listener instanceof Listener ? listener.keys : undefined) ?? [undefined];
}
