import { runInLedger, type Dispose, type Ledger } from '../../../../container/hosting';
import { clearImmediate, clearTimeout } from '../../base/timers';
import { currentCall } from '../calls';
import type { Call } from '../patch';
import type { SupervisedPlugin } from '../whose-code';
import { isSpared, isWait, otherWaiter, refusalOfWait, type Waiter } from './waits';

export const TIMER_NAMES = ['setTimeout', 'setInterval', 'setImmediate'] as const;
export type TimerName = (typeof TIMER_NAMES)[number];

/** Node sets `_destroyed` however a timer is cleared: by object or by number, with `close()`, or by other code. */
type Timer = (NodeJS.Timeout | NodeJS.Immediate) & { readonly _destroyed: boolean };

const FEWEST_STEPS_BETWEEN_SWEEPS = 64;

/** A fake clock's timers are that clock's to end. */
const isNodeTimer = (value: unknown): value is Timer => typeof value === 'object' && value !== null && '_destroyed' in value;

const isOver = (timer: Timer): boolean => timer._destroyed;

function stopTimer(timer: Timer): void {
  if ('refresh' in timer) clearTimeout(timer);
  else clearImmediate(timer);
}

/** For a plugin that has ended. Its code gets a timer all the same, which never fires. `code` stands for that plugin. */
export function startStopped(name: TimerName, start: Call, args: unknown[], code: object): unknown {
  const refusal = name !== 'setInterval' && isWait(args[0]) && refusalOfWait(code);
  if (refusal) throw refusal;
  const timer = start(...args);
  if (isNodeTimer(timer)) stopTimer(timer);
  return timer;
}

/** The timers of one plugin that can still fire, each held by a ledger. */
export class HeldTimers {
  private readonly held = new Map<Timer, Dispose>();
  private stepsUntilSweep = FEWEST_STEPS_BETWEEN_SWEEPS;

  constructor(private readonly plugin: SupervisedPlugin) {}

  /** Starts a timer with `start`, which is Node's function of that name or stands for it. */
  start(name: TimerName, start: Call, [callback, ...rest]: unknown[]): unknown {
    if (typeof callback !== 'function') return start(callback, ...rest);
    const { supervisor } = this.plugin;
    const holder = supervisor.ledgerOfCaller(this.plugin);
    if (holder.isReleased) return startStopped(name, start, [callback, ...rest], this);
    const borrowed = supervisor.borrowedLedger();
    const other = name === 'setInterval' ? undefined : otherWaiter(holder);
    const waiter = other !== undefined && isWait(callback) ? other : undefined;
    let timer: unknown;
    const fire = (self: unknown, args: unknown[]): unknown => {
      if (name !== 'setInterval' && isNodeTimer(timer)) this.finished(timer, holder);
      return supervisor.runIn(borrowed?.isOpen ? borrowed : holder, () => callback.apply(self, args));
    };
    // Made in the ledger too, which is where Node tells of what the callback throws.
    timer = runInLedger(borrowed ?? holder, () => start(function (this: unknown, ...args: unknown[]) {
      return fire(this, args);
    }, ...rest));
    if (!isNodeTimer(timer)) return timer;
    currentCall()?.noteWait({ holder, isOver: isOver.bind(undefined, timer) });
    this.hold(timer, holder, waiter);
    return timer;
  }

  private hold(timer: Timer, ledger: Ledger, waiter?: Waiter): void {
    if (this.held.has(timer)) return;
    const stop = (): void => {
      this.held.delete(timer);
      if (!isOver(timer) && isSpared(this.plugin, waiter)) this.hold(timer, this.plugin.supervisor.spared);
      else stopTimer(timer);
    };
    if (ledger.isReleased) return stop();
    // Timers go last, since cleaning up may need one.
    this.held.set(timer, ledger.hold(stop, { isLast: true, isOver: () => timer._destroyed }));
    this.sweepIfDue();
  }

  private forget(timer: Timer): void {
    this.held.get(timer)?.();
    this.held.delete(timer);
  }

  /** Nothing tells of a timer being cleared, so those are looked for: seldom enough that each timer bears a constant share of the cost. */
  private sweepIfDue(): void {
    if (--this.stepsUntilSweep > 0) return;
    for (const timer of this.held.keys()) if (timer._destroyed) this.forget(timer);
    this.stepsUntilSweep = Math.max(this.held.size, FEWEST_STEPS_BETWEEN_SWEEPS);
  }

  /** `refresh()` starts a timeout again even after it has fired, and it has to be held again then. */
  private finished(timer: Timer, ledger: Ledger): void {
    this.forget(timer);
    this.sweepIfDue();
    if (!('refresh' in timer) || Object.hasOwn(timer, 'refresh')) return;
    const { refresh } = timer;
    const value = (): Timer => {
      refresh.call(timer);
      this.hold(timer, ledger);
      return timer;
    };
    Object.defineProperty(timer, 'refresh', { value, writable: true, configurable: true });
  }
}
