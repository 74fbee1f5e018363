// Whose code is running. There is one thread, so this is the state of the process, whatever number of contexts it has.
import type { AsyncLocalStorage } from 'node:async_hooks';
import type { Ledger } from './ledger';

/** Before Node 24 it slows every promise in the process, so there is none until a plugin's ledger is entered. */
let storage: AsyncLocalStorage<Ledger | undefined> | undefined;
let entered: Ledger | undefined;
/** Set during `runInLedger`, in which no callback can come between, so that the storage need not be asked. */
let isEnteredCurrent = false;

/** The ledger of the running code. A promise, timer or socket carries it on to its callbacks. */
export function currentLedger(): Ledger | undefined {
  return isEnteredCurrent || !storage ? entered : storage.getStore();
}

/** Says whose code runs from here on, and gives the ledger that the caller has to enter again afterwards. */
export function enterLedger(ledger: Ledger | undefined): Ledger | undefined {
  const outer = currentLedger();
  entered = ledger;
  if (ledger === outer) return outer;
  if (!storage && ledger?.owner !== undefined) {
    storage = new (require('node:async_hooks') as typeof import('node:async_hooks')).AsyncLocalStorage();
  }
  storage?.enterWith(ledger);
  return outer;
}

export function runInLedger<T>(ledger: Ledger | undefined, work: () => T): T {
  const wasEnteredCurrent = isEnteredCurrent;
  const outer = enterLedger(ledger);
  isEnteredCurrent = true;
  try {
    return work();
  } finally {
    enterLedger(outer);
    isEnteredCurrent = wasEnteredCurrent;
  }
}

/** For when no plugin is left in the process. */
export function stopFollowingLedgers(): void {
  storage?.disable();
  storage = entered = undefined;
}
