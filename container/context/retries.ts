import { InvalidBeanError, type ContainerError } from '../base/errors/errors';
import type { Owner, Owners } from '../owners/owners';
import { questionsIn, type RecordedQuestion } from '../owners/questions';

/** Two owners could otherwise take turns at failing each other for ever. */
const MOST_TRIES = 4;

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
  private readonly tries = new Map<string, number>();

  constructor(private readonly owners: Owners) {}

  /** Call it while the owner's ledger is still open. */
  noteFailure(owner: Owner, error: ContainerError, accuser: string | undefined): void {
    this.noteChange();
    const tries = (this.tries.get(owner.id) ?? 0) + 1;
    this.tries.set(owner.id, tries);
    // Another try would cost everyone the whole time limit again.
    if (tries >= MOST_TRIES || error.code === 'timeout') return;
    const ids = new Set(owner.entries.flatMap(({ operations = [], processedBy = [], registrar }) =>
      [registrar, ...operations.map((each) => each.owner), ...[...processedBy].map(([{ ledger }]) => ledger.owner)]));
    if (error instanceof InvalidBeanError || error.cause instanceof InvalidBeanError) ids.add(accuser);
    const involved = [...ids].flatMap((id) => this.owners.get(id) ?? []).filter((each) => each !== owner && !each.hasLeft);
    this.failed.set(owner.id, { owner, questions: questionsIn(owner.ledger), involved, mayDiffer: false, tests: undefined });
  }

  noteChange(): void {
    for (const each of this.failed.values()) each.mayDiffer = true;
  }

  /** Call it before a change, while the definitions are whole. */
  watch(): void {
    for (const each of this.failed.values()) each.tests ??= each.questions.map((question) => question.watch());
  }

  /** One at a time, so that each is judged among owners that have started. */
  takeNext(): string | undefined {
    for (const failed of [...this.failed.values()].sort((a, b) => a.owner.rank - b.owner.rank)) {
      const { owner, questions, involved, mayDiffer, tests } = failed;
      const hasNewAnswers = (): boolean => tests?.some((hasMoved) => hasMoved()) ?? questions.length > 0;
      if (mayDiffer && (involved.some(({ hasLeft }) => hasLeft) || hasNewAnswers())) return (this.forget(owner.id), owner.id);
      [failed.mayDiffer, failed.tests] = [false, undefined];
    }
    return undefined;
  }

  forget(id: string): void {
    this.failed.delete(id);
  }
}
