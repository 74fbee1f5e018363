import { ContainerError, InvalidBeanError } from '../base/errors/errors';
import type { Problem } from '../base/errors/problem';
import { FIX_THE_THROW, problemOf } from '../base/errors/thrown';
import { isPromise, isSteps, type Steps } from '../base/steps';
import type { Entry } from '../definitions/entry';
import { blame, blameOf, type Blame } from './blame';
import type { Ledger } from './ledger';
import type { Owners } from './owners';
import type { Questions } from './questions';
import type { Runner } from './runner';

export interface ContainmentParts {
  readonly owners: Owners;
  readonly runner: Runner;
  readonly questions: Questions;
  beanNamed(name: string, asker: string | undefined): Entry | undefined;
}

/** Where an error was met. */
export interface Scene {
  /** The other owner whose work met it. */
  readonly accuser?: string | undefined;
  /** The bean that was being called. */
  readonly bean?: Entry | undefined;
}

/** Decides whose fault an error is, and lets the others go on. While it is not active every error passes, which is Spring's rule. */
export class Containment {
  /** Set during a start, and during a live change. */
  isOn = false;
  /** Takes the owner out of the context. */
  fail: (owner: string, error: ContainerError, scene: Scene) => void = () => {};

  constructor(private readonly parts: ContainmentParts) {}

  /** Only the work of a start or a change can fail an owner. Any other failure fails the call that met it. */
  get isActive(): boolean {
    return this.isOn && !this.parts.runner.isBystanding;
  }

  blameFor(thrown: unknown, runningOwner: string | undefined): Blame {
    const known = blameOf(thrown);
    return { owner: known?.owner ?? this.refusedBy(thrown, runningOwner)?.owner ?? runningOwner, blockedBy: known?.blockedBy };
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
    return thrown instanceof InvalidBeanError ? this.parts.beanNamed(thrown.beanName.replace(/^&/, ''), runningOwner) : undefined;
  }

  /** Fails the culprit, if it is an owner and a start is under way. False if the error has to go on. */
  contain(error: unknown, scene: Scene = {}): boolean {
    const culprit = blameOf(error)?.owner;
    if (!this.isActive || culprit === undefined) return false;
    this.fail(culprit, error as ContainerError, scene);
    return true;
  }

  /**
   * Fails the culprit if that is not `owner`, and tells whether `owner`'s work can go on. Work that is tried again passes the
   * culprits that it has met, since one that is to blame again after it has left would be so for ever.
   */
  survives(error: unknown, owner: string | undefined, met?: Set<string | undefined>): boolean {
    const culprit = blameOf(error)?.owner;
    if (culprit === owner || met?.has(culprit)) return false;
    met?.add(culprit);
    return this.contain(error, { accuser: owner }) && !this.parts.owners.hasLeft(owner);
  }

  /** One piece of a start, in that ledger. It is tried again if it failed through another owner's fault. */
  *attempt(ledger: Ledger, fallback: () => Problem, work: () => unknown, bean?: Entry): Steps {
    const { owners, runner } = this.parts;
    const { owner } = ledger;
    const outer = runner.enter(ledger);
    try {
      for (let met: Set<string | undefined> | undefined; !owners.hasLeft(owner); runner.enter(ledger)) {
        try {
          const result = work();
          if (isSteps(result)) yield* result;
          return;
        } catch (thrown) {
          const error = this.explain(thrown, owner, fallback());
          if (this.survives(error, owner, (met ??= new Set()))) continue;
          if (!this.isActive || owner === undefined) throw error;
          this.fail(owner, error, { bean });
        }
      }
    } finally {
      runner.enter(outer);
    }
  }

  /** Calls a method of a bean as one piece of a start, and waits for what it returns. What it asks meanwhile is recorded. */
  call(entry: Entry, code: string, what: string, work: () => unknown): Steps {
    const { owners, runner, questions } = this.parts;
    const ledger = owners.ledgerOfBean(entry);
    const fallback = (): Problem => ({ code, summary: `${what} of "${entry.name}" threw`, position: entry.position, fix: FIX_THE_THROW });
    return questions.recordDuring(ledger, this.attempt(ledger, fallback, function* (): Steps {
      runner.calling = entry;
      const result = work();
      if (isSteps(result)) yield* result;
      else if (isPromise(result)) yield runner.limit(untilReleased(result, ledger), `${what} of "${entry.name}"`);
    }, entry));
  }

  /**
   * Calls a bean, or reads its annotations, in the middle of another's work. Reading can run its module too.
   * If that throws and the bean's owner fails for it, or has left before, the work goes on with no answer.
   */
  consult<T>(entry: Entry, what: string, work: (entry: Entry) => T): T | undefined {
    const { owners, runner } = this.parts;
    if (owners.hasLeft(entry.owner)) return undefined;
    try {
      return work(entry);
    } catch (thrown) {
      const summary = `${what} of "${entry.name}" threw`;
      const error = this.explain(thrown, entry.owner, { code: 'processor-failed', summary, position: entry.position, fix: FIX_THE_THROW });
      if (this.survives(error, runner.owner)) return undefined;
      throw error;
    }
  }
}

/** A bean that is discarded while it is awaited loses its timers, so its promise might never settle. */
function untilReleased(promise: Promise<unknown>, ledger: Ledger): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const forget = ledger.hold(() => resolve(undefined), { isLast: true });
    void promise.then(resolve, reject).then(forget);
  });
}
