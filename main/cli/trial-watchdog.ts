import { Worker } from 'node:worker_threads';
import { setInterval } from '../host/base/timers';

const BEAT_MS = 250;

// It is text because it runs in a thread of its own, and must not depend on how the rest is bundled.
const WATCHDOG = `
  const { beats, parent, mostMissed } = require('node:worker_threads').workerData;
  let seen, missed = 0;
  setInterval(() => {
    missed = beats[0] === seen ? missed + 1 : 0;
    seen = beats[0];
    let isWanted = missed < mostMissed && process.ppid === parent;
    try { process.kill(parent, 0); } catch { isWanted = false; }
    if (!isWanted) process.kill(process.pid, 'SIGKILL');
  }, ${BEAT_MS});`;

/**
 * Ends this process when the one that waits for it has gone, or when it has stood still for that long, as in a loop after an `await`.
 * The next try then finds the mark of the plugin that was running.
 */
export function endIfFrozenOrOrphaned(frozenMs: number): void {
  const beats = new Int32Array(new SharedArrayBuffer(4));
  const workerData = { beats, parent: process.ppid, mostMissed: frozenMs / BEAT_MS };
  new Worker(WATCHDOG, { eval: true, execArgv: [], workerData }).on('error', () => {}).unref();
  setInterval(() => beats[0]++, BEAT_MS).unref();
}
