/** Milliseconds, for durations. The global `performance` would load a module that takes as long as a small start. */
export const now = (): number => process.uptime() * 1000;
