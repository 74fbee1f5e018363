// Entry point; see README.md. Tables (or JSON) go to stdout, progress to stderr.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { loadavg, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { buildStaleParts } from '../build/parts.mjs';
import { root } from '../build/project.mjs';
import { installDependencies } from '../build/setup/dependencies.mjs';
import { adapters, imports } from './adapters.mjs';
import { expected, plugins } from './fixtures.mjs';
import { compare, markdown, summarise } from './report.mjs';

const string = { type: 'string' }, boolean = { type: 'boolean' };
const { values: args } = parseArgs({ options: { only: string, variant: string, sizes: string, rounds: string, beanhost: string, quick: boolean, json: boolean } });
const here = fileURLToPath(new URL('.', import.meta.url));
const beanhost = resolve(args.beanhost ?? root);
const manifest = (dir) => JSON.parse(readFileSync(join(dir, 'package.json'), 'utf8'));
const sizes = (full, quick) => args.sizes?.split(',').map(Number) ?? (args.quick ? quick : full);

// The peers that --quick keeps: the fastest in results.md.
const QUICK = {
  boot: ['needle-di', 'tsyringe'],
  singleton: ['inversify jit', 'awilix proxy', 'needle-di'],
  transient: ['inversify jit', 'inversify factories jit', 'typed-inject'],
  import: ['tsyringe', 'typed-inject', 'needle-di'],
  eager: ['inversify', 'cordis'],
  lazy: ['cordis', 'nest'],
};

// Node parses this certificate file at start (about 60 ms here), which would pad every figure. Nothing measured uses the network.
const { NODE_EXTRA_CA_CERTS, ...env } = process.env;
const GNU_TIME = spawnSync('/usr/bin/time', ['-f', '%M', 'true']).status === 0;
function node(argv, measureRss) {
  const command = [...(measureRss && GNU_TIME ? ['/usr/bin/time', '-f', '%M'] : []), process.execPath, ...argv];
  const start = performance.now();
  const { status, stdout, stderr, error } = spawnSync(command[0], command.slice(1), { cwd: here, env, encoding: 'utf8', timeout: 120_000 });
  const ms = performance.now() - start;
  if (status !== 0) throw new Error(error?.message ?? stderr.match(/^\w*Error.*/m)?.[0] ?? `exit ${status}: ${stderr.slice(0, 300)}`);
  return { stdout, ms, ...(measureRss && GNU_TIME && { 'MB RSS': Number(stderr.trim().split('\n').at(-1)) / 1024 }) };
}

// A case is one table column: { label, entrants }. An entrant is { name, kind, run }; run() returns { metric: value }.
const wanted = (workload, name, kind = 'peer') =>
  (kind === 'beanhost' ? beanhost : kind === 'limit' || !args.quick || QUICK[workload].includes(name));
const worker = (job, flags = []) => () => JSON.parse(node(['--expose-gc', ...flags, 'worker.mjs', JSON.stringify({ ...job, beanhost })]).stdout);
const containers = (workload, size) => Object.entries(adapters)
  .filter(([name, { kind, only }]) => wanted(workload, name, kind) && (only?.includes(workload) ?? true))
  .map(([name, { kind, flags }]) => ({ name, kind, run: worker({ workload, name, size }, flags) }));

function pluginEntrants(count, variant) {
  const target = `p${count - 1}`;
  const { checksum, needed } = expected(count - 1);
  const call = (argv) => {
    const { stdout, ...figures } = node(argv, true);
    const result = JSON.parse(stdout);
    const builtOk = variant === 'eager' ? result.built === count * 10 : result.built >= needed && result.built <= 10;
    if (result.checksum !== checksum || !builtOk) throw new Error(`wrong result: ${JSON.stringify(result)}`);
    return figures;
  };
  const list = [{ name: 'empty node process', kind: 'reference', run() { const { stdout, ...figures } = node(['empty.cjs'], true); return figures; } }];
  const add = (name, kind, host, flavour, mode, shapes = ['files', 'bundle']) => {
    for (const shape of shapes) {
      const dir = plugins(join(scratch, 'peers'), count, flavour, shape);
      list.push({ name: shapes.length > 1 ? `${name}, ${shape}` : name, kind, shape, fillsCache: host === 'cached', run: () => call(['host.cjs', host, mode, dir, target]) });
    }
  };
  plugins(join(scratch, 'peers'), count, 'plain', 'bundle'); // the code-cache limit is made from these
  if (!args.quick) add('bare require loop', 'reference', 'bare', 'plain', variant);
  if (variant === 'eager') add('bare, stat + code cache', 'limit', 'cached', 'plain', variant, ['files']);
  else add('VS Code-style floor', 'limit', 'bare', 'plain', 'on-demand');
  for (const host of ['inversify', 'cordis', 'nest']) {
    if (wanted(variant, host)) add(host, 'peer', host, host, variant);
    if (variant === 'lazy' && host !== 'nest' && !args.quick) add(`${host} + own on-demand loader`, 'reference', host, host, 'on-demand', ['bundle']);
  }
  if (beanhost) {
    const dir = plugins(join(scratch, 'beanhost'), count, 'ts', variant);
    const run = (home) => call([join(beanhost, manifest(beanhost).bin.beanhost), 'call', `${target}:service9`, 'run', '--plugins', dir, '--home', home, '--no-bundled']);
    let home; // a cold run leaves the cache for the warm runs after it
    const cold = () => run((home = mkdtempSync(join(scratch, 'home-'))));
    list.push({ name: 'beanhost cold', kind: 'beanhost', cache: 'cold', fillsCache: true, maxRuns: args.quick ? 1 : 3, run: cold });
    list.push({ name: 'beanhost warm', kind: 'beanhost', cache: 'warm', run: () => run(home) });
  }
  return list;
}

