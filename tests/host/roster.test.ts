import { expect, test } from 'vitest';
import type { PluginCopy } from '../../main/host/plugins/find/plugin-copy';
import { Roster } from '../../main/host/run/roster';

const PROBLEM = { code: 'bean-failed', summary: 'It threw.' };

/** `needs` is in start order. */
function rosterOf(needs: Record<string, string[]>) {
  const told: string[] = [];
  const roster = new Roster({ warn() {}, refusal: (id, state) => void told.push(`${id} ${state}`) });
  const required = new Map(Object.entries(needs));
  for (const id of required.keys()) roster.add({ id } as PluginCopy);
  roster.adopt({ order: [...required.keys()], refused: new Map(), dependencies: required, required, warnings: [] });
  return { roster, told };
}

test('a failure in the container is told of once, when the start has settled', () => {
  const { roster, told } = rosterOf({ a: [], b: ['a'] });
  expect(roster.suspend('a', PROBLEM)).toEqual(['b']);
  expect(told).toEqual([]);
  roster.confirmFailures();
  roster.confirmFailures();
  expect(told).toEqual(['a failed', 'b blocked']);
});

test('a plugin that is taken back in brings those that it alone blocked, and nobody is told', () => {
  const { roster, told } = rosterOf({ a: [], b: ['a'], c: ['a', 'b'], wantsBean: [] });
  roster.suspend('a', PROBLEM);
  roster.suspend('wantsBean', PROBLEM, 'a');
  expect(roster.readmit('a')).toEqual(['a', 'b', 'c', 'wantsBean']);
  roster.confirmFailures();
  expect([told, roster.get('a')?.problem]).toEqual([[], undefined]);
});

test('a plugin that needs two failed ones comes back with the second, and names it until then', () => {
  const { roster } = rosterOf({ a: [], b: [], both: ['a', 'b'] });
  roster.suspend('a', PROBLEM);
  roster.suspend('b', PROBLEM);
  expect(roster.readmit('a')).toEqual(['a']);
  expect(roster.get('both')?.problem?.summary).toContain('"b"');
  expect(roster.readmit('b')).toEqual(['b', 'both']);
});

test('a plugin that failed by itself stays out when one that it needs comes back', () => {
  const { roster } = rosterOf({ a: [], b: ['a'] });
  roster.suspend('b', PROBLEM);
  roster.suspend('a', PROBLEM);
  expect(roster.readmit('a')).toEqual(['a']);
});

test('a failure that has been told of is final', () => {
  const { roster } = rosterOf({ a: [] });
  roster.suspend('a', PROBLEM);
  roster.confirmFailures();
  expect(roster.readmit('a')).toEqual([]);
});
