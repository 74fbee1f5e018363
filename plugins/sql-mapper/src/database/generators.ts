// A generator's body runs after its call has returned, a step at a time, so its transaction must follow those steps.
import type { Site } from '../sql/site';
import { currentTransaction, Transaction, turnsOf } from './transaction';

type Step = IteratorResult<unknown, unknown>;

/** Until the generator has written, each step is a transaction of its own: one that only reads must not lock others out while it waits. */
class Steps {
  transaction: Transaction | undefined;
  private passTurn: (() => void) | undefined;

  constructor(private readonly site: Site, private readonly onBegin: (transaction: Transaction) => void) {}

  take(resume: () => Step, isLeft = false): Step {
    const isCut = isLeft && this.transaction !== undefined;
    const transaction = this.begin();
    try {
      return this.end(transaction, transaction.run(resume), isLeft, isCut);
    } catch (error) {
      this.rollBack(transaction);
      throw error;
    }
  }

  async takeInTurn(resume: () => Promise<Step>, isLeft = false): Promise<Step> {
    const isCut = isLeft && this.transaction !== undefined;
    this.passTurn ??= await turnsOf(currentTransaction()).wait();
    const transaction = this.begin();
    try {
      const step = await transaction.run(resume);
      await transaction.innerEnded();
      return this.end(transaction, step, isLeft, isCut);
    } catch (error) {
      this.rollBack(transaction);
      throw error;
    }
  }

  private begin(): Transaction {
    if (this.transaction) return this.transaction;
    const transaction = new Transaction(this.site, currentTransaction());
    transaction.parent?.generators.add(transaction);
    this.onBegin(transaction);
    return (this.transaction = transaction);
  }

  private end(transaction: Transaction, step: Step, isLeft: boolean, isCut: boolean): Step {
    // A loop that is left by a throw keeps its own error. One that is left by `break` must hear that the writes are gone.
    if (isCut) {
      throw this.site.error('transaction-ended', 'was left before its end, so what it had written was rolled back.',
        'run the generator to its end, or move its writes to a method that is no generator.');
    }
    if (step.done || isLeft || !transaction.hasWritten) {
      transaction.commit();
      this.forget(transaction);
    }
    return step;
  }

  private rollBack(transaction: Transaction): void {
    this.forget(transaction);
    transaction.rollBack();
  }

  private forget(transaction: Transaction): void {
    transaction.parent?.generators.delete(transaction);
    this.passTurn?.();
    this.transaction = this.passTurn = undefined;
  }
}

function* follow(inner: Generator, steps: Steps): Generator {
  let step = steps.take(() => inner.next());
  while (!step.done) {
    let resume: (() => Step) | undefined;
    try {
      const sent = yield step.value;
      resume = () => inner.next(sent);
    } catch (error) {
      resume = () => inner.throw(error);
    } finally {
      if (!resume) steps.take(() => inner.return(undefined), true);
    }
    step = steps.take(resume);
  }
  return step.value;
}

async function* followAsync(inner: AsyncGenerator, steps: Steps): AsyncGenerator {
  let step = await steps.takeInTurn(() => inner.next());
  while (!step.done) {
    const reply: { resume?: () => Promise<Step> } = {};
    try {
      const sent = yield step.value;
      reply.resume = () => inner.next(sent);
    } catch (error) {
      reply.resume = () => inner.throw(error);
    } finally {
      if (!reply.resume) await steps.takeInTurn(() => inner.return(undefined), true);
    }
    step = await steps.takeInTurn(reply.resume);
  }
  return step.value;
}

/** A generator like `inner`, whose writes are committed when it ends, and rolled back if it throws or is left early. */
export function inTransactionUntilDone(site: Site, inner: Generator | AsyncGenerator, onBegin: (begun: Transaction) => void): unknown {
  const steps = new Steps(site, onBegin);
  return Symbol.asyncIterator in inner ? followAsync(inner, steps) : follow(inner, steps);
}
