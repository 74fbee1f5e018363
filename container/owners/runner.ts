import { ContainerError } from '../base/errors/errors';
import type { Problem } from '../base/errors/problem';
import { isSteps, Pending, type Steps } from '../base/steps';
import { setImmediate } from '../base/timers';
import type { Creation } from '../creation/creation';
import type { Entry } from '../definitions/entry';
import { AsyncCallers } from './async-callers';
import { enterLedger } from './current';
import { Deadlines } from './deadlines';
import type { Ledger } from './ledger';
import type { Owners } from './owners';
import type { Supervisor } from './supervisor';
import { isRecording, isRunning } from './work-ledgers';

interface Task {
  readonly stack: Steps<unknown>[];
  creation: Creation | undefined;
  ledger: Ledger;
  /** The live change that it is part of. */
  readonly change: object | undefined;
}

/** Well inside Node's call stack, which each level takes about a kilobyte and a half of. */
const MOST_NESTED_RUNS = 250;

/** Runs steps, and knows which bean is being made and whose code is running. */
export class Runner {
  readonly asyncCallers = new AsyncCallers();
  creation: Creation | undefined = undefined;
  /** The processor, or the bean with a callback, that is being called. For saying where a start hangs. */
  calling: Entry | undefined = undefined;
  supervisor: Supervisor | undefined = undefined;
  /** What was being made when a stretch was cut off. */
  interrupted: Creation | undefined = undefined;
  /** Set while a live change has taken the definitions back. It puts them in place again for as long as some work takes. */
  withDefinitions: (<T>(work: () => T) => T) | undefined = undefined;
  /** Set during refresh and close, while the supervisor bounds the time that an owner may take. */
  private bounds: { supervisor: Supervisor; deadlines: Deadlines; abort(error: unknown): void } | undefined = undefined;
  /** Rises when a stretch is cut off. Tasks from before are in no state to go on. */
  private generation = 0;
  private nesting = 0;
  /** Stands for the live change that is under way. */
  private change: object | undefined = undefined;
  private task: Task | undefined = undefined;

  constructor(private readonly owners: Owners) {}

  get isChanging(): boolean {
    return this.change !== undefined;
  }

  /** A live change is under way, and the running code is no part of it: a call in flight, say, or a timer. */
  get isBystanding(): boolean {
    if (!this.change) return false;
    return this.task ? this.task.change !== this.change : !this.owners.current.find((each) => isRecording(each) || isRunning(each));
  }

  get owner(): string | undefined {
    return this.owners.current.owner;
  }

  /** Says whose code runs from here on, and gives what to enter afterwards. */
  enter(ledger: Ledger | undefined): Ledger | undefined {
    if (!this.supervisor) return undefined;
    const outer = enterLedger(ledger);
    if (outer?.owner !== ledger?.owner) this.supervisor.running(this.owner);
    return outer;
  }

  runIn<T>(ledger: Ledger, work: () => T): T {
    const outer = this.enter(ledger);
    try {
      return work();
    } finally {
      this.enter(outer);
    }
  }

  /** For work that reads what all share. A bystander must never find that half made. */
  read<T>(work: () => T): T {
    return this.withDefinitions && this.isBystanding ? this.withDefinitions(work) : work();
  }

  /** Runs as far as it can at once. */
  run<T>(steps: Steps<T>): T | Pending<T> {
    if (this.nesting >= MOST_NESTED_RUNS) {
      throw new ContainerError({
        code: 'nested-too-deep',
        summary: `Calls of getBean, of @Bean methods or of publishEvent are nested more than ${MOST_NESTED_RUNS} deep.`,
        fix: 'take the beans as parameters, which may form a chain of any length, and let no listener publish its own event without end.',
      });
    }
    const creation = this.nesting === 0 ? this.asyncCallers.current : this.creation;
    const change = this.isBystanding ? undefined : this.change;
    return this.advance({ stack: [steps], creation, ledger: this.owners.current, change }, undefined, false) as T | Pending<T>;
  }

  /** For callers that cannot wait. Work that meets a promise goes on, and if it fails the next request is told. */
  runAtOnce<T>(steps: Steps<T>, refusal: () => Problem): T {
    const result = this.run(steps);
    if (!(result instanceof Pending)) return result;
    result.outcome.catch(() => {});
    throw new ContainerError(refusal());
  }

