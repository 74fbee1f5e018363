// The real app, from launch to its first paint and to a usable plugin list, against an empty Electron window in the same run.
// Usage: node bench/app.mjs [--json] [--quick]
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { StepError, main, say } from '../build/project.mjs';
import { findOfficialElectron } from '../build/setup/official-electron.mjs';
import { findTestElectron } from '../build/setup/test-electron.mjs';
import { plugins } from './fixtures.mjs';
import { targetTable } from './report.mjs';
import { here, measure } from './sampling.mjs';

const MORE_PLUGINS = 200;
const LEAST_COLD_PROGRESS_STEPS = 5;
/** People take an answer within this for prompt, though no longer for instant. */
const RESPONSIVE_MS = 250;
const { NODE_EXTRA_CA_CERTS: _, ELECTRON_RUN_AS_NODE: __, ...env } = process.env;
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

function launch(electron, args, leastPlugins, leastProgressSteps) {
  const switches = process.getuid?.() === 0 ? ['--no-sandbox'] : [];
  const argv = [join(here, 'app-probe.cjs'), ...switches, ...args];
  const start = Date.now();
  const { stdout, stderr } = spawnSync(electron, argv, { env, encoding: 'utf8', timeout: 60_000 });
  const probe = /^PROBE (.*)/m.exec(stdout);
  if (!probe) throw new Error(`the window did not report: ${stderr.slice(-300)}`);
  const { paintedAt, listedAt, longestFrame, longestStall, progressSteps = 0, states } = JSON.parse(probe[1]);
  if (states.length < leastPlugins || states.some((state) => state !== 'active')) throw new Error(`not all plugins started: ${states}`);
  if (progressSteps < leastProgressSteps) throw new Error(`the window showed ${progressSteps} steps of progress`);
  return { paint: paintedAt - start, list: listedAt - start, wait: Math.max(longestFrame, longestStall) };
}

function entrants(electron, scratch) {
  const more = `--plugins=${plugins(scratch, MORE_PLUGINS, 'ts', 'eager')}`;
  const entrant = (name, home, args, leastPlugins, before) => ({
    name,
    fillsCache: true,
    run() {
      before?.();
      return launch(electron, [`--home=${join(scratch, home)}`, ...args], leastPlugins, before ? LEAST_COLD_PROGRESS_STEPS : 0);
    },
  });
  const emptyCache = () => rmSync(join(scratch, 'cold', 'cache'), { recursive: true, force: true });
  return [
    entrant('an empty window', 'empty', ['--empty'], 0),
    entrant('bundled plugins', 'bundled', [], 1),
    entrant(`${MORE_PLUGINS} more, warm`, 'warm', [more], MORE_PLUGINS + 1),
    entrant(`${MORE_PLUGINS} more, cold`, 'cold', [more], MORE_PLUGINS + 1, emptyCache),
  ];
}

function toRows([empty, ...apps]) {
  const figure = ({ samples }, name) => median(samples.map((sample) => sample[name]));
  const rows = (name, title, reference, more) => apps.map((app) => {
    const beanhost = figure(app, name);
    return { row: `app: ${title}, ${app.name}`, unit: 'ms', beanhost, reference, ratio: reference / beanhost, ...more };
  });
  return [
    ...rows('paint', 'first paint', figure(empty, 'paint')),
    ...rows('list', 'usable plugin list', figure(empty, 'paint')),
    ...rows('wait', 'longest wait for the window', RESPONSIVE_MS, { against: 'a prompt answer' }),
  ];
}

await main(() => {
  if (process.platform === 'linux' && !process.env.DISPLAY) {
    const args = ['-a', '-s', '-screen 0 1600x1000x24', ...process.argv];
    const { status, error } = spawnSync('xvfb-run', args, { stdio: 'inherit' });
    if (error) throw new StepError('there is no display, and no xvfb-run to make one.');
    process.exitCode = status ?? 1;
    return;
  }
  const electron = findOfficialElectron() ?? findTestElectron();
  if (!electron) throw new StepError('there is no Electron binary. "npm test" sets one up.');
  say(`measuring the app on Electron ${electron.version}...`);
  const scratch = mkdtempSync(join(tmpdir(), 'beanhost-bench-'));
  try {
    const results = measure(entrants(electron.executable, scratch), process.argv.includes('--quick') ? 3 : 11);
    const failed = results.find(({ error }) => error);
    if (failed) throw new StepError(`Error: ${failed.name}: ${failed.error}`);
    const rows = toRows(results);
    console.log(process.argv.includes('--json') ? JSON.stringify({ rows }) : targetTable(rows));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
});
