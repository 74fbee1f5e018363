import type { Steps } from '../base/steps';
import type { Destruction } from '../creation/destruction';
import type { Entry } from '../definitions/entry';
import type { Ledger } from '../owners/ledger';
import type { Owners } from '../owners/owners';
import type { Question } from '../owners/question';
import type { Questions } from '../owners/questions';
import { RunLedger } from '../owners/work-ledgers';

export interface RunsParts {
  readonly owners: Owners;
  readonly questions: Questions;
  readonly destruction: Pick<Destruction, 'release'>;
}

/**
 * The work on the definitions, as a sequence of runs: each scan, and each call of a processor. After a change the sequence is rewound
 * and gone through again. A run that gets its old answers is replayed from its ledger, so its code is not called.
 */
export class Runs {
  private readonly applied = new Set<RunLedger>();
  private readonly rewound = new Set<RunLedger>();

  constructor(private readonly parts: RunsParts) {}

  /** `subject` is the processor's entry. Where no ledgers are kept there is nothing to replay, and so no run. */
  begin(owner: string | undefined, kind: RunLedger['kind'], subject?: Entry): RunLedger | undefined {
    const { owners } = this.parts;
    if (!owners.policy.keepsLedgers) return undefined;
    const run = new RunLedger(kind, subject, owners.ledgerOf(owner));
    this.applied.add(run);
    return run;
  }

  *perform(run: RunLedger | undefined, work: (ledger: Ledger) => Steps): Steps {
    const { owners, questions } = this.parts;
    if (!run) return yield* work(owners.root);
    run.isRunning = true;
    try {
      yield* run.isReplayable ? questions.recordDuring(run, work(run)) : work(run);
    } finally {
      run.isRunning = false;
    }
  }

  /** False if the run has to be done anew. It is then left rewound. */
  replay(run: RunLedger): boolean {
    if (!run.isOpen) return false;
    if (this.applied.has(run)) return true;
    if (!run.replay()) {
      run.rewind();
      return false;
    }
    this.rewound.delete(run);
    this.applied.add(run);
    return true;
  }

  /** Makes what can be made of a run that cannot be done anew. */
  resume(run: RunLedger): void {
    run.resume();
    this.rewound.delete(run);
    this.applied.add(run);
  }

  /** What that owner's scan, conditions and processors have asked. */
  questionsOf(owner: string): Question[] {
    const mayHaveAsked = (run: RunLedger): boolean => run.hasQuestions && (run.owner === owner || run.owner === undefined);
    return [...this.applied].filter(mayHaveAsked).flatMap((run) => run.questionsOf(owner));
  }

  rewind(): void {
    for (const run of [...this.applied].reverse()) {
      run.rewind();
      this.applied.delete(run);
      this.rewound.add(run);
    }
  }

  /** Makes what can be made of the rewound runs. Gives what takes that back. */
  resumeRewound(): () => void {
    const latestFirst = [...this.rewound];
    for (const run of latestFirst.slice().reverse()) run.resume();
    return () => latestFirst.forEach((run) => run.rewind());
  }

  /** For one that has left nothing in its ledger. */
  forget(run: RunLedger): void {
    this.applied.delete(run);
  }

  /** Ends all that a run has left behind, such as its timers. */
  *drop(run: RunLedger): Steps {
    this.applied.delete(run);
    this.rewound.delete(run);
    yield* this.parts.destruction.release(run);
  }

  /** Drops the rewound runs that will not be replayed: by default, all. */
  *dropRewound(isSpent: (run: RunLedger) => boolean = () => true): Steps {
    for (const run of [...this.rewound].filter(isSpent)) yield* this.drop(run);
  }
}
