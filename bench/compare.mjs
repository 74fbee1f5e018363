// `node bench/compare.mjs ROOT`: this checkout's rows beside those of another built checkout, with the two run in turn.
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { root } from '../build/project.mjs';
import { hostWorkloads } from './host-workloads.mjs';
import { peerWorkloads } from './peer-workloads.mjs';
import { here, measure } from './sampling.mjs';

const WORKLOADS = { ...peerWorkloads, ...hostWorkloads };
const text = { type: 'string' };
const { values, positionals } = parseArgs({ allowPositionals: true, options: { only: text, variant: text, sizes: text, rounds: text } });
if (positionals.length !== 1) throw new Error('Give the folder of the other checkout, which must have been built.');

const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'beanhost-bench-')));

function casesOf(name, beanhost) {
  const folder = mkdtempSync(join(scratch, 'build-'));
  mkdirSync(join(folder, 'peers'));
  symlinkSync(join(here, 'node_modules'), join(folder, 'peers', 'node_modules'), 'junction');
  return [...WORKLOADS[name].cases({ variant: values.variant, sizes: values.sizes?.split(',').map(Number), beanhost, scratch: folder })];
}

try {
  console.log('| Work | Unit | This | Other | Median of this / other |\n| --- | --- | --: | --: | --: |');
  for (const name of values.only?.split(',') ?? Object.keys(WORKLOADS)) {
    const [ours, theirs] = [root, resolve(positionals[0])].map((beanhost) => casesOf(name, beanhost));
    for (const [index, { table = name, label, entrants }] of ours.entries()) {
      for (const [place, entrant] of entrants.entries()) {
        if (entrant.kind !== 'beanhost') continue;
        const [a, b] = measure([entrant, theirs[index].entrants[place]], Number(values.rounds ?? WORKLOADS[name].rounds[0]));
        if (a.error ?? b.error) throw new Error(`${table}, ${label}, ${entrant.name}: ${a.error ?? b.error}`);
        for (const unit of Object.keys(a.samples[0])) {
          const [these, others] = [a, b].map(({ samples }) => samples.map((sample) => sample[unit]));
          const ratio = median(these.map((value, round) => value / others[round]));
          const figures = [median(these).toFixed(1), median(others).toFixed(1), ratio.toFixed(2)];
          console.log(`| ${[`${table}, ${label}, ${entrant.name}`, unit, ...figures].join(' | ')} |`);
        }
      }
    }
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
