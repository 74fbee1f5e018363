// The workloads that beanhost shares with its peers. `rounds` is [full, --quick]; a case is one column of a table.
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { readJson } from '../build/project.mjs';
import { adapters, imports } from './adapters.mjs';
import { expected, plugins } from './fixtures.mjs';
import { runNode, runWorker } from './sampling.mjs';

// The peers that --quick keeps: the fastest at each workload, and those that a target names.
const QUICK = {
  boot: ['needle-di', 'tsyringe'],
  singleton: ['inversify jit', 'awilix proxy', 'needle-di'],
  transient: ['inversify jit', 'inversify factories jit', 'typed-inject'],
  import: ['tsyringe', 'typed-inject', 'needle-di'],
  eager: ['inversify', 'cordis'],
  lazy: ['cordis', 'nest'],
};

const takesPart = ({ quick }, workload, name, kind = 'peer') =>
  !quick || ['beanhost', 'limit'].includes(kind) || QUICK[workload].includes(name);

function containerEntrants(options, workload, size) {
  const { beanhost } = options;
  return Object.entries(adapters)
    .filter(([name, { kind, only }]) => takesPart(options, workload, name, kind) && (only?.includes(workload) ?? true))
    .map(([name, { kind, flags }]) => ({ name, kind, run: () => runWorker('worker.mjs', { workload, name, size, beanhost }, flags) }));
}

function importEntrants(options) {
  const { beanhost } = options;
  return Object.entries(imports)
    .filter(([name, { kind }]) => takesPart(options, 'import', name, kind))
    .flatMap(([name, { kind }]) => ['import', 'require'].map((via) => (
      { name: `${name}, ${via}()`, kind, run: () => runWorker('worker.mjs', { workload: 'import', name, via, beanhost }) })));
}

/** Runs a host that calls the last of `count` plugins, and checks its answer and how many objects it built. */
function callLastPlugin(argv, count, variant) {
  const { checksum, needed } = expected(count - 1);
  const { stdout, figures } = runNode(argv, { peakMemory: true });
  const result = JSON.parse(stdout);
  const builtEnough = variant === 'eager' ? result.built === count * 10 : result.built >= needed && result.built <= 10;
  if (result.checksum !== checksum || !builtEnough) throw new Error(`wrong result: ${JSON.stringify(result)}`);
  return figures;
}

export function callWithBeanhost({ beanhost, scratch }, count, variant, home) {
  const cli = join(beanhost, readJson(join(beanhost, 'package.json')).bin.beanhost);
  const folder = plugins(join(scratch, 'beanhost'), count, 'ts', variant);
  return callLastPlugin(
    [cli, 'call', `p${count - 1}:service9`, 'run', '--plugins', folder, '--home', home, '--no-bundled'],
    count,
    variant,
  );
}

function pluginEntrants(options, count, variant) {
  const { scratch, quick } = options;
  const entrants = [{ name: 'empty node process', kind: 'reference', run: () => runNode(['empty.cjs'], { peakMemory: true }).figures }];
  function add(name, kind, host, flavour, mode, shapes = ['files', 'bundle']) {
    for (const shape of shapes) {
      const folder = plugins(join(scratch, 'peers'), count, flavour, shape);
      const run = () => callLastPlugin(['host.cjs', host, mode, folder, `p${count - 1}`], count, variant);
      entrants.push({ name: shapes.length > 1 ? `${name}, ${shape}` : name, kind, shape, fillsCache: host === 'cached', run });
    }
  }

  plugins(join(scratch, 'peers'), count, 'plain', 'bundle'); // the code-cache limit is made from these
  if (!quick) add('bare require loop', 'reference', 'bare', 'plain', variant);
  if (variant === 'eager') add('bare, stat + code cache', 'limit', 'cached', 'plain', variant, ['files']);
  else add('VS Code-style floor', 'limit', 'bare', 'plain', 'on-demand');
  for (const host of ['inversify', 'cordis', 'nest']) {
    if (takesPart(options, variant, host)) add(host, 'peer', host, host, variant);
    if (variant === 'lazy' && host !== 'nest' && !quick) {
      add(`${host} + own on-demand loader`, 'reference', host, host, 'on-demand', ['bundle']);
    }
  }

  let home; // a cold run leaves the cache for the warm runs after it
  const warm = () => callWithBeanhost(options, count, variant, home);
  const cold = () => callWithBeanhost(options, count, variant, (home = mkdtempSync(join(scratch, 'home-'))));
  entrants.push({ name: 'beanhost cold', kind: 'beanhost', cache: 'cold', fillsCache: true, maxRuns: quick ? 1 : 3, run: cold });
  entrants.push({ name: 'beanhost warm', kind: 'beanhost', cache: 'warm', run: warm });
  return entrants;
}

export const peerWorkloads = {
  plugins: {
    rounds: [5, 3],
    *cases(options) {
      for (const variant of options.variant ? [options.variant] : ['lazy', 'eager']) {
        for (const count of options.sizes ?? (variant === 'lazy' && !options.quick ? [200, 1000] : [200])) {
          yield { table: `plugins ${variant}`, label: `P=${count}`, entrants: pluginEntrants(options, count, variant) };
        }
      }
    },
  },
  boot: {
    rounds: [7, 5],
    cases: (options) =>
      (options.sizes ?? [10_000]).map((size) => ({ label: `N=${size}`, entrants: containerEntrants(options, 'boot', size) })),
  },
  singleton: { rounds: [13, 7], cases: (options) => [{ label: '64 classes', entrants: containerEntrants(options, 'singleton') }] },
  transient: { rounds: [13, 9], cases: (options) => [{ label: '10 objects', entrants: containerEntrants(options, 'transient') }] },
  import: { rounds: [9, 9], cases: (options) => [{ label: 'fresh process', entrants: importEntrants(options) }] },
};
