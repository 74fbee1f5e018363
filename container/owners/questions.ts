import type { Steps } from '../base/steps';
import type { Ledger } from './ledger';
import type { Owners } from './owners';
import { PlainQuestion, Question, Refusal, type Comparison } from './question';
import type { Runner } from './runner';
import { BeanLedger, isListening, type RunLedger } from './work-ledgers';

/** Writes what beans and processors ask into their ledgers, so that `reconcile` can tell whose answers no longer hold. */
export class Questions {
  /** The beans that are listening now. */
  readonly listeningBeans = new Set<BeanLedger>();
  /** While it is set, it collects every bean that begins to listen. */
  newListeners: Set<BeanLedger> | undefined = undefined;
  private listeners = 0;

  /** `onListening` is told when lookups must no longer be answered from memory. */
  constructor(private readonly owners: Owners, private readonly runner: Runner, private readonly onListening: () => void) {}

  get isAnyoneListening(): boolean {
    return this.listeners > 0;
  }

  /** Where a question would be written now. What a processor asks about a bean that is being made counts as that bean's. */
  get ledger(): BeanLedger | RunLedger | undefined {
    if (this.listeners === 0 || Question.isAskingAgain) return undefined;
    return (this.runner.creation?.ledger ?? this.owners.current).find(isListening);
  }

  /** Gives the answer, and records it if the running code listens. */
  ask<T>(ask: () => T, isSame?: Comparison<T>['isSame']): T {
    if (!this.ledger) return ask();
    const comparison = isSame && { isSame };
    try {
      const answer = ask();
      this.record(new PlainQuestion(ask, answer, comparison));
      return answer;
    } catch (thrown) {
      this.record(new PlainQuestion(ask, new Refusal(thrown), comparison));
      throw thrown;
    }
  }

  /** For a caller that has the answer already. */
  record(question: Question, ledger = this.ledger): void {
    if (ledger instanceof BeanLedger) ledger.note(question);
    else ledger?.note(question, this.owners.current);
  }

  /** Call `stopListening` with the same ledger afterwards. */
  startListening(ledger: Ledger): void {
    if (ledger instanceof BeanLedger && ledger.listening++ === 0) {
      this.listeningBeans.add(ledger);
      this.newListeners?.add(ledger);
    }
    if (this.listeners++ === 0) this.onListening();
  }

  stopListening(ledger: Ledger): void {
    if (ledger instanceof BeanLedger && --ledger.listening === 0) this.listeningBeans.delete(ledger);
    this.listeners--;
  }

  listenDuring<T>(ledger: Ledger, steps: Steps<T>): Steps<T> {
    return this.owners.policy.keepsLedgers ? this.listening(ledger, steps) : steps;
  }

  private *listening<T>(ledger: Ledger, steps: Steps<T>): Steps<T> {
    this.startListening(ledger);
    try {
      return yield* steps;
    } finally {
      this.stopListening(ledger);
    }
  }
}
