import { InvalidBeanError, type ContainerError } from '../base/errors/errors';
import { isSingleton } from '../definitions/definitions';
import type { Entry } from '../definitions/entry';
import type { Scene } from '../owners/containment';
import type { Owner, Owners } from '../owners/owners';
import type { Question } from '../owners/question';
import type { Runs } from './runs';

/** Among how many different sets of owners one is tried in vain before it is given up on. */
const MOST_VAIN_TRIES = 3;
/** Owners could otherwise take turns at failing each other for ever. */
const MOST_FAILURES = 20;

interface FailedOwner {
  readonly owner: Owner;
  readonly questions: readonly Question[];
  /** The other owners that had edited, processed or refused its beans. */
  readonly involved: readonly Owner[];
  /** Whether any owner has come or gone since it was last looked at. */
  mayDiffer: boolean;
  tests: (() => boolean)[] | undefined;
}

/** An owner may have failed only because of another, which has failed since. This finds those, so that they are tried again. */
export class Retries {
  private readonly failed = new Map<string, FailedOwner>();
  private readonly histories = new Map<string, { failures: number; readonly inVainAmong: Set<string> }>();
  /** The owners that have been asked back, in order, and the owners that each found. */
  private trials: { readonly id: string; readonly among: string }[] = [];

  constructor(private readonly parts: { readonly owners: Owners; readonly runs: Pick<Runs, 'questionsOf'> }) {}

  /** Call it while the owner's ledger is still open. */
  noteFailure(owner: Owner, error: ContainerError, { accuser, bean }: Scene): void {
    const history = this.histories.get(owner.id) ?? { failures: 0, inVainAmong: new Set<string>() };
    this.histories.set(owner.id, history);
    // The failure may be the doing of one that came back later, unless that has gone again or was blocked.
    const trial = this.trials.findLast(({ id }) => this.isPresent(id));
    if (trial?.id === owner.id) history.inVainAmong.add(trial.among);
    this.noteChange();
    // After a timeout, another try would cost everyone the whole time limit again.
    if (++history.failures >= MOST_FAILURES || history.inVainAmong.size >= MOST_VAIN_TRIES || error.code === 'timeout') return;
    const beans = beansBehindFailure(owner, bean);
    const ids = new Set(beans.flatMap(({ operations = [], processedBy = [], registrar }) =>
      [registrar, ...operations.map((each) => each.owner), ...[...processedBy].map(([{ ledger }]) => ledger.owner)]));
    if (error instanceof InvalidBeanError || error.cause instanceof InvalidBeanError) ids.add(accuser);
    const involved = [...ids].flatMap((id) => this.parts.owners.get(id) ?? []).filter((each) => each !== owner && !each.hasLeft);
    const questions = [...this.parts.runs.questionsOf(owner.id), ...beans.flatMap(({ ledger }) => ledger?.questionsSince() ?? [])];
    this.failed.set(owner.id, { owner, questions, involved, mayDiffer: false, tests: undefined });
  }

  /** It has come, or has gone for good. */
  forget(id: string): void {
    this.failed.delete(id);
    this.noteChange();
  }

  /** Each live change has its own count of tries. */
  reset(): void {
    this.histories.clear();
    this.trials = [];
  }

  /** Call it before a change, while the definitions are whole. */
  watch(): void {
    for (const each of this.failed.values()) each.tests ??= each.questions.map((question) => question.watch().hasMoved);
  }

  /** Those that could be tried again. */
  get ids(): string[] {
    return [...this.failed.keys()];
  }

  /** One at a time, so that each is judged among owners that have started. */
  takeNext(): string | undefined {
    if (this.failed.size === 0) return undefined;
    const among = this.parts.owners.all.flatMap(({ id, hasLeft }) => (hasLeft ? [] : id)).join(' ');
    for (const failed of [...this.failed.values()].sort((a, b) => a.owner.rank - b.owner.rank)) {
      const { id } = failed.owner;
      if (this.histories.get(id)?.inVainAmong.has(among)) continue;
      if (failed.mayDiffer && hasNewCircumstances(failed)) {
        this.failed.delete(id);
        this.trials = [...this.trials.filter((each) => this.isPresent(each.id)), { id, among }];
        return id;
      }
      [failed.mayDiffer, failed.tests] = [false, undefined];
    }
    return undefined;
  }

  private isPresent(id: string): boolean {
    return this.parts.owners.get(id)?.hasLeft === false;
  }

  private noteChange(): void {
    for (const each of this.failed.values()) each.mayDiffer = true;
  }
}

/** With no `tests`, the change came while the definitions were rewound, and any answer may have moved. */
function hasNewCircumstances({ involved, questions, tests }: FailedOwner): boolean {
  return involved.some(({ hasLeft }) => hasLeft) || (tests?.some((hasMoved) => hasMoved()) ?? questions.length > 0);
}

/** The owner's beans that failed, and its others that those were given. All of them, where that is not known. */
function beansBehindFailure({ id, entries }: Owner, called: Entry | undefined): Entry[] {
  const beans = new Set(entries.filter((entry) => entry.hasFailed || entry === called));
  // A scoped bean that has failed is not marked, since its scope may ask for it again.
  for (const entry of beans.size > 0 ? entries : []) if (entry.ledger && !isSingleton(entry.definition)) beans.add(entry);
  for (const { dependencies = [] } of beans) for (const each of dependencies) if (each.owner === id) beans.add(each);
  return beans.size > 0 ? [...beans] : entries;
}
