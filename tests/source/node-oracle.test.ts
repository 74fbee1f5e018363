import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, test } from 'vitest';
import { inFolder } from '../discovery/found';
import { addPackages } from '../support/packages';
import { scratch, writeFiles, type Files } from '../support/scratch';
import { PACKAGES, PROGRAMS } from './node-programs';

/** Gives each job's result or error by its name. `run` gets the job's plugin, its file and a new folder. */
const driver = (prelude: string, ending = ''): string => `
  import { mkdtempSync } from 'node:fs'; import { join } from 'node:path'; import { pathToFileURL } from 'node:url';
  const [home, jobs] = [process.argv[2], JSON.parse(process.argv[3])];
  ${prelude}
  const results = {};
  for (const [name, id, file] of jobs) {
    results[name] = await run(id, file, mkdtempSync(join(home, 'work-'))).catch((error) => ({ error: error.code ?? error.message }));
  }
  ${ending}
  process.stdout.write(JSON.stringify(results), () => process.exit());`;
const IN_NODE = driver(`const run = async (id, file, folder) =>
  (await import(pathToFileURL(join(home, 'plugins', id, file)))).work(folder);`);
const IN_PLUGIN = driver(`const { PluginHost } = await import(${JSON.stringify(new URL('../../dist/host.mjs', import.meta.url))});
  const host = new PluginHost({ home }); await host.start();
  const run = (id, file, folder) => host.callExposed(id, 'main', 'run', [file, folder]);`, 'await host.close();');

const MAIN = `import { Component } from 'beanhost'; import { Expose } from 'beanhost/plugin';
  @Component() export class Main { @Expose() async run(file: string, folder: string) { return (await import('../' + file)).work(folder);
    } }`;

type Results = Record<string, unknown>;

async function runAll(jobs: string[][], home: string): Promise<{ node: Results; cold: Results; warm: Results }> {
  const run = async (script: string, ...flags: string[]): Promise<Results> => {
    const file = join(scratch({ 'driver.mjs': script }), 'driver.mjs');
    const { stdout } = await promisify(execFile)(process.execPath, [...flags, file, home, JSON.stringify(jobs)], { cwd: home });
    return JSON.parse(stdout);
  };
  return { node: await run(IN_NODE, '--experimental-wasm-modules'), cold: await run(IN_PLUGIN), warm: await run(IN_PLUGIN) };
}

const asPlugin = (id: string, files: Files): Files => inFolder(`plugins/${id}`, { ...files, 'src/main.ts': MAIN });

describe('a small program gives what it gives in Node', () => {
  let results: Awaited<ReturnType<typeof runAll>>;
  beforeAll(async () => {
    const home = scratch();
    const jobs = Object.entries(PROGRAMS).map(([name, files], index) => {
      writeFiles(home, asPlugin(`p${index}`, files));
      return [name, `p${index}`, 'work.mjs' in files ? 'work.mjs' : 'work.cjs'];
    });
    results = await runAll(jobs, home);
  });

  test.each(Object.keys(PROGRAMS))('%s', (name) => {
    const { node, cold, warm } = results;
    expect(node[name]).not.toHaveProperty('error');
    expect({ cold: cold[name], warm: warm[name] }).toEqual({ cold: node[name], warm: node[name] });
  });
});

describe('a widely used package gives what it gives in Node', () => {
  /** Node refuses these: one awaits, and the other takes having no parent for being run as its own test. */
  const REFUSED = ['yoga-layout from .cjs', 'pdf-parse from .mjs'];
  const jobs = Object.keys(PACKAGES)
    .flatMap((name, index) => ['mjs', 'cjs'].map((ending) => [`${name} from .${ending}`, 'p', `${index}.${ending}`]))
    .filter(([name]) => !REFUSED.includes(name));
  let results: Awaited<ReturnType<typeof runAll>>;
  beforeAll(async () => {
    const home = scratch(asPlugin('p', Object.fromEntries(Object.entries(PACKAGES).flatMap(([name, code], index) => [
      [`${index}.mjs`, `import fs from 'node:fs'; import * as m from '${name}'; export async function work(folder) { ${code} }`],
      [`${index}.cjs`, `const fs = require('node:fs'); const m = require('${name}'); exports.work = async (folder) => { ${code} };`],
    ]))));
    addPackages(join(home, 'plugins', 'p'), Object.keys(PACKAGES).map((name) => name.split('/')[0]));
    results = await runAll(jobs, home);
  });

  test.each(jobs)('%s', (name) => {
    const { node, cold, warm } = results;
    expect(Object(node[name])).not.toHaveProperty('error');
    expect({ cold: cold[name], warm: warm[name] }).toEqual({ cold: node[name], warm: node[name] });
  });
});
