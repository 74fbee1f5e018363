import EventEmitter from 'eventemitter3';
import { now } from '../../../container/hosting';
import type { HostEvent, HostEventData } from '../report';
import { runAsHost } from '../supervision/whose-code';

const HISTORY = 5000;

/** Numbers the life-cycle events, keeps the latest, and hands them to listeners in order. */
export class EventLog {
  seq = 0;
  private readonly emitter = new EventEmitter<{ event: [HostEvent] }>();
  private readonly origin = Date.now() - now();
  private history: HostEvent[] = [];
  private readonly undelivered: HostEvent[] = [];

  add(data: HostEventData): void {
    const event = { seq: ++this.seq, time: this.origin + now(), ...data };
    if (this.history.push(event) >= 2 * HISTORY) this.history = this.latest();
    // An event that a listener causes waits, or later listeners would get it before the one in hand.
    if (this.undelivered.push(event) === 1) runAsHost(() => this.deliver());
  }

  latest(): HostEvent[] {
    return this.history.slice(-HISTORY);
  }

  subscribe(listener: (event: HostEvent) => void): () => void {
    let delivered = this.seq;
    const shielded = (event: HostEvent): void => {
      if (event.seq <= delivered) return;
      delivered = event.seq;
      try {
        listener(event);
      } catch (thrown) {
        // It must not pass for a fault of the plugin whose work is being told of.
        console.error('A listener to the events of beanhost threw:', thrown);
      }
    };
    this.emitter.on('event', shielded);
    return () => void this.emitter.off('event', shielded);
  }

  /** Also for after an interrupted loop, which may have cut a delivery short. */
  deliver(): void {
    for (const event of this.undelivered) this.emitter.emit('event', event);
    this.undelivered.length = 0;
  }
}
