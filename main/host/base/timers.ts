// The host's own timers, taken once as it loads: a plugin may replace the global ones, or those of `node:timers`, with a fake clock.
import timers from 'node:timers';
import { isUnderInspector } from '../../../container/hosting';

export const { setTimeout, setInterval, setImmediate, clearTimeout, clearInterval, clearImmediate } = timers;
export const { nextTick } = process;

/** Lets the event loop turn once. */
export const nextTurn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

export const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

/** Whether the promise is fulfilled within `ms`. If it rejects in that time, so does this. */
export async function finishesWithin(ms: number, promise: unknown): Promise<boolean> {
  let deadline: NodeJS.Timeout | undefined;
  const late = new Promise<boolean>((resolve) => (deadline = setTimeout(resolve, ms, false)));
  try {
    return await Promise.race([Promise.resolve(promise).then(() => true), late]);
  } finally {
    clearTimeout(deadline);
  }
}

/** The same for a plugin's time limit, which does not run out under an inspector: the time may have been spent at a breakpoint. */
export async function finishesInTime(limitMs: number, promise: unknown): Promise<boolean> {
  while (!(await finishesWithin(limitMs, promise))) if (!isUnderInspector()) return false;
  return true;
}
