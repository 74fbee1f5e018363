// The compiler is the oracle for which beans fit a type. RANDOM_RUNS is the number of programs, and RANDOM_SEED the first one's seed.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { AnnotationConfigApplicationContext } from 'beanhost';
import { expect, test } from 'vitest';
import { PROJECT } from '../support/project';
import { scratch, writeFiles } from '../support/scratch';
import { generateWorld, type World } from './random-declarations';

const RUNS = Number(process.env.RANDOM_RUNS ?? 100);
const SEED = Number(process.env.RANDOM_SEED ?? 20_240_607);
const BATCH = 50;

const SHARED = {
  'tsconfig.json': JSON.stringify({
    compilerOptions: { strict: true, noEmit: true, experimentalDecorators: true, module: 'preserve', types: [], lib: ['es2022'] },
  }),
  'beanhost.d.ts': `declare module 'beanhost' {
    export const Bean: () => MethodDecorator, Component: () => ClassDecorator, Configuration: () => ClassDecorator;
  }`,
  'node_modules/lib/package.json': '{ "name": "lib" }',
  'node_modules/lib/index.js': '',
  'node_modules/lib/index.d.ts': 'export type infer<T> = { inferred: keyof T };',
};

/** The lines that the compiler refuses, each as `seed/file:line`. */
function refusedLines(folder: string): Set<string> {
  const tsc = join(PROJECT, 'node_modules/typescript/bin/tsc');
  const args = [tsc, '-p', '.', '--pretty', 'false'];
  const { stdout } = spawnSync(process.execPath, args, { cwd: folder, encoding: 'utf8', maxBuffer: 2 ** 30 });
  const errors = stdout.split('\n').filter((line) => /^\S/.test(line));
  expect(errors.filter((line) => !/^\d+\/verdicts\.ts\(\d+,\d+\): error TS(?:2345|2739|2740|2741|2559)/.test(line))).toEqual([]);
  return new Set(errors.map((line) => line.replace(/\((\d+),.*/s, ':$1')));
}

function compilersVerdicts({ wanted, beans, firstVerdict }: World, seed: number, refused: Set<string>): string[] {
  return wanted.map((type, row) => {
    const fitting = beans.filter((_, column) => !refused.has(`${seed}/verdicts.ts:${firstVerdict + row * beans.length + column}`));
    const said = fitting.filter(({ isOpen }) => !isOpen);
    return `${type} = ${(said.length > 0 ? said : fitting).map(({ name }) => name).join()}`;
  });
}

async function ourVerdicts({ wanted, beans }: World, folder: string): Promise<string[]> {
  const context = new AnnotationConfigApplicationContext();
  context.onWarning(() => {});
  context.scan(join(folder, 'main.ts'));
  await context.refresh();
  const asker = context.getBean<Record<string, unknown[]>>('asker');
  const verdicts = wanted.map((type, row) =>
    `${type} = ${beans.map(({ name }) => name).filter((name) => asker[`p${row}`].includes(context.getBean(name))).join()}`);
  await context.close();
  return verdicts;
}

const batches = Array.from({ length: Math.ceil(RUNS / BATCH) }, (_, at) => [SEED + at * BATCH, Math.min(BATCH, RUNS - at * BATCH)]);

test.each(batches)('the beans that fit a type are those that the compiler would assign to it (from seed %i)', async (first, count) => {
  const folder = scratch(SHARED);
  const worlds = Array.from({ length: count }, (_, index) => ({ seed: first + index, world: generateWorld(first + index) }));
  for (const { seed, world } of worlds) writeFiles(join(folder, String(seed)), world.files);
  const refused = refusedLines(folder);
  const all: string[] = [];
  for (const { seed, world } of worlds) {
    const expected = compilersVerdicts(world, seed, refused);
    const { 'verdicts.ts': _, ...sources } = world.files;
    expect(await ourVerdicts(world, join(folder, String(seed))), `Seed ${seed}:\n${Object.values(sources).join('\n')}`).toEqual(expected);
    all.push(...expected);
  }
  // Agreement would mean little if nothing fitted, or everything did.
  expect(all.filter((each) => each.endsWith('= ')).length / all.length).toSatisfy((share: number) => share > 0.1 && share < 0.9);
});
