import { Script } from 'node:vm';
import { codeOf } from '../storage/disk';

const KEY = 'beanhost.limitedWork';
const holder = globalThis as Record<symbol, unknown>;
let script: Script | undefined;

export const TIMED_OUT = Symbol('timed out');

/** Runs synchronous work, and stops it after `ms`. None of its `catch` or `finally` blocks run then. */
export function withTimeLimit<T>(ms: number, work: () => T): T | typeof TIMED_OUT {
  script ??= new Script(`globalThis[Symbol.for('${KEY}')]()`, { filename: 'beanhost-time-limit' });
  let outcome: { value: T } | { thrown: unknown } | undefined;
  // Caught inside, so that a plugin's own use of a timeout is not taken for ours.
  holder[Symbol.for(KEY)] = (): void => {
    try {
      outcome = { value: work() };
    } catch (thrown) {
      outcome = { thrown };
    }
  };
  try {
    script.runInThisContext({ timeout: ms });
  } catch (thrown) {
    if (codeOf(thrown) !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw thrown;
  } finally {
    holder[Symbol.for(KEY)] = undefined;
  }
  if (!outcome) return TIMED_OUT;
  if ('thrown' in outcome) throw outcome.thrown;
  return outcome.value;
}