  async runAsync<T>(steps: Steps<T>): Promise<T> {
    const result = this.run(steps);
    return result instanceof Pending ? (await result.outcome).value : result;
  }

  /** Runs a whole refresh or close, with each synchronous stretch inside the supervisor's guard. */
  runBounded(steps: Steps): Promise<void> {
    const { supervisor } = this;
    if (!supervisor) return this.runAsync(steps);
    return new Promise<void>((resolve, abort) => {
      this.bounds = { supervisor, deadlines: new Deadlines(supervisor.timeoutMs), abort };
      this.stretch(() => void this.runAsync(steps).then(resolve, abort));
    }).finally(() => (this.bounds = undefined));
  }

  /** The same for a part of a live change. Other code goes on meanwhile, and is not bounded. */
  runChange(steps: Steps): Promise<void> {
    return this.runBounded(this.asChange(steps)).finally(() => (this.change = undefined));
  }

  private *asChange(steps: Steps): Steps {
    const change = (this.change = {});
    const result = this.advance({ stack: [steps], creation: undefined, ledger: this.owners.root, change }, undefined, false);
    if (result instanceof Pending) yield result.outcome;
  }

  /** Between two pieces of work: lets the event loop turn if this stretch has had its time. */
  get isDueForPause(): boolean {
    if (this.bounds === undefined || this.bounds.deadlines.stretchMs <= this.bounds.supervisor.stretchMs) return false;
    // Bystanders would find the definitions half made.
    return !this.change || (this.owners.areDefinitionsFinal && !this.isBystanding);
  }

  pause(): Promise<void> {
    return new Promise((resolve) => setImmediate(resolve));
  }

  /** A promise from the running owner's code, which rejects if that owner's time runs out. */
  limit(promise: Promise<unknown>, what: string): Promise<unknown> {
    const { bounds, owner, creation } = this;
    if (!bounds || this.isBystanding) return promise;
    const awaited = creation ? bounds.deadlines.unlessStale(creation, promise) : promise;
    return owner === undefined ? awaited : bounds.deadlines.limit(owner, awaited, what);
  }

  private stretch(work: () => void, task?: Task): void {
    if (!this.bounds || (task && this.change && task.change !== this.change)) return work();
    const { supervisor, deadlines, abort } = this.bounds;
    deadlines.beginStretch();
    try {
      supervisor.guard(work);
    } catch (error) {
      this.generation++;
      this.nesting = 0;
      this.interrupted = this.creation;
      this.creation = this.task = undefined;
      deadlines.cancel();
      abort(error);
    }
    deadlines.endStretch();
  }

  private advance(task: Task, input: unknown, inputIsError: boolean): unknown {
    if (this.withDefinitions && task.change !== this.change) return this.withDefinitions(() => this.advance(task, input, inputIsError));
    const { creation, task: outerTask } = this;
    const { stack } = task;
    let [value, isError] = [input, inputIsError];
    this.creation = task.creation;
    this.task = task;
    const outer = this.enter(task.ledger);
    this.nesting++;
    while (stack.length > 0) {
      try {
        const top = stack[stack.length - 1];
        const step = isError ? top.throw(value) : top.next(value);
        value = step.value;
        isError = false;
        if (step.done) stack.pop();
        else if (isSteps(value)) stack.push(value);
        else break;
      } catch (error) {
        stack.pop();
        value = error;
        isError = true;
      }
    }
    this.nesting--;
    task.creation = this.creation;
    task.ledger = this.owners.current;
    this.creation = creation;
    this.task = outerTask;
    this.enter(outer);
    if (isError) throw value;
    return stack.length > 0 ? this.suspend(task, value as Promise<unknown>) : value;
  }

  private suspend(task: Task, promise: Promise<unknown>): Pending<unknown> {
    const { generation } = this;
    return new Pending(new Promise((resolve, reject) => {
      const resume = (isError: boolean) => (input: unknown): void => {
        if (generation !== this.generation) return;
        this.stretch(() => {
          try {
            const value = this.advance(task, input, isError);
            resolve(value instanceof Pending ? value.outcome : { value });
          } catch (error) {
            reject(error);
          }
        }, task);
      };
      promise.then(resume(false), resume(true));
    }));
  }
}
