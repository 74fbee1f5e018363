export const START_TIMEOUT_KEY = 'beanhost.startTimeoutMs';
export const DEFAULT_START_TIMEOUT_MS = 10_000;

/** Node fires a longer timer at once. */
const LONGEST_MS = 2_000_000_000;

/** Undefined unless it is a whole number above 0. */
export function parseTimeout(value: unknown): number | undefined {
  const ms = typeof value === 'string' ? Number(value) : value;
  return typeof ms === 'number' && Number.isInteger(ms) && ms > 0 ? Math.min(ms, LONGEST_MS) : undefined;
}
