import { ContainerError } from '../base/errors/errors';
import type { Steps } from '../base/steps';
import { Question, type Ledger } from './ledger';
import type { Owners } from './owners';
import type { Runner } from './runner';
import { BeanLedger, isInRun, isListening } from './work-ledgers';

type Sameness<T> = (a: T, b: T) => boolean;

/** An error is an answer too: a bean may have caught it, or failed because of it. */
class Refusal {
  readonly code: string;

  constructor(thrown: unknown) {
    this.code = thrown instanceof ContainerError ? thrown.code : '';
  }
}

function isSameValue(a: unknown, b: unknown): boolean {
  if (!Array.isArray(a) || !Array.isArray(b)) return Object.is(a, b);
  return a.length === b.length && a.every((each, index) => isSameValue(each, b[index]));
}

/** Set while a question is asked again, so that what that asks in turn is not recorded. */
let isAskingAgain = false;

function answerTo<T>(ask: () => T): T | Refusal {
  const outer = isAskingAgain;
  isAskingAgain = true;
  try {
    return ask();
  } catch (thrown) {
    return new Refusal(thrown);
  } finally {
    isAskingAgain = outer;
  }
}

export interface WatchedQuestion {
  readonly question: RecordedQuestion;
  /** The answer was no longer the recorded one when the watch began. */
  readonly hadMoved: boolean;
  hasMoved(): boolean;
}

export class RecordedQuestion<T = unknown> extends Question {
  /** Its asker is still gathering what it was told of, and can simply ask again. */
  isPending = false;
  isWithdrawn = false;
  /** Whether what gave the answer has gone. That counts even if something later had come to hide it. */
  hasLostItsSource: (() => boolean) | undefined = undefined;
  /** It was asked in the middle of the work on the definitions, and only a replay can ask it in the same place. */
  readonly isOfRun: boolean;

  constructor(ledger: Ledger, private readonly ask: () => T, private readonly answer: T | Refusal, private readonly isSame: Sameness<T>) {
    super(ledger.chain);
    this.isOfRun = isInRun(ledger);
  }

  hasSameAnswer(): boolean {
    return this.isWithdrawn || this.areSame(this.answer, answerTo(this.ask));
  }

  /**
   * Takes the answer as it is before a change, to tell afterwards whether the change has moved it. The recorded answer will not do
   * for that: beans that were made later may have changed it, as they would in any start.
   */
  watch(): WatchedQuestion {
    const before = answerTo(this.ask);
    const hasMoved = (): boolean => {
      const now = answerTo(this.ask);
      return !this.areSame(now, this.answer) && (!this.areSame(now, before) || this.hasLostItsSource?.() === true);
    };
    return { question: this as RecordedQuestion, hadMoved: !this.areSame(before, this.answer), hasMoved };
  }

  private areSame(a: T | Refusal, b: T | Refusal): boolean {
    if (a instanceof Refusal || b instanceof Refusal) return a instanceof Refusal && b instanceof Refusal && a.code === b.code;
    return this.isSame(a, b);
  }
}

export const questionsIn = (ledger: Ledger): RecordedQuestion[] => ledger.questions as RecordedQuestion[];

/** Writes what beans and processors ask into their ledgers, so that `reconcile` can tell whose answers no longer hold. */
export class Questions {
  private listeners = 0;

  /** `onListening` is told when lookups must no longer be answered from memory. */
  constructor(private readonly owners: Owners, private readonly runner: Runner, private readonly onListening: () => void) {}

  get isAnyoneListening(): boolean {
    return this.listeners > 0;
  }

  /** Where a question would be written now. What a processor asks about a bean that is being made counts as that bean's. */
  get ledger(): Ledger | undefined {
    if (this.listeners === 0 || isAskingAgain) return undefined;
    const ledger = this.runner.creation?.ledger ?? this.owners.current;
    return isListening(ledger) ? ledger : undefined;
  }

  /** Gives the answer, and records it if the running code listens. Arrays are compared by their elements. */
  ask<T>(ask: () => T, isSame?: Sameness<T>): T {
    const { ledger } = this;
    if (!ledger) return ask();
    try {
      const answer = ask();
      this.record(ledger, ask, answer, isSame);
      return answer;
    } catch (thrown) {
      this.record<unknown>(ledger, ask, new Refusal(thrown), isSame as Sameness<unknown>);
      throw thrown;
    }
  }

  /** For a caller that has the answer already. */
  record<T>(ledger: Ledger, ask: () => T, answer: T, isSame: Sameness<T> = isSameValue): RecordedQuestion<T> {
    const question = new RecordedQuestion(ledger, ask, answer, isSame);
    ledger.note(question);
    return question;
  }

  /** Records the answer as it is now, be it an error. */
  recordNow(ledger: Ledger, ask: () => unknown): void {
    this.record(ledger, ask, answerTo(ask));
  }

  /** Call `stopListening` with the same ledger afterwards. */
  startListening(ledger: Ledger): void {
    if (ledger instanceof BeanLedger) ledger.listening++;
    if (this.listeners++ === 0) this.onListening();
  }

  stopListening(ledger: Ledger): void {
    if (ledger instanceof BeanLedger) ledger.listening--;
    this.listeners--;
  }

  *listenDuring<T>(ledger: Ledger, steps: Steps<T>): Steps<T> {
    if (!this.owners.policy.keepsLedgers) return yield* steps;
    this.startListening(ledger);
    try {
      return yield* steps;
    } finally {
      this.stopListening(ledger);
    }
  }
}
