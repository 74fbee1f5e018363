import fc from 'fast-check';
import { test } from 'vitest';
import { scratch } from '../support/scratch';
import { expectSame, observe, withHost } from './random-hosts';
import { filesOf, needsOf, sketches } from './random-plugins';

const RUNS = Number(process.env.RANDOM_RUNS ?? 60);

test('the survivors of random faults are as they would be in a start without the faulty plugins', { timeout: RUNS * 5000 }, async () => {
  const home = scratch();
  await fc.assert(fc.asyncProperty(sketches, async (all) => {
    const lost = new Set<number>();
    all.forEach((sketch, index) => (sketch.fault || needsOf(sketch, index).some((each) => lost.has(each))) && lost.add(index));
    const files = all.map((sketch, index) => filesOf(sketch, index, all.length));
    const withFaults = await withHost(home, Object.assign({}, ...files), observe);
    expectSame(withFaults, await withHost(home, Object.assign({}, ...files.filter((_, index) => !lost.has(index))), observe));
  }), { seed: Number(process.env.RANDOM_SEED ?? 20_240_607), numRuns: RUNS, includeErrorInReport: true });
});