// rounds: [full, --quick]
const workloads = {
  boot: { rounds: [7, 5], cases: () => sizes([1000, 10000], [1000, 10000]).map((n) => ({ label: `N=${n}`, entrants: containers('boot', n) })) },
  singleton: { rounds: [13, 7], cases: () => [{ label: '64 classes', entrants: containers('singleton') }] },
  transient: { rounds: [13, 9], cases: () => [{ label: '10 objects', entrants: containers('transient') }] },
  import: {
    rounds: [9, 9],
    cases: () => [{
      label: 'fresh process',
      entrants: Object.entries(imports).filter(([name, { kind }]) => wanted('import', name, kind)).flatMap(([name, { kind }]) =>
        ['import', 'require'].map((via) => ({ name: `${name}, ${via}()`, kind, run: worker({ workload: 'import', name, via }) }))),
    }],
  },
  plugins: {
    rounds: [5, 3],
    cases: () => (args.variant ? [args.variant] : ['eager', 'lazy']).flatMap((variant) => sizes([20, 200, 1000], [200]).map((p) =>
      ({ table: `plugins ${variant}`, label: `P=${p}`, entrants: pluginEntrants(p, variant) }))),
  },
};

/** Every round runs each entrant once, starting one further along, so that noise falls on all alike. Round -1 only fills caches. */
function measure(entrants, rounds) {
  const state = entrants.map((entrant) => ({ ...entrant, kind: entrant.kind ?? 'peer', samples: [] }));
  for (let round = -1; round < rounds; round++) {
    for (let i = 0; i < state.length; i++) {
      const entrant = state[(i + round + 1) % state.length];
      if (entrant.error || entrant.samples.length >= entrant.maxRuns || (round < 0 && !entrant.fillsCache)) continue;
      try {
        const sample = entrant.run();
        if (round >= 0 || entrant.cache === 'cold') entrant.samples.push(sample);
      } catch (error) {
        entrant.error = error.message;
      }
    }
  }
  return state;
}

const only = args.only?.split(',') ?? Object.keys(workloads);
for (const name of only) if (!workloads[name]) throw new Error(`unknown workload "${name}"; choose from ${Object.keys(workloads)}`);
installDependencies(here);
if (!args.beanhost) {
  installDependencies();
  await buildStaleParts();
}

const scratch = mkdtempSync(join(tmpdir(), 'peer-bench-'));
const results = [];
try {
  mkdirSync(join(scratch, 'peers'));
  symlinkSync(join(here, 'node_modules'), join(scratch, 'peers', 'node_modules'), 'junction');
  for (const workload of only) {
    const { rounds, cases } = workloads[workload];
    for (const { table = workload, label, entrants } of cases()) {
      console.error(`${table} ${label}: ${entrants.length} entrants, load ${loadavg()[0].toFixed(2)}`);
      results.push(...summarise(table, label, measure(entrants, Number(args.rounds ?? rounds[args.quick ? 1 : 0]))));
    }
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}

const versions = { node: process.versions.node };
for (const name in manifest(here).dependencies) versions[name] = manifest(join(here, 'node_modules', name)).version;
const rows = compare(results);
console.log(args.json ? JSON.stringify({ versions, rows, results }, null, 1) : markdown(versions, results, beanhost ? rows : []));
for (const { table, label, name, error } of results) if (error) console.error(`FAILED ${table} ${label} ${name}: ${error}`);
if (results.some(({ error }) => error)) process.exitCode = 1;
