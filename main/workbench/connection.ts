import { clearTimeout, setTimeout } from '../host/base/timers';
import { copyForWindow, toWireError } from './crossing';
import type { HostEvent, Push, Requests, WireMessage, WireRequest } from './protocol';
import { badRequest, checkRequest } from './request-checks';

const BATCH_MS = 25;
const MAX_BATCH = 2000;
const LARGE_BATCH = 20;
/** The host alone writes these, and they make up nearly all of a start. */
const PLAIN_EVENT = /^(?:context|refresh|processor|definition|bean)\.|^plugin\.(?:discovered|scanned|active)$/;
const FLUSH_TIMEOUT_MS = 2000;
const LARGE_AND_PLAIN: ReadonlySet<keyof Requests> = new Set(['report', 'timeline']);

/** Does what a window asks for. The arguments have been checked. */
export type Handlers = { readonly [K in keyof Requests]?: (...args: Parameters<Requests[K]>) => Awaitable<ReturnType<Requests[K]>> };
type Awaitable<T> = T | Promise<T>;

/** The window that a set of handlers serves. */
export interface Caller {
  /** Aborts when the window closes or reloads. */
  readonly gone: AbortSignal;
  push(push: Push): void;
}

/** A broadcast that can't cross still takes its place in the sequence, as the news that it could not. */
export function eventForWindow(event: HostEvent): HostEvent {
  if (event.type !== 'broadcast') return event;
  try {
    return { ...event, payload: copyForWindow(event.payload, event.name) };
  } catch (error) {
    const { seq, time, plugin } = event;
    return { seq, time, plugin, type: 'log', level: 'error', message: toWireError(error).message };
  }
}

/** One loaded window. Answers and pushes share one line, so they arrive in the order in which they are sent. */
export class Connection implements Caller {
  private readonly life = new AbortController();
  readonly gone = this.life.signal;
  private readonly handlers: Handlers;
  private batch: HostEvent[] = [];
  private batchStart = 0;
  private batchTimer: NodeJS.Timeout | undefined;
  private subscribed = false;
  private showsViews = false;
  /** One for each `flush` push that has no answer yet, oldest first. */
  private readonly flushes: (() => void)[] = [];

  constructor(
    handlersFor: (caller: Caller) => Handlers,
    private readonly transmit: (message: WireMessage) => void,
    private readonly onClose: () => void,
  ) {
    this.handlers = handlersFor(this);
  }

  private get closed(): boolean {
    return this.gone.aborted;
  }

  /** Takes anything, and never throws. */
  async receive(message: unknown): Promise<void> {
    const { id, method, args } = (message ?? {}) as Partial<WireRequest>;
    if (typeof id !== 'number' || this.closed) return;
    try {
      checkRequest(method, args);
      const outcome = this.handle(method, args!);
      // No `await` may come between taking a snapshot and sending it.
      const result = { ok: true as const, value: outcome instanceof Promise ? await outcome : outcome };
      this.answer(LARGE_AND_PLAIN.has(method) ? { id, json: JSON.stringify(result) } : { id, result });
    } catch (error) {
      this.answer({ id, result: { ok: false, error: toWireError(error) } });
    }
  }

  publish(event: HostEvent): void {
    if (!this.subscribed) return;
    if (this.batch.length === 0) {
      this.batchStart = event.time;
      this.batchTimer = setTimeout(() => this.sendBatch(), BATCH_MS);
    }
    this.batch.push(event);
    // A start that keeps the thread busy lets no timer fire, and its progress should show all the same.
    if (this.batch.length >= MAX_BATCH || event.time - this.batchStart > 4 * BATCH_MS) this.sendBatch();
  }

  push(push: Push): void {
    if (!this.closed) this.send({ push });
  }

  /** Resolves when the window's views have saved, or have had their time. */
  flush(): Promise<void> {
    if (!this.showsViews || this.closed) return Promise.resolve();
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, FLUSH_TIMEOUT_MS);
      this.flushes.push(() => (clearTimeout(timer), resolve()));
      this.push({ kind: 'flush' });
    });
  }

  close(): void {
    if (this.closed) return;
    this.sendBatch();
    this.life.abort();
    for (const resolve of this.flushes.splice(0)) resolve();
    this.onClose();
  }

  private handle(method: keyof Requests, args: readonly unknown[]): unknown {
    if (method === 'flushed') return this.flushes.shift()?.();
    if (method === 'connect') this.subscribed = true;
    if (method === 'viewUrl') this.showsViews = true;
    const handler = this.handlers[method] as ((...args: readonly unknown[]) => unknown) | undefined;
    if (!handler) throw badRequest(`This window may not ask for "${method}".`);
    return handler(...args);
  }

  private answer(message: WireMessage): void {
    if (this.closed) return;
    // So that no answer is ahead of the events that the window has seen.
    this.sendBatch();
    this.send(message);
  }

  private send(message: WireMessage): void {
    try {
      this.transmit(message);
    } catch {
      // A plugin may have put anything in a problem that it threw. That must not cost the window its reports and events.
      this.transmit(JSON.parse(JSON.stringify(message)));
    }
  }

  private sendBatch(): void {
    clearTimeout(this.batchTimer);
    if (this.batch.length === 0) return;
    const events = this.batch;
    this.batch = [];
    const push: Push = { kind: 'events', events };
    const isLargeAndPlain = events.length >= LARGE_BATCH && events.every(({ type }) => PLAIN_EVENT.test(type));
    if (!this.closed) this.send({ push: isLargeAndPlain ? JSON.stringify(push) : push });
  }
}
