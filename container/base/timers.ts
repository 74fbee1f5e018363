// Taken once, at load: a plugin may later put a fake clock in the place of the globals, or of this module's exports.
export const { clearTimeout, setImmediate, setTimeout } = require('node:timers') as typeof import('node:timers');
export const LONGEST_TIMER_MS = 2 ** 31 - 1;
