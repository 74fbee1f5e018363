// The workloads in which beanhost is compared with itself.
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { expected, plugins, writeFiles } from './fixtures.mjs';
import { growthFixtures } from './growth-fixtures.mjs';
import { callWithBeanhost } from './peer-workloads.mjs';
import { runWorker } from './sampling.mjs';

function growthEntrant({ beanhost, scratch }, name, fixture) {
  const { files, answer, failed = 0 } = fixture;
  const home = mkdtempSync(join(scratch, 'growth-'));
  writeFiles(join(home, 'plugins'), files);
  return {
    name,
    kind: 'beanhost',
    fillsCache: true,
    run: () => runWorker('host-worker.cjs', { workload: 'start', beanhost, home, answer, failed }),
  };
}

function editEntrants(options, count) {
  const { beanhost, scratch } = options;
  const [startHome, editHome] = ['start-', 'edit-'].map((prefix) => mkdtempSync(join(scratch, prefix)));
  const folder = plugins(editHome, count, 'ts', 'lazy');
  const job = { workload: 'edit', beanhost, home: editHome, folder, plugin: `p${count - 1}`, checksum: expected(count - 1).checksum };
  return [
    {
      name: 'warm start',
      kind: 'reference',
      fillsCache: true,
      run: () => ({ ms: callWithBeanhost(options, count, 'lazy', startHome).ms }),
    },
    { name: 'edit', kind: 'beanhost', fillsCache: true, run: () => runWorker('host-worker.cjs', job) },
  ];
}

function changeEntrants({ beanhost, scratch }, count) {
  const entrant = (name, kind, size, how) => {
    const home = mkdtempSync(join(scratch, 'change-'));
    const job = { workload: how, beanhost, home, folder: plugins(home, size, 'ts', 'eager'), plugin: 'p0', checksum: expected(0).checksum };
    return { name, kind, fillsCache: true, run: () => runWorker('host-worker.cjs', job) };
  };
  return [
    entrant('reload', 'reference', count, 'reload'),
    entrant('a tenth of the plugins', 'reference', count / 10, 'change'),
    entrant('change', 'beanhost', count, 'change'),
  ];
}

function enduranceEntrants({ beanhost, scratch, quick }) {
  return [['half the changes', 'reference', 500], ['changes', 'beanhost', 1000]].map(([name, kind, changes]) => {
    const home = mkdtempSync(join(scratch, 'endure-'));
    const folder = plugins(home, 50, 'ts', 'eager');
    const job = { workload: 'endure', beanhost, home, folder, plugin: 'p0', checksum: expected(0).checksum };
    // V8 keeps compiled scripts until its own collections have aged them, which a forced one does not do.
    const run = () => runWorker('host-worker.cjs', { ...job, changes: quick ? changes / 5 : changes }, ['--no-compilation-cache']);
    return { name, kind, run };
  });
}

const TICKER = `import { Component, PostConstruct } from 'beanhost';
@Component() export class Ticker {
  ticks = 0;
  @PostConstruct() async init() {
    await new Promise((resolve) => setTimeout(resolve, 1));
    setInterval(() => this.ticks++, 10);
  }
}`;

function guestEntrants({ beanhost, scratch }) {
  const entrant = (name, kind, job) => ({ name, kind, fillsCache: true, run: () => runWorker('guest-worker.cjs', { beanhost, ...job }) });
  const [empty, home] = ['empty-', 'ticker-'].map((prefix) => mkdtempSync(join(scratch, prefix)));
  writeFiles(join(home, 'plugins'), { 'ticker.ts': TICKER });
  return [
    entrant('no host', 'reference', {}),
    entrant('no plugin', 'beanhost', { home: empty, plugins: 0 }),
    entrant('a running plugin', 'beanhost', { home, plugins: 1 }),
  ];
}

export const hostWorkloads = {
  guest: {
    rounds: [9, 3],
    cases: (options) => [{ label: 'after the start', entrants: guestEntrants(options) }],
  },
  growth: {
    rounds: [5, 3],
    *cases(options) {
      const size = options.sizes?.[0] ?? (options.quick ? 30 : 100);
      for (const [label, fixture] of Object.entries(growthFixtures)) {
        yield { label, entrants: [growthEntrant(options, '1x', fixture(size)), growthEntrant(options, '10x', fixture(size * 10))] };
      }
    },
  },
  change: {
    rounds: [5, 3],
    cases: (options) => (options.sizes ?? [500]).map((count) => ({ label: `P=${count}`, entrants: changeEntrants(options, count) })),
  },
  endurance: {
    rounds: [1, 1],
    cases: (options) => [{ label: `N=${options.quick ? 200 : 1000}`, entrants: enduranceEntrants(options) }],
  },
  edit: {
    rounds: [5, 3],
    cases: (options) => (options.sizes ?? [200]).map((count) => ({ label: `P=${count}`, entrants: editEntrants(options, count) })),
  },
};
