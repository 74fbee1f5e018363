// `npm run bench`; see README.md. The table (or JSON) goes to standard output, progress to standard error.
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { cpus, loadavg, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { buildStaleParts } from '../build/parts.mjs';
import { StepError, main, readJson, root, say } from '../build/project.mjs';
import { installDependencies } from '../build/setup/dependencies.mjs';
import { hostWorkloads } from './host-workloads.mjs';
import { packageWorkload } from './package-workload.mjs';
import { peerWorkloads } from './peer-workloads.mjs';
import { detailTables, summarise, targetTable } from './report.mjs';
import { here, measure, runNode } from './sampling.mjs';
import { SCRIPTS, targetRows } from './targets.mjs';

const WORKLOADS = { ...peerWorkloads, ...hostWorkloads, packages: packageWorkload };

function readOptions() {
  const [string, boolean] = [{ type: 'string' }, { type: 'boolean' }];
  const { values } = parseArgs({
    options: {
      only: string,
      variant: string,
      sizes: string,
      rounds: string,
      beanhost: string,
      quick: boolean,
      details: boolean,
      json: boolean,
    },
  });
  // The scripts can measure only their own checkout.
  const names = Object.keys({ ...WORKLOADS, ...(!values.beanhost && SCRIPTS) });
  const only = values.only?.split(',') ?? names;
  const unknown = only.find((name) => !names.includes(name));
  if (unknown) throw new StepError(`there is no workload "${unknown}". Choose from: ${names.join(', ')}.`);
  const beanhost = values.beanhost ? resolve(process.env.INIT_CWD ?? '.', values.beanhost) : root;
  return { ...values, only, beanhost, sizes: values.sizes?.split(',').map(Number) };
}

function runWorkloads(options) {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'beanhost-bench-')));
  const results = [];
  try {
    mkdirSync(join(scratch, 'peers'));
    symlinkSync(join(here, 'node_modules'), join(scratch, 'peers', 'node_modules'), 'junction');
    for (const name of options.only.filter((each) => each in WORKLOADS)) {
      const { rounds, cases } = WORKLOADS[name];
      for (const { table = name, label, entrants } of cases({ ...options, scratch })) {
        say(`measuring ${table}, ${label} (load ${loadavg()[0].toFixed(2)})...`);
        results.push(...summarise(table, label, measure(entrants, Number(options.rounds ?? rounds[options.quick ? 1 : 0]))));
      }
    }
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  return results;
}

function runScript(name, { quick }) {
  const { against, targetOf } = SCRIPTS[name];
  say(`measuring ${name} (load ${loadavg()[0].toFixed(2)})...`);
  try {
    const { rows } = JSON.parse(runNode([`${name}.mjs`, '--json', ...(quick ? ['--quick'] : [])], { timeout: 600_000 }).stdout);
    return rows.map((row) => ({ against, target: targetOf(row.row), ...row }));
  } catch (error) {
    return [{ row: name, error: error.message }];
  }
}

await main(async () => {
  const options = readOptions();
  installDependencies(here);
  if (options.beanhost === root) {
    installDependencies();
    await buildStaleParts(options.only.includes('app') ? ['library', 'app'] : ['library']);
  }

  const results = runWorkloads(options);
  const rows = [...targetRows(results), ...options.only.filter((name) => name in SCRIPTS).flatMap((name) => runScript(name, options))];
  const machine = `Node ${process.versions.node}, ${process.platform} ${process.arch}, ${cpus().length} x ${cpus()[0].model}`;
  const peers = readJson(join(here, 'package.json')).dependencies;

  if (options.json) console.log(JSON.stringify({ machine, peers, rows, results }, null, 1));
  else console.log([machine, options.details && detailTables(results), targetTable(rows)].filter(Boolean).join('\n\n'));
  for (const { table, label, name, row, error } of [...results, ...rows].filter((each) => each.error)) {
    say(`FAILED ${row ?? `${table}, ${label}, ${name}`}: ${error}`);
    process.exitCode = 1;
  }
});
