import { readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scratch, writeFiles } from '../support/scratch';
import { bean, Loaded, thrownBy } from './loaded';

const FILES = {
  'p/api.ts': "export * from './one';",
  'p/one.ts': 'export interface Greeter {}',
  'p/two.ts': 'export interface Greeter {}',
  'p/a.ts': `import { Greeter } from './api'; import { n } from 'dep';\n` +
    `${bean('A', "{ constructor(g: Greeter) {} word() { return 'old' + n; }\nfail() { throw Error(); } }")}`,
  'p/node_modules/dep/index.mjs': 'export const n = 1;',
};
const CLEAN = { word: 'old1', greeter: 'one.ts', line: 'a.ts:4' };

class Home {
  readonly folder = scratch(FILES);
  cacheDirectory = join(scratch(), 'cache');
  compiled: string[] = [];

  start(transformSource?: (source: string) => string): typeof CLEAN {
    const loaded = new Loaded(this.folder, { cacheDirectory: this.cacheDirectory });
    if (transformSource) loaded.loader.addTransformer({ transformSource });
    const a = new (loaded.type('A').loadClass() as any)();
    // Members are kept in a file of their own, which is read, and so repaired, only when they are asked for.
    expect(loaded.type('A').methods.map(({ name }) => name)).toEqual(['word', 'fail']);
    const result = {
      word: a.word(),
      greeter: basename(loaded.needs('A')[0]!.position!.file),
      line: /a\.ts:\d+/.exec(thrownBy(() => a.fail()).stack)![0],
    };
    loaded.loader.writeCache();
    loaded.loader.dispose();
    this.compiled = loaded.loader.compiledFiles.map((file) => basename(file));
    return result;
  }

  /** Starts until the files are old enough to be known by their stamps. */
  async settle(): Promise<void> {
    await setTimeout(60);
    this.start();
  }

  cacheFiles(): string[] {
    return readdirSync(this.cacheDirectory).map((name) => join(this.cacheDirectory, name));
  }
}

test('a warm start compiles nothing and writes nothing, and an edit compiles that file alone', async () => {
  const home = new Home();
  await home.settle();
  const written = (): number[] => home.cacheFiles().map((file) => statSync(file).ino);
  const before = written();
  expect([home.start(), home.compiled, written()]).toEqual([CLEAN, [], before]);
  writeFiles(home.folder, { 'p/a.ts': FILES['p/a.ts'].replace('old', 'newer') });
  expect([home.start().word, home.compiled]).toEqual(['newer1', ['a.ts']]);
});

test.each([true, false])('an edit that keeps size and modification time is noticed (settled: %s)', async (settled) => {
  const home = new Home();
  const file = join(home.folder, 'p/a.ts');
  utimesSync(file, 499162500, 499162500);
  if (settled) await home.settle();
  else home.start();
  writeFileSync(file, FILES['p/a.ts'].replace('old', 'new'));
  utimesSync(file, 499162500, 499162500);
  expect(home.start().word).toBe('new1');
});

test('a change in another file, or in a dependency, changes what an unchanged file means', async () => {
  const home = new Home();
  await home.settle();
  writeFiles(home.folder, { 'p/api.ts': "export * from './two';", 'p/node_modules/dep/index.mjs': 'export const n = 2;' });
  expect([home.start(), home.compiled]).toEqual([{ ...CLEAN, word: 'old2', greeter: 'two.ts' }, ['api.ts', 'index.mjs']]);
});

test('code is cached by what the transformers made of it', () => {
  const home = new Home();
  const to = (word: string) => (source: string): string => source.replace('old', word);
  expect([to('abc'), to('xyz'), undefined, to('xyz')].map((each) => home.start(each).word)).toEqual(['abc1', 'xyz1', 'old1', 'xyz1']);
  expect(home.compiled).toEqual([]);
});

test('a damaged cache changes no result, and is repaired', async () => {
  const home = new Home();
  await home.settle();
  const damages = fc.constantFrom<(bytes: Buffer, at: number) => Buffer | undefined>(
    (bytes, at) => bytes.subarray(0, at),
    (bytes, at) => bytes.fill(0, at),
    (bytes, at) => bytes.fill(bytes[at] ^ 1, at, at + 1),
    () => undefined,
  );
  fc.assert(fc.property(fc.nat(2), fc.nat(), damages, (which, offset, damage) => {
    const file = home.cacheFiles()[which];
    const bytes = damage(readFileSync(file), offset % statSync(file).size);
    if (bytes) writeFileSync(file, bytes);
    else rmSync(file);
    expect(home.start()).toEqual(CLEAN);
    expect([home.start(), home.compiled]).toEqual([CLEAN, []]);
  }), { seed: 1, numRuns: 40 });
});

test('a cache that cannot be written changes no result', () => {
  const home = new Home();
  home.cacheDirectory = join(home.folder, 'p/a.ts', 'cache');
  expect([home.start(), home.start()]).toEqual([CLEAN, CLEAN]);
});

test("one process's outlines with another's older code change no result", async () => {
  const home = new Home();
  home.start();
  const older = home.cacheFiles().filter((file) => !file.endsWith('.index')).map((file) => [file, readFileSync(file)] as const);
  writeFiles(home.folder, { 'p/a.ts': FILES['p/a.ts'].replace('old', 'new') });
  await home.settle();
  for (const [file, bytes] of older) writeFileSync(file, bytes);
  expect(home.start().word).toBe('new1');
});

test('what was kept for a plugin that is gone is removed', () => {
  const home = new Home();
  writeFiles(home.folder, { 'gone.ts': bean('Gone') });
  home.start();
  rmSync(join(home.folder, 'gone.ts'));
  for (const file of home.cacheFiles()) utimesSync(file, 499162500, 499162500);
  writeFiles(home.folder, { 'p/new.ts': '' });
  home.start();
  const neverHadIt = new Home();
  neverHadIt.start();
  expect(home.cacheFiles()).toHaveLength(neverHadIt.cacheFiles().length);
});
