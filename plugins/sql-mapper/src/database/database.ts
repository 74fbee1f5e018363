import type { ContainerError } from 'beanhost';
import type { Site } from '../sql/site';
import { Connection } from './connection';
import { explainCallFailure } from './failures';
import { WAIT_MS } from './open';
import { currentTransaction, type Participant, type Transaction } from './transaction';

/** Those that are about to close. Letting go of files is slow, so the last of them does it for all. */
const closing = new Set<Database>();

/** One SQLite file. It keeps each caller's statements in that caller's transaction, and out of everyone else's. */
export class Database implements Participant {
  /** The transactions that are open on `writer`, outermost first. All but the first are savepoints. */
  private readonly holders: Transaction[] = [];
  private readonly waiting = new Set<() => void>();
  /** Shows what is committed to those outside an async transaction. */
  private reader: Connection | undefined;

  constructor(readonly file: string, private readonly writer: Connection) {}

  /** The connection for a statement of the running code, with its transaction begun. */
  connectionFor(site: Site, writes: boolean): Connection {
    let transaction = currentTransaction();
    if (transaction === undefined && this.holders.length === 0) return this.writer;
    if (writes) transaction?.refuseIfAbandoned(site);
    while (transaction?.abandoned) transaction = transaction.parent;

    const blocker = this.blockerOf(transaction);
    if (!blocker) {
      this.join(transaction);
      if (writes) transaction?.noteWrite();
      return this.writer;
    }
    if (!writes && !transaction) return (this.reader ??= new Connection(this.file));
    if (!writes && transaction?.isWithin(this.holders[0])) return this.writer;
    throw site.error('database-busy', `did not run: the async transaction of ${blocker.site.name} is open, and this call is no part of it.`,
      'declare the statement as returning a Promise, or call it from an async @Transactional() method. Both wait for their turn.');
  }

  /** Whether the running code would have to wait for another's transaction before it could write. */
  get isBlocked(): boolean {
    return this.blockerOf(currentTransaction()) !== undefined;
  }

  /** Runs `work` as soon as the caller is not blocked, or when it has waited too long. */
  async whenFree<T>(work: () => T): Promise<T> {
    const deadline = Date.now() + WAIT_MS;
    while (this.isBlocked && Date.now() < deadline) {
      await new Promise<void>((wake) => {
        const timer = setTimeout(wake, deadline - Date.now());
        this.waiting.add(() => wake(clearTimeout(timer)));
      });
    }
    return work();
  }

  /** The error to throw for a statement that failed. */
  failed(error: unknown, site: Site): ContainerError {
    // A full disk or an ON CONFLICT ROLLBACK ends the whole transaction, and what came next would be committed by itself.
    if (!this.writer.inTransaction) this.holders[0]?.rollBack();
    return explainCallFailure(error, site, this.file);
  }

  commit(transaction: Transaction): void {
    const depth = this.holders.indexOf(transaction);
    try {
      this.writer.execute(depth === 0 ? 'COMMIT' : `RELEASE level${depth}`);
    } catch (error) {
      throw this.failed(error, transaction.site);
    }
    this.release(depth);
  }

  rollBack(transaction: Transaction): void {
    const depth = this.holders.indexOf(transaction);
    if (depth < 0) return;
    this.release(depth);
    if (this.writer.inTransaction) this.writer.execute(depth === 0 ? 'ROLLBACK' : `ROLLBACK TO level${depth}; RELEASE level${depth}`);
  }

  expectClose(): void {
    closing.add(this);
  }

  async close(): Promise<void> {
    closing.delete(this);
    this.holders[0]?.rollBack();
    await this.reader?.close();
    // In a live change other databases stay open, while this one's folder may be about to be copied or replaced.
    await this.writer.close(closing.size === 0);
  }

  private blockerOf(transaction: Transaction | undefined): Transaction | undefined {
    const innermost = this.holders.at(-1);
    return innermost && !transaction?.isWithin(innermost) ? innermost : undefined;
  }

  private join(transaction: Transaction | undefined): void {
    if (!transaction || transaction === this.holders.at(-1)) return;
    this.join(transaction.parent);
    const depth = this.holders.length;
    if (depth === 0) this.writer.begin();
    else this.writer.execute(`SAVEPOINT level${depth}`);
    this.holders.push(transaction);
    transaction.participants.add(this);
  }

  private release(depth: number): void {
    this.holders.length = depth;
    for (const wake of this.waiting) wake();
    this.waiting.clear();
  }
}
