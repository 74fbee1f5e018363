import { ContainerError } from '../../../container';
import { currentLedger, isUnderInspector, Ledger } from '../../../container/hosting';
import { finishesWithin } from '../base/timers';

/** How long a call that is under way may hold up a change, a reload or a close. */
const GRACE_MS = 2000;
const GRACE_STEP_MS = 100;

/** Without an end, a call that never returns would hold up every save. So under an inspector it runs in steps, and a pause costs one. */
async function graceFor(ended: Promise<unknown>): Promise<void> {
  if (!isUnderInspector() && await finishesWithin(GRACE_MS, ended)) return;
  for (let left = GRACE_MS; left > 0 && isUnderInspector(); left -= GRACE_STEP_MS) if (await finishesWithin(GRACE_STEP_MS, ended)) return;
}

const interruptions = new WeakSet<object>();

export function interruption(bean?: string): ContainerError {
  const error = new ContainerError({
    code: 'call-interrupted',
    summary: `The call${bean ? ` to "${bean}"` : ''} was cut short, because code that it needs was stopped.`,
    fix: 'call again. Part of its work may have been done.',
  });
  interruptions.add(error);
  return error;
}

export const isInterruption = (thrown: unknown): boolean => interruptions.has(thrown as object);

/** A timer that a call has started, and may be waiting for. */
interface Wait {
  readonly holder: Ledger;
  isOver(): boolean;
}

class CallLedger extends Ledger {
  constructor(readonly call: Call, within: Ledger | undefined) {
    super(within?.owner, within);
  }
}

/** One call that a person has asked for. */
export class Call {
  /** The full name of the bean that it has gone to. */
  bean: string | undefined;
  private waits: Wait[] = [];
  private readonly used = new Set<Ledger>();

  constructor(private reject: ((error: Error) => void) | undefined) {}

  /** For running its code in, so that it is known again after an `await`. */
  ledgerWithin(ledger: Ledger | undefined): Ledger {
    return new CallLedger(this, ledger);
  }

  noteWait(wait: Wait): void {
    if (!this.reject) return;
    if (wait.holder.isReleased) return this.interrupt();
    this.waits = [...this.waits.filter(({ isOver }) => !isOver()).slice(-100), wait];
  }

  /** It has looked up the bean with that ledger. */
  noteUse(ledger: Ledger): void {
    if (this.reject) this.used.add(ledger);
  }

  /** With no timer of its own, it may be waiting for one that a bean which it has looked up had started before, as a queue's. */
  waitsFor(isEnding: (ledger: Ledger) => boolean): boolean {
    const waits = this.waits.filter(({ isOver }) => !isOver());
    if (waits.length > 0) return waits.some(({ holder }) => isEnding(holder));
    return [...this.used].some((ledger) => isEnding(ledger) && ledger.outermost.holdsAnything);
  }

  interrupt(): void {
    this.reject?.(interruption(this.bean));
    this.end();
  }

  end(): void {
    this.reject = undefined;
    this.waits = [];
    this.used.clear();
  }
}

/** The call whose code is running, in whichever plugin that is. */
export function currentCall(): Call | undefined {
  return currentLedger()?.find((each) => each instanceof CallLedger)?.call;
}

/** The calls that are under way. Each is answered, also if what it waits for is stopped. */
export class Calls {
  private readonly results = new Map<Call, Promise<unknown>>();

  get isEmpty(): boolean {
    return this.results.size === 0;
  }

  run<T>(work: (call: Call) => T | Promise<T>): Promise<T> {
    let call!: Call;
    const result = new Promise<T>((resolve, reject) => {
      call = new Call(reject);
      Promise.resolve().then(() => work(call)).then(resolve, reject);
    }).finally(() => {
      call.end();
      this.results.delete(call);
    });
    this.results.set(call, result);
    return result;
  }

  /** Gives those that pass the test a moment to end, and cuts short the ones that then still do. */
  finish(isAffected: (call: Call) => boolean = () => true): Promise<void> | undefined {
    const affected = [...this.results].filter(([call]) => isAffected(call));
    if (affected.length === 0) return undefined;
    const ended = Promise.allSettled(affected.map(([, result]) => result));
    return graceFor(ended).then(() => {
      for (const [call] of affected) if (isAffected(call)) call.interrupt();
    });
  }
}
