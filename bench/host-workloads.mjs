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
  edit: {
    rounds: [5, 3],
    cases: (options) => (options.sizes ?? [200]).map((count) => ({ label: `P=${count}`, entrants: editEntrants(options, count) })),
  },
};
