import type { AsyncLocalStorage } from 'node:async_hooks';
import type { Site } from '../sql/site';
import { WAIT_MS } from './open';

/** A database, as a transaction sees it. It joins when the transaction first uses it. */
export interface Participant {
  commit(transaction: Transaction): void;
  rollBack(transaction: Transaction): void;
}

/** Makes async transactions take turns, as SQLite has one writer. One that hangs holds the others up only for a while. */
class Turns {
  private last: Promise<void> | undefined;

  async take<T>(work: () => T): Promise<Awaited<T>> {
    const turn = this.wait();
    const pass = typeof turn === 'function' ? turn : await turn;
    try {
      return await work();
    } finally {
      pass();
    }
  }

  /** Gives what ends the turn: at once, if nobody is ahead. */
  wait(): (() => void) | Promise<() => void> {
    const previous = this.last;
    let pass!: () => void;
    const turn = (this.last = new Promise((resolve) => (pass = resolve)));
    const begin = (): (() => void) => {
      const timer = setTimeout(pass, WAIT_MS);
      return () => {
        clearTimeout(timer);
        if (this.last === turn) this.last = undefined;
        pass();
      };
    };
    return previous ? previous.then(begin) : begin();
  }
}

/** One call of a `@Transactional()` method. */
export class Transaction {
  state: 'open' | 'committed' | 'rolled-back' = 'open';
  readonly participants = new Set<Participant>();
  /** The async transactions inside this one that have not ended. */
  readonly unfinished = new Set<Promise<unknown>>();
  /** Those of the generators inside this one that have not ended. */
  readonly generators = new Set<Transaction>();
  readonly turns = new Turns();
  hasWritten = false;

  constructor(readonly site: Site, readonly parent: Transaction | undefined) {}

  /** This transaction, or one around it, if it has been rolled back. */
  get abandoned(): Transaction | undefined {
    return this.state === 'rolled-back' ? this : this.parent?.abandoned;
  }

  isWithin(other: Transaction): boolean {
    return this === other || this.parent?.isWithin(other) === true;
  }

  /** Runs code that belongs to this transaction, also after an `await`. */
  run<T>(work: () => T): T {
    storage ??= new (require('node:async_hooks') as typeof import('node:async_hooks')).AsyncLocalStorage();
    return storage.run(this, work);
  }

  noteWrite(): void {
    this.hasWritten = true;
    this.parent?.noteWrite();
  }

  async innerEnded(): Promise<void> {
    while (this.unfinished.size > 0) await Promise.allSettled(this.unfinished);
  }

  /** Work that goes on after its transaction was rolled back would leave half of a change behind. */
  refuseIfAbandoned(site: Site): void {
    const { abandoned } = this;
    if (!abandoned) return;
    throw site.error('transaction-ended', `cannot go on: the transaction of ${abandoned.site.name} has been rolled back.`,
      'await all that the method starts, and let its errors pass. Start follow-up work from its caller.');
  }

  commit(): void {
    this.refuseIfAbandoned(this.site);
    if (this.unfinished.size > 0) {
      throw this.site.error('transaction-ended', 'returned while an async transaction inside it was still open, so both were rolled back.',
        'make the method async, and await the inner call.');
    }
    if (this.generators.size > 0) {
      const [{ site }] = this.generators;
      throw this.site.error('transaction-ended', `returned before the generator ${site.name} had ended, so both were rolled back.`,
        'run the generator to its end.');
    }
    for (const participant of this.participants) participant.commit(this);
    this.state = 'committed';
  }

  rollBack(): void {
    this.state = 'rolled-back';
    for (const participant of this.participants) participant.rollBack(this);
  }
}

// Made at the first transaction, since it slows every promise in the process a little.
let storage: AsyncLocalStorage<Transaction> | undefined;
const outermostTurns = new Turns();

/** The transaction that the running code belongs to. What outlives a committed one belongs to the one around it. */
export function currentTransaction(): Transaction | undefined {
  let transaction = storage?.getStore();
  while (transaction?.state === 'committed') transaction = transaction.parent;
  return transaction;
}

export function turnsOf(parent: Transaction | undefined): Turns {
  return parent?.turns ?? outermostTurns;
}

/** Stops following async calls, for good. */
export function stopTrackingTransactions(): void {
  storage?.disable();
}

function isPromiseLike(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

async function track(parent: Transaction | undefined, inner: Promise<unknown>): Promise<unknown> {
  parent?.unfinished.add(inner);
  try {
    return await inner;
  } finally {
    parent?.unfinished.delete(inner);
  }
}

async function endWhenSettled(transaction: Transaction, pending: PromiseLike<unknown>): Promise<unknown> {
  try {
    const result = await pending;
    while (transaction.unfinished.size > 0) await transaction.innerEnded();
    transaction.commit();
    return result;
  } catch (error) {
    transaction.rollBack();
    throw error;
  }
}

/** Runs `work` in a new transaction, inside the current one if there is one. If it gives a promise, that is waited for. */
export function inTransaction(site: Site, work: () => unknown): unknown {
  const transaction = new Transaction(site, currentTransaction());
  try {
    const result = transaction.run(work);
    if (isPromiseLike(result)) return track(transaction.parent, endWhenSettled(transaction, result));
    transaction.commit();
    return result;
  } catch (error) {
    transaction.rollBack();
    throw error;
  }
}

/** The same for work that is known to be async, and so can wait until the async transactions before it have ended. */
export function inTransactionInTurn(site: Site, work: () => unknown): Promise<unknown> {
  const parent = currentTransaction();
  return track(parent, turnsOf(parent).take(() => inTransaction(site, work)));
}
