import type { Supervisor } from './supervisor';
import { ContainerError } from '../base/errors/errors';
import type { Problem } from '../base/errors/problem';
import { AsyncCallers } from './async-callers';
import type { Creation } from '../creation/creation';
import { Deadlines } from './deadlines';

/**
 * Work that is synchronous unless it meets a promise. It yields a promise to wait for it, or other steps to run them
 * on the runner's own stack, which keeps a chain of any length off the call stack.
 */
export interface Steps<T = void> extends Generator<Steps<unknown> | Promise<unknown>, T, unknown> {}

/** Work that met a promise and goes on later. The box keeps a bean that has a `then` method from being awaited. */
export class Pending<T> {
  constructor(readonly outcome: Promise<{ value: T }>) {}
}

interface Task {
  readonly stack: Steps<unknown>[];
  creation: Creation | undefined;
  owner: string | undefined;
}

/** Well inside Node's call stack, which each level takes about a kilobyte and a half of. */
const MOST_NESTED_RUNS = 250;
const generatorPrototype: object = Object.getPrototypeOf(function* () {}).prototype;

export function isSteps(value: unknown): value is Steps<unknown> {
  return Object.prototype.isPrototypeOf.call(generatorPrototype, value as object);
}

export function isPromise(value: unknown): value is Promise<unknown> {
  return typeof value === 'object' && (value instanceof Promise || Object.prototype.toString.call(value) === '[object Promise]');
}

/** Runs steps, and knows which bean is being made and whose code is running. */
export class Runner {
  readonly asyncCallers = new AsyncCallers();
  creation: Creation | undefined = undefined;
  owner: string | undefined = undefined;
  supervisor: Supervisor | undefined = undefined;
  /** What was being made when a stretch was cut off. */
  interrupted: Creation | undefined = undefined;
  /** Set during refresh and close, while the supervisor bounds the time that an owner may take. */
  private bounds: { supervisor: Supervisor; deadlines: Deadlines; abort(error: unknown): void } | undefined = undefined;
  /** Rises when a stretch is cut off. Tasks from before are in no state to go on. */
  private generation = 0;
  private nesting = 0;

  enter(owner: string | undefined): void {
    if (owner === this.owner) return;
    this.owner = owner;
    this.supervisor?.running(owner);
  }

  runAs<T>(owner: string | undefined, work: () => T): T {
    const outer = this.owner;
    this.enter(owner);
    try {
      return work();
    } finally {
      this.enter(outer);
    }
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
    return this.advance({ stack: [steps], creation, owner: this.owner }, undefined, false) as T | Pending<T>;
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

  /** Between two pieces of work: lets the event loop turn if this stretch has had its time. */
  get isDueForPause(): boolean {
    return this.bounds !== undefined && this.bounds.deadlines.stretchMs > this.bounds.supervisor.stretchMs;
  }

  pause(): Promise<void> {
    return new Promise((resolve) => setImmediate(resolve));
  }

  /** A promise from the running owner's code, which rejects if that owner's time runs out. */
  limit(promise: Promise<unknown>, what: string): Promise<unknown> {
    return this.bounds && this.owner !== undefined ? this.bounds.deadlines.limit(this.owner, promise, what) : promise;
  }

  private stretch(work: () => void): void {
    if (!this.bounds) return work();
    const { supervisor, deadlines, abort } = this.bounds;
    deadlines.beginStretch();
    try {
      supervisor.guard(work);
    } catch (error) {
      this.generation++;
      this.nesting = 0;
      this.interrupted = this.creation;
      this.creation = this.owner = undefined;
      deadlines.cancel();
      abort(error);
    }
    deadlines.endStretch();
  }

  private advance(task: Task, input: unknown, inputIsError: boolean): unknown {
    const { creation, owner } = this;
    const { stack } = task;
    let [value, isError] = [input, inputIsError];
    this.creation = task.creation;
    this.enter(task.owner);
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
    task.owner = this.owner;
    this.creation = creation;
    this.enter(owner);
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
        });
      };
      promise.then(resume(false), resume(true));
    }));
  }
}
