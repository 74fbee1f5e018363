// Takes samples. An entrant is { name, kind, run }, and run() gives { unit: value } from one fresh process.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const here = fileURLToPath(new URL('.', import.meta.url));

// Node parses this certificate file at start, which would pad every figure. Nothing measured uses the network.
const { NODE_EXTRA_CA_CERTS: _, ...env } = process.env;
const GNU_TIME = ['/usr/bin/time', '-f', '%M'];
const hasGnuTime = spawnSync(GNU_TIME[0], [...GNU_TIME.slice(1), 'true']).status === 0;

/** Runs Node to its end, and gives what it printed, how long it took and, if asked and possible, its peak memory. */
export function runNode(argv, { peakMemory = false, timeout = 120_000 } = {}) {
  const timed = peakMemory && hasGnuTime;
  const [command, ...args] = [...(timed ? GNU_TIME : []), process.execPath, ...argv];
  const start = performance.now();
  const { status, stdout, stderr, error } = spawnSync(command, args, { cwd: here, env, encoding: 'utf8', timeout });
  const ms = performance.now() - start;
  if (status !== 0) throw new Error(error?.message ?? stderr.match(/^\w*Error.*/m)?.[0] ?? `exit ${status}: ${stderr.slice(0, 300)}`);
  return { stdout, figures: { ms, ...(timed && { 'MB RSS': Number(stderr.trim().split('\n').at(-1)) / 1024 }) } };
}

export function runWorker(script, job, flags = []) {
  return JSON.parse(runNode(['--expose-gc', ...flags, script, JSON.stringify(job)]).stdout);
}

/** Every round runs each entrant once, starting one further along, so that noise falls on all alike. Round -1 only fills caches. */
export function measure(entrants, rounds) {
  const state = entrants.map((entrant) => ({ ...entrant, kind: entrant.kind ?? 'peer', samples: [] }));
  for (let round = -1; round < rounds; round++) {
    for (let i = 0; i < state.length; i++) {
      const entrant = state[(i + round + 1) % state.length];
      if (entrant.error || entrant.samples.length >= entrant.maxRuns || (round < 0 && !entrant.fillsCache)) continue;
      try {
        const sample = entrant.run();
        if (round >= 0 || entrant.cache === 'cold') entrant.samples.push(sample);
      } catch (error) {
        entrant.error = error.message;
      }
    }
  }
  return state;
}
