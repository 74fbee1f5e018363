import { ContainerError, InvalidBeanError } from '../base/errors/errors';
import type { Problem } from '../base/errors/problem';
import { FIX_THE_THROW, problemOf } from '../base/errors/thrown';
import type { Entry } from '../definitions/entry';
import { blame, blameOf, type Blame } from './blame';
import type { Container } from '../context/container';
import { isPromise, isSteps, type Steps } from './runner';
import { withRelatedProblems } from '../lookup/wiring-check';

/** Keeps one owner's failure from the others. Without a supervisor it lets every error through, which is Spring's rule. */
export class Isolation {
  /** Rises with each failure. Work that sees it change starts over from what is left. */
  evictions = 0;
  /** Only a start can fail an owner. Later, a failure fails the call that met it. */
  isActive = false;
  private readonly affected = new Map<string, Set<Entry>>();
  private readonly undos = new Map<string, (() => void)[]>();

  constructor(private readonly container: Container) {}

  isEvicted(owner: string | undefined): boolean {
    return this.evictions > 0 && owner !== undefined && this.container.owners.get(owner)?.evicted === true;
  }

  /** The owner has had a hand in this bean, which cannot outlive it. */
  affects(owner: string | undefined, entry: Entry): void {
    if (owner === undefined || owner === entry.owner) return;
    this.affected.set(owner, (this.affected.get(owner) ?? new Set<Entry>()).add(entry));
  }

  onEviction(owner: string | undefined, undo: () => void): void {
    if (owner === undefined) return;
    if (this.isEvicted(owner)) return undo();
    const undos = this.undos.get(owner);
    if (undos) undos.push(undo);
    else this.undos.set(owner, [undo]);
  }

  blameFor(thrown: unknown, runningOwner: string | undefined): Blame {
    const refused = this.refusedBy(thrown, runningOwner);
    const known = blameOf(thrown);
    return { owner: known?.owner ?? refused?.owner ?? runningOwner, blockedBy: known?.blockedBy };
  }

  /** Whatever was thrown, as an error that has a problem and a culprit. */
  explain(thrown: unknown, runningOwner: string | undefined, fallback: Problem): ContainerError {
    const fault = this.blameFor(thrown, runningOwner);
    if (!(thrown instanceof ContainerError)) return blame(new ContainerError(problemOf(thrown, fallback), { cause: thrown }), fault);
    if (!thrown.problem.position) thrown.amend({ position: this.refusedBy(thrown, runningOwner)?.position ?? fallback.position });
    return blame(thrown, fault);
  }

  /** The bean that an `InvalidBeanError` names. */
  private refusedBy(thrown: unknown, runningOwner: string | undefined): Entry | undefined {
    if (!(thrown instanceof InvalidBeanError)) return undefined;
    return this.container.registry.matching(thrown.beanName.replace(/^&/, ''), runningOwner)[0];
  }

  /** Evicts whoever is at fault, if that is not `owner`, and tells whether `owner`'s work can be tried again. */
  survives(error: unknown, owner: string | undefined, evictionsBefore: number): boolean {
    const fault = blameOf(error);
    if (!this.isActive || fault?.owner === undefined || fault.owner === owner) return false;
    this.evict(fault.owner, error as ContainerError);
    return this.evictions !== evictionsBefore && !this.isEvicted(owner);
  }

  /** One piece of a start, on behalf of `owner`. It is tried again if it failed through another owner's fault. */
  *attempt(owner: string | undefined, fallback: () => Problem, work: () => unknown): Steps {
    const { runner } = this.container;
    const outer = runner.owner;
    try {
      while (!this.isEvicted(owner)) {
        const { evictions } = this;
        runner.enter(owner);
        try {
          const result = work();
          if (isSteps(result)) yield* result;
          return;
        } catch (thrown) {
          const error = this.explain(thrown, owner, fallback());
          if (this.survives(error, owner, evictions)) continue;
          if (!this.isActive || owner === undefined) throw error;
          this.evict(owner, error);
        }
      }
    } finally {
      runner.enter(outer);
    }
  }

  /**
   * Calls a bean, or reads its annotations, in the middle of another's work. Reading can run its module too.
   * If that throws and the bean's owner is evicted for it, or was before, the work goes on with no answer.
   */
  consult<T>(entry: Entry, what: string, work: (entry: Entry) => T): T | undefined {
    if (this.isEvicted(entry.owner)) return undefined;
    const { evictions, container: { runner } } = this;
    try {
      return work(entry);
    } catch (thrown) {
      const summary = `${what} of "${entry.name}" threw`;
      const error = this.explain(thrown, entry.owner, { code: 'processor-failed', summary, position: entry.position, fix: FIX_THE_THROW });
      if (this.survives(error, runner.owner, evictions)) return undefined;
      throw error;
    }
  }

  /** Calls a method of a bean as one piece of a start, and waits for what it returns. */
  call(entry: Entry, code: string, what: string, work: () => unknown): Steps {
    const { container } = this;
    const fallback = (): Problem => ({ code, summary: `${what} of "${entry.name}" threw`, position: entry.position, fix: FIX_THE_THROW });
    return this.attempt(entry.owner, fallback, function* (): Steps {
      container.calling = entry;
      const result = work();
      if (isSteps(result)) yield* result;
      else if (isPromise(result)) yield container.runner.limit(result, `${what} of "${entry.name}"`);
    });
  }

  evict(owner: string, error: ContainerError): void {
    const { container } = this;
    const { owners, registry, runner } = container;
    if (this.isEvicted(owner)) return;
    const problem = withRelatedProblems(container, error.problem, owners.get(owner)?.entries ?? []);
    const others = runner.supervisor?.failed({ owner, problem, cause: error.cause ?? error, blockedBy: blameOf(error)?.blockedBy }) ?? [];
    const leaving = [owner, ...others]
      .flatMap((id) => owners.get(id) ?? [])
      .filter(({ evicted }) => !evicted)
      .sort((a, b) => b.rank - a.rank);
    this.evictions++;
    for (const each of leaving) each.evicted = true;

    const doomed: Entry[] = [];
    for (const { id, entries } of leaving) {
      for (const entry of entries) registry.drop(entry);
      for (const entry of [...entries, ...registry.journal.undo(id), ...(this.affected.get(id) ?? [])]) doomed.push(entry);
      for (const undo of (this.undos.get(id) ?? []).reverse()) undo();
    }
    container.destruction.discard(doomed);
  }
}
