import { InvalidBeanError, type ContainerError } from '../base/errors/errors';
import type { Owner, Owners } from '../owners/owners';
import { questionsIn, type RecordedQuestion } from '../owners/questions';

/** An owner that was the last to fail has no one else to blame. Only once more is it tried for an owner that has come back. */
const MOST_LAST_FAILURES = 2;
/** Owners could otherwise take turns at failing each other for ever. */
const MOST_FAILURES = 12;

interface FailedOwner {
  readonly owner: Owner;
  readonly questions: readonly RecordedQuestion[];
  /** The other owners that had edited, processed or refused its beans. */
  readonly involved: readonly Owner[];
  /** Whether any owner has come or gone since it was last looked at. */
  mayDiffer: boolean;
  tests: (() => boolean)[] | undefined;
}

/** An owner may have failed only because of another, which has failed since. This finds those, so that they are tried again. */
export class Retries {
  private readonly failed = new Map<string, FailedOwner>();
  private readonly counts = new Map<string, { failures: number; lastFailures: number }>();
  private latest: string | undefined;

  constructor(private readonly owners: Owners) {}

  /** Call it while the owner's ledger is still open. */
  noteFailure(owner: Owner, error: ContainerError, accuser: string | undefined): void {
    for (const each of this.failed.values()) each.mayDiffer = true;
    const count = this.counts.get(owner.id) ?? { failures: 0, lastFailures: 0 };
    this.counts.set(owner.id, count);
    this.latest = owner.id;
    // After a timeout, another try would cost everyone the whole time limit again.
    if (++count.failures >= MOST_FAILURES || error.code === 'timeout') return;
    const ids = new Set(owner.entries.flatMap(({ operations = [], processedBy = [], registrar }) =>
      [registrar, ...operations.map((each) => each.owner), ...[...processedBy].map(([{ ledger }]) => ledger.owner)]));
    if (error instanceof InvalidBeanError || error.cause instanceof InvalidBeanError) ids.add(accuser);
    const involved = [...ids].flatMap((id) => this.owners.get(id) ?? []).filter((each) => each !== owner && !each.hasLeft);
    this.failed.set(owner.id, { owner, questions: questionsIn(owner.ledger), involved, mayDiffer: false, tests: undefined });
  }

  noteArrival(id: string): void {
    this.failed.delete(id);
    for (const [other, each] of this.failed) each.mayDiffer ||= (this.counts.get(other)?.lastFailures ?? 0) < MOST_LAST_FAILURES;
  }

  /** Call it before a change, while the definitions are whole. */
  watch(): void {
    for (const each of this.failed.values()) each.tests ??= each.questions.map((question) => question.watch().hasMoved);
  }

  /** One at a time, so that each is judged among owners that have started. */
  takeNext(): string | undefined {
    const count = this.latest === undefined ? undefined : this.counts.get(this.latest);
    if (count) count.lastFailures++;
    this.latest = undefined;
    for (const failed of [...this.failed.values()].sort((a, b) => a.owner.rank - b.owner.rank)) {
      const { owner, questions, involved, mayDiffer, tests } = failed;
      const hasNewAnswers = (): boolean => tests?.some((hasMoved) => hasMoved()) ?? questions.length > 0;
      if (mayDiffer && (involved.some(({ hasLeft }) => hasLeft) || hasNewAnswers())) return (this.failed.delete(owner.id), owner.id);
      [failed.mayDiffer, failed.tests] = [false, undefined];
    }
    return undefined;
  }
}
