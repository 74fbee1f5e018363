// The two kinds of ledger that also record questions.
import type { Entry } from '../definitions/entry';
import { runInLedger } from './current';
import { Change, Ledger } from './ledger';
import type { Question } from './question';

/** The ledger of one instance of a bean. */
export class BeanLedger extends Ledger {
  /** Above 0 while the bean is made, started or told of the refresh, which is when its questions count. */
  recording = 0;
  /** The questions are linked, since most beans have one or two and an array would weigh more than they do. */
  lastQuestion: Question | undefined = undefined;
  /** Tells which of two instances is the older. */
  readonly begun = ++Ledger.written;

  constructor(readonly entry: Entry, within: Ledger, alsoWithin?: Ledger) {
    super(entry.owner, within, alsoWithin);
  }

  note(question: Question): void {
    question.previous = this.lastQuestion;
    this.lastQuestion = question;
  }

  /** Latest first, back to `known` if that is given. */
  questionsSince(known?: Question): Question[] {
    const questions: Question[] = [];
    for (let next = this.lastQuestion; next && next !== known; next = next.previous) questions.push(next);
    return questions;
  }

  override close(onlyAttached?: boolean): void {
    this.lastQuestion = undefined;
    super.close(onlyAttached);
  }
}

/** A question in its place among the changes of a run. */
class Asked {
  constructor(readonly question: Question, readonly by: Ledger) {}

  get holds(): boolean {
    return !this.by.isOpen || runInLedger(this.by, () => this.question.hasSameAnswer());
  }
}

/** The ledger of one piece of work on the definitions: a scan, or one call of a processor. It is replayed while its answers hold. */
export class RunLedger extends Ledger {
  isRunning = false;
  /** False for one whose questions are not worth recording, since any change would change an answer. */
  isReplayable = true;
  hasQuestions = false;
  private readonly generation: number | undefined;

  /** `entry` is the processor's. */
  constructor(readonly kind: 'scan' | 'processor', readonly entry: Entry | undefined, within: Ledger) {
    super(within.owner, within);
    this.generation = entry?.generation;
  }

  get hasLostItsProcessor(): boolean {
    return this.entry?.generation !== this.generation;
  }

  /** `by` may be one owner's share of the run. */
  note(question: Question, by: Ledger): void {
    this.hasQuestions = true;
    this.list(new Asked(question, by));
  }

  questionsOf(owner: string): Question[] {
    return this.listed.flatMap((line) => (line instanceof Asked && line.by.owner === owner && line.by.isOpen ? line.question : []));
  }

  /** Makes its changes again, and asks each question where it was asked. Stops, and gives false, where the past does not repeat. */
  replay(): boolean {
    return this.isReplayable && this.listed.every((line) =>
      (line instanceof Asked ? line.holds : !(line instanceof Change) || line.makeAgain()));
  }
}

export const isRunning = (ledger: Ledger): ledger is RunLedger => ledger instanceof RunLedger && ledger.isRunning;

export function isRecording(ledger: Ledger): ledger is BeanLedger | RunLedger {
  return ledger instanceof BeanLedger ? ledger.recording > 0 : isRunning(ledger) && ledger.isReplayable;
}
