// Turns medians into the one table of targets. Every ratio is above 1 where beanhost is the better of the two.
import { higherIsBetter, round } from './report.mjs';

const ALLOWED_GROWTH = 12;
const WITHIN_A_QUARTER = 1 / 1.25;
/** Before Node 24, following a plugin's code across an `await` takes a hook on every promise and timer in the process. */
const GUEST_TARGETS = Number.parseInt(process.versions.node, 10) >= 24
  ? { timer: WITHIN_A_QUARTER, await: WITHIN_A_QUARTER }
  : { timer: 1 / 2, await: undefined };

const isPeer = ({ kind }) => kind === 'peer';
const isPeerOfShape = (wanted) => (result) => isPeer(result) && result.shape === wanted;
const isNamed = (wanted) => (result) => result.name === wanted;
const isOurs = ({ kind, cache }) => kind === 'beanhost' && cache !== 'cold';

/** `#` in a row's name is its size. `targets` are by size, so a run at another size has none. */
const COMPARISONS = [
  { row: '# lazy plugins, warm', table: 'plugins lazy', unit: 'ms', against: isPeerOfShape('bundle'), targets: { 200: 2, 1000: 1 } },
  { row: '# eager plugins, warm', table: 'plugins eager', unit: 'ms', against: isPeerOfShape('bundle'), targets: { 200: 1.5 } },
  {
    row: '# eager plugins, cold', table: 'plugins eager', unit: 'ms',
    ours: isNamed('beanhost cold'), against: isPeerOfShape('files'), targets: { 200: 0.25 },
  },
  { row: 'peak memory, # lazy plugins', table: 'plugins lazy', unit: 'MB RSS', targets: { 200: 1 } },
  { row: 'peak memory, # eager plugins', table: 'plugins eager', unit: 'MB RSS', targets: { 200: 1 } },
  { row: 'register and create # singletons', table: 'boot', unit: 'ms', targets: { 10000: 1 } },
  { row: 'heap per bean, of #', table: 'boot', unit: 'B/bean', against: isNamed('tsyringe'), targets: { 10000: 0.75 } },
  { row: 'look up a singleton', table: 'singleton', unit: 'M/s', target: 2.5 },
  { row: 'create a tree of 10 prototypes', table: 'transient', unit: 'M/s', target: 1.5 },
  {
    row: 'import beanhost',
    table: 'import',
    unit: 'ms',
    ours: isNamed('beanhost, require()'),
    against: isNamed('tsyringe, require()'),
    target: 1,
  },
  { row: 'a plugin with three packages (#), warm', table: 'packages', unit: 'ms', against: isNamed('a bundle'), target: 0.7 },
  { row: 'edit one file among # lazy plugins', table: 'edit', unit: 'ms', against: isNamed('warm start'), targets: { 200: 4 } },
  { row: 'change one of # eager plugins', table: 'change', unit: 'ms', against: isNamed('reload'), targets: { 500: 10 } },
  { row: 'change one of # plugins', table: 'change', unit: 'ms', against: isNamed('a tenth of the plugins'), targets: { 500: 1 / 1.5 } },
  ...[['heap', 'MB heap', 1 / 1.1], ['open descriptors', 'descriptors', 1]].map(([what, unit, target]) =>
    ({ row: `${what} after # changes`, table: 'endurance', unit, against: isNamed('half the changes'), target })),
  ...Object.entries(GUEST_TARGETS).flatMap(([what, target]) => ['no plugin', 'a running plugin'].map((name) => ({
    row: `the app's own ${what}, with ${name}`, table: 'guest', unit: `ns/${what}`,
    ours: isNamed(name), against: isNamed('no host'), target,
  }))),
];

function columns(results, table, unit) {
  const inTable = results.filter((result) => result.table === table && (result.unit === unit || result.error));
  return [...new Set(inTable.map(({ label }) => label))].map((label) => [label, inTable.filter((result) => result.label === label)]);
}

function comparisonRows(results, { row, table, unit, ours = isOurs, against = isPeer, target, targets }) {
  const sign = higherIsBetter(unit) ? -1 : 1;
  const best = (list) => list.filter(({ error }) => !error).sort((a, b) => sign * (a.median - b.median))[0];
  const bestRun = ({ min, max }) => (sign > 0 ? min : max);
  return columns(results, table, unit).map(([label, column]) => {
    const size = label.split('=')[1];
    const [own, other] = [best(column.filter(ours)), best(column.filter(against))];
    const ratioOf = (figure) => (own && other ? round((figure(other) / figure(own)) ** sign) : undefined);
    return {
      row: row.replace('#', size), unit, beanhost: own?.median, reference: other?.median, against: other?.name,
      ratio: ratioOf(({ median }) => median), ratioOfBestRuns: ratioOf(bestRun), target: target ?? targets?.[size],
    };
  });
}

function growthRows(results, unit, what) {
  return columns(results, 'growth', unit).map(([label, column]) => {
    const [small, large] = ['1x', '10x'].map((name) => column.find(isNamed(name)));
    const growthOf = (figure) => (small.error || large.error ? undefined : round(large[figure] / small[figure]));
    const ratioOf = (figure) => growthOf(figure) && round(ALLOWED_GROWTH / growthOf(figure));
    return {
      row: `growth in ${what}: ${label}`, unit: 'times', beanhost: growthOf('median'), reference: ALLOWED_GROWTH, against: 'the limit',
      ratio: ratioOf('median'), ratioOfBestRuns: ratioOf('min'), target: 1,
    };
  });
}

export function targetRows(results) {
  return [
    ...COMPARISONS.flatMap((comparison) => comparisonRows(results, comparison)),
    ...growthRows(results, 'ms', 'time'),
    ...growthRows(results, 'MB heap', 'memory'),
  ];
}

/** The benchmarks that are scripts of their own, and print `{ rows }`: what they compare with, and the target of a row. */
export const SCRIPTS = {
  app: { against: 'an empty window', targetOf: (row) => (/first paint/i.test(row) ? WITHIN_A_QUARTER : undefined) },
  mapper: { against: 'the bare driver', targetOf: () => WITHIN_A_QUARTER },
};
