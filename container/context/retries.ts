import { InvalidBeanError, type ContainerError } from '../base/errors/errors';
import type { Entry } from '../definitions/entry';
import type { Scene } from '../owners/containment';
import type { Ledger } from '../owners/ledger';
import type { Owner, Owners } from '../owners/owners';
import { questionsIn, type RecordedQuestion } from '../owners/questions';

/** An owner that has twice been the last to fail has no one else to blame, until an owner fails that has not failed before. */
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
  noteFailure(owner: Owner, error: ContainerError, { accuser, bean }: Scene): void {
    const count = this.counts.get(owner.id) ?? { failures: 0, lastFailures: 0 };
    this.counts.set(owner.id, count);
    this.latest = owner.id;
    this.noteChange(count.failures === 0);
    // After a timeout, another try would cost everyone the whole time limit again.
    if (++count.failures >= MOST_FAILURES || error.code === 'timeout') return;
    const beans = beansBehindFailure(owner, bean);
    const ids = new Set(beans.flatMap(({ operations = [], processedBy = [], registrar }) =>
      [registrar, ...operations.map((each) => each.owner), ...[...processedBy].map(([{ ledger }]) => ledger.owner)]));
    if (error instanceof InvalidBeanError || error.cause instanceof InvalidBeanError) ids.add(accuser);
    const involved = [...ids].flatMap((id) => this.owners.get(id) ?? []).filter((each) => each !== owner && !each.hasLeft);
    const ledgers = new Set<Ledger | undefined>(beans.map(({ ledger }) => ledger));
    const questions = questionsIn(owner.ledger).filter((each) => each.isOfRun || each.ledgers.some((ledger) => ledgers.has(ledger)));
    this.failed.set(owner.id, { owner, questions, involved, mayDiffer: false, tests: undefined });
  }

  noteArrival(id: string): void {
    this.failed.delete(id);
    this.noteChange(false);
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

  private noteChange(isFirstFailure: boolean): void {
    for (const [id, each] of this.failed) each.mayDiffer ||= isFirstFailure || (this.counts.get(id)?.lastFailures ?? 0) < MOST_LAST_FAILURES;
  }
}

/** The owner's beans that failed, and its others that those were given. All of them, where that is not known. */
function beansBehindFailure({ id, entries }: Owner, called: Entry | undefined): Entry[] {
  const beans = new Set(entries.filter((entry) => entry.hasFailed || entry === called));
  for (const { dependencies = [] } of beans) for (const each of dependencies) if (each.owner === id) beans.add(each);
  return beans.size > 0 ? [...beans] : entries;
}
