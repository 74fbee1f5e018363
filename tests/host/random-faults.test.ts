import fc from 'fast-check';
import { test } from 'vitest';
import { scratch } from '../support/scratch';
import { expectSame, observe, withHost } from './random-hosts';
import { filesOf, needsOf, sketches, type Sketch } from './random-plugins';

const RUNS = Number(process.env.RANDOM_RUNS ?? 60);

const plain: Sketch = { needs: [], target: 0, collects: 'no', waits: false, isLazy: false, extras: [], acts: [], fault: null };
/** The last harms the first and fails late, by when the second has been asked back and found blocked. They must not take turns. */
const takingTurns: Sketch[] = [
  plain,
  { ...plain, needs: [0], extras: ['census'], fault: 'afterSingletons' },
  { ...plain, acts: ['editAll', 'refuse'].map((mutator) => ({ mutator, at: 'registry', afterAwait: false })), fault: 'refreshed' },
];
/** The second has to run again after each failure, and by then the last has removed its definition. */
const removedBeforeItsTurn: Sketch[] = [
  { ...plain, fault: 'factoryProcessor' },
  { ...plain, extras: ['census'] },
  { ...plain, fault: 'misuse' },
  plain,
  plain,
  { ...plain, target: 1, acts: [{ mutator: 'removeProcessor', at: 'factory', afterAwait: false }] },
];
const examples: [Sketch[]][] = [[takingTurns], [removedBeforeItsTurn]];

test('the survivors of random faults are as they would be in a start without the faulty plugins', { timeout: RUNS * 5000 }, async () => {
  const home = scratch();
  await fc.assert(fc.asyncProperty(sketches, async (all) => {
    const lost = new Set<number>();
    all.forEach((sketch, index) => (sketch.fault || needsOf(sketch, index).some((each) => lost.has(each))) && lost.add(index));
    const files = all.map((sketch, index) => filesOf(sketch, index, all.length));
    const withFaults = await withHost(home, Object.assign({}, ...files), observe);
    expectSame(withFaults, await withHost(home, Object.assign({}, ...files.filter((_, index) => !lost.has(index))), observe));
  }), { seed: Number(process.env.RANDOM_SEED ?? 20_240_607), numRuns: RUNS, examples, includeErrorInReport: true });
});
