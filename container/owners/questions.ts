import type { Steps } from '../base/steps';
import { clearTimeout, LONGEST_TIMER_MS, setTimeout } from '../base/timers';
import type { Entry } from '../definitions/entry';
import type { Ledger } from './ledger';
import type { Owners } from './owners';
import { PlainQuestion, Question, Refusal, type Comparison } from './question';
import type { Runner } from './runner';
import { BeanLedger, isRecording, type RunLedger } from './work-ledgers';

interface Recording {
  readonly ledger: Ledger;
  stopLimit?: () => void;
}

/** Writes what beans and processors ask into their ledgers, so that `reconcile` can tell whose answers no longer hold. */
export class Questions {
  /** The beans that are recording now. */
  readonly recordingBeans = new Set<BeanLedger>();
  /** While it is set, it collects every bean that begins to record. */
  newRecorders: Set<BeanLedger> | undefined = undefined;
  /** The same, for the `Askers`. */
  unfiled: Set<Entry> | undefined = undefined;
  private recorders = 0;
  private readonly unfinished = new Set<Recording>();

  /** `onRecording` is told when lookups must no longer be answered from memory. */
  constructor(private readonly owners: Owners, private readonly runner: Runner, private readonly onRecording: () => void) {}

  get isAnyoneRecording(): boolean {
    return this.recorders > 0;
  }

  /** Where a question would be written now. What a processor asks about a bean that is being made counts as that bean's. */
  get ledger(): BeanLedger | RunLedger | undefined {
    if (this.recorders === 0 || Question.isAskingAgain) return undefined;
    return (this.runner.creation?.ledger ?? this.owners.current).find(isRecording);
  }

  /** Gives the answer, and records it if the running code's questions count. */
  ask<T>(ask: () => T, isSame?: Comparison<T>['isSame']): T {
    if (!this.ledger) return this.runner.read(ask);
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

  /** Call `stopRecording` with the same ledger afterwards. */
  startRecording(ledger: Ledger): void {
    if (ledger instanceof BeanLedger && ledger.recording++ === 0) {
      this.recordingBeans.add(ledger);
      this.newRecorders?.add(ledger);
      this.unfiled?.add(ledger.entry);
    }
    if (this.recorders++ === 0) this.onRecording();
  }

  stopRecording(ledger: Ledger): void {
    if (ledger instanceof BeanLedger && --ledger.recording === 0) this.recordingBeans.delete(ledger);
    this.recorders--;
  }

  recordDuring<T>(ledger: Ledger, steps: Steps<T>): Steps<T> {
    return this.owners.policy.keepsLedgers ? this.recording(ledger, steps) : steps;
  }

  /** Nobody waits for a plugin's listener, and one may go on for ever. What it asks counts for as long as a start would have waited. */
  limitUnfinished(ms: number): void {
    for (const work of this.unfinished) {
      if (!work.ledger.isOpen) this.finish(work);
      if (work.stopLimit || !work.ledger.isOpen) continue;
      const stop = (): void => this.finish(work);
      const timer = setTimeout(stop, Math.min(ms, LONGEST_TIMER_MS)).unref();
      const forget = work.ledger.attach(() => stop);
      work.stopLimit = () => {
        clearTimeout(timer);
        forget();
      };
    }
  }

  private finish(work: Recording): void {
    if (!this.unfinished.delete(work)) return;
    this.stopRecording(work.ledger);
    work.stopLimit?.();
  }

  private *recording<T>(ledger: Ledger, steps: Steps<T>): Steps<T> {
    const work: Recording = { ledger };
    this.unfinished.add(work);
    this.startRecording(ledger);
    try {
      return yield* steps;
    } finally {
      this.finish(work);
    }
  }
}
