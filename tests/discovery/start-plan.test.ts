import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type PlanCandidate, planStart } from '../../main/host/plugins/plan/start-plan';

type Ranges = Record<string, string>;

function plugin(id: string, dependencies: Ranges = {}, more: { optional?: Ranges } & Partial<PlanCandidate> = {}): PlanCandidate {
  return { id, manifest: { version: '1.0.0', dependencies, optionalDependencies: more.optional ?? {}, file: undefined }, ...more };
}

const fates = (...plugins: PlanCandidate[]): Record<string, string> =>
  Object.fromEntries([...planStart(plugins).refused].map(([id, { state, problem }]) => [id, `${state}: ${problem.summary}`]));

test('plugins start after what they declare or import, and otherwise by id', () => {
  const plugins = [
    plugin('z'),
    plugin('a', { z: '^1' }),
    plugin('b', {}, { imports: ['a', 'b'] }),
    plugin('c'),
    plugin('d', {}, { optional: { z: '*' } }),
  ];
  expect(planStart(plugins).order).toEqual(['c', 'z', 'a', 'b', 'd']);
});

test('a missing dependency or a wrong version fails the plugin, and its dependents say what blocks them', () => {
  expect(
    fates(
      plugin('store'),
      plugin('a', { stroe: '^1' }),
      plugin('b', { store: '^2' }),
      plugin('c', { b: '*' }),
      plugin('d', { c: '*' }),
    ),
  ).toEqual({
    a: 'failed: Plugin "a" needs "stroe" ^1, which is not installed. Did you mean "store"?',
    b: 'failed: Plugin "b" needs "store" ^2, but version 1.0.0 is installed.',
    c: 'blocked: Plugin "c" is blocked by "b", which failed.',
    d: 'blocked: Plugin "d" is blocked by "c", which is blocked by "b", which failed.',
  });
});

test('a disabled plugin blocks those that need it, and is not itself judged', () => {
  const { refused } = planStart([plugin('off', { missing: '*' }, { unavailable: 'disabled' }), plugin('a', { off: '*' })]);
  expect([...refused]).toMatchObject([['a', { state: 'blocked', problem: { fix: 'enable "off".' } }]]);
});

test('each plugin of a cycle fails with the cycle, and those outside it are blocked', () => {
  expect(
    fates(plugin('a', { b: '*' }), plugin('b', {}, { imports: ['a'] }), plugin('c', { a: '*' }), plugin('self', { self: '*' })),
  ).toEqual({
    a: 'failed: Plugin "a" is caught in a cycle of plugins: a -> b -> a.',
    b: 'failed: Plugin "b" is caught in a cycle of plugins: b -> a -> b.',
    c: 'blocked: Plugin "c" is blocked by "a", which failed.',
    self: 'failed: Plugin "self" is caught in a cycle of plugins: self -> self.',
  });
});

test('a plugin starts without an optional dependency that is missing, failed, of a wrong version or in a cycle with it', () => {
  const { order, warnings, dependencies } = planStart([
    plugin(
      'a',
      {},
      { optional: { missing: '*', broken: '*', old: '^2', b: '*' }, imports: ['broken', { name: 'gone', optional: true }] },
    ),
    plugin('b', { a: '*' }),
    plugin('broken', {}, { unavailable: 'failed' }),
    plugin('old'),
  ]);
  expect(order).toEqual(['a', 'b', 'old']);
  expect(dependencies.get('a')).toEqual([]);
  expect(warnings).toMatchObject([{ plugin: 'a', problem: { code: 'optional-dependency-version' } }]);
});

test('a chain and a ring of 20,000 plugins are planned without a stack overflow', () => {
  const ids = Array.from({ length: 20_000 }, (_, index) => `p${index}`);
  expect(planStart(ids.map((id, index) => plugin(id, {}, { imports: ids.slice(index + 1, index + 2) }))).order).toEqual(
    ids.toReversed(),
  );
  expect(planStart(ids.map((id, index) => plugin(id, {}, { imports: [ids[index + 1] ?? ids[0]] }))).refused.size).toBe(ids.length);
});

test('in any graph, the plan is what starting the lowest ready id over and over gives', () => {
  const ids = [...'abcdefghijkl'];
  const graphs = fc.array(fc.tuple(fc.subarray([...ids, 'missing'], { maxLength: 2 }), fc.nat(9)), {
    minLength: ids.length,
    maxLength: ids.length,
  });
  fc.assert(
    fc.property(graphs, (graph) => {
      const plugins = graph.map(([imports, luck], index) =>
        plugin(ids[index], {}, { imports, unavailable: luck ? undefined : 'failed' }),
      );
      const started: string[] = [];
      const isReady = ({ id, imports = [], unavailable }: PlanCandidate): boolean =>
        !unavailable && !started.includes(id) && [...imports].every((need) => need === id || started.includes(need as string));
      for (let next = plugins.find(isReady); next; next = plugins.find(isReady)) started.push(next.id);
      const { order, refused } = planStart(plugins.toReversed());
      expect(order).toEqual(started);
      expect([...refused.keys()].sort()).toEqual(
        plugins.filter(({ id, unavailable }) => !unavailable && !started.includes(id)).map(({ id }) => id),
      );
    }),
    { seed: 3, numRuns: 500 },
  );
});
