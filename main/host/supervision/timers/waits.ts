// A timer that settles a promise is a wait. Code that stays may be awaiting it, and would hang if it just ended with its plugin.
import { currentLedger, type Ledger } from '../../../../container/hosting';
import { isInPromiseExecutor } from '../call-stack';
import { interruption } from '../calls';
import { supervisors, type SupervisedPlugin } from '../whose-code';

/** A loop that catches the error and waits again would otherwise spin for ever. */
const MOST_REFUSALS = 100;
const refusals = new WeakMap<object, number>();

/** The ledger in which a wait was begun. Null is the application, where it has none. */
export type Waiter = Ledger | null;

const isResolver = (callback: unknown): boolean =>
  typeof callback === 'function' && callback.name === '' && Function.prototype.toString.call(callback).includes('[native code]');

/** Whether a timeout that is being started with that callback is a wait. */
export const isWait = (callback: unknown): boolean => isResolver(callback) || isInPromiseExecutor();

/** Who is running the code that begins a wait, unless that ends with the wait's own ledger anyway. */
export function otherWaiter(holder: Ledger): Waiter | undefined {
  const running = currentLedger() ?? null;
  return running?.find((each) => each === holder) ? undefined : running;
}

/** Whether a wait whose ledger is ending is to run its course, since a live change leaves its waiter running. */
export function isSpared({ supervisor }: SupervisedPlugin, waiter: Waiter | undefined): boolean {
  return supervisor.isChanging && waiter !== undefined && waiter?.isOpen !== false;
}

/** For a wait that ended code begins: the error to tell its waiter with, if that is still running. `code` stands for that code. */
export function refusalOfWait(code: object): Error | undefined {
  const count = refusals.get(code) ?? 0;
  if (count >= MOST_REFUSALS || supervisors.size === 0 || currentLedger()?.isOpen === false) return undefined;
  refusals.set(code, count + 1);
  return interruption();
}
