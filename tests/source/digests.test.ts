import { renameSync, rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { callbacksOf } from '../../container/metadata/callbacks';
import { scratch, writeFiles } from '../support/scratch';
import { bean, Loaded } from './loaded';

const FILES = {
  'base/index.ts': 'export class Base {}',
  'p/src/a.ts': `import { B } from './b.js'; import { Base } from 'base';\n${bean('A', 'extends Base { constructor(b: B) { super(); } }')}`,
  'p/src/b.ts': `import { word } from '../words';\n${bean('B', '{ word = word; }')}`,
  'p/src/deep/c.ts': `export interface Port {}\nclass Hidden {}\n${bean('C', 'implements Port { postProcessBeanFactory() {} }')}`,
  'p/src/plain.js': 'export class Plain {}',
  'p/words.ts': "export const word = 'one';",
};

const write = (files: Record<string, string>) => (folder: string): void => writeFiles(folder, files);
const remove = (path: string) => (folder: string): void => rmSync(join(folder, path), { recursive: true, force: true });
const rename = (from: string, to: string) => (folder: string): void => {
  writeFiles(folder, { [`${from}/.keep`]: '' });
  remove(to)(folder);
  renameSync(join(folder, from), join(folder, to));
};

const EDITS: Record<string, (folder: string) => void> = {
  'a new file': write({ 'p/src/d.ts': bean('D') }),
  'a new folder': write({ 'p/src/more/e.ts': bean('E') }),
  'a file gone that another imports': remove('p/src/b.ts'),
  'a folder renamed, which changes no stamp': rename('p/src/deep', 'p/src/deeper'),
  'another annotation': write({ 'p/src/b.ts': "import { Lazy, Service } from 'beanhost';\n@Service('named') @Lazy() export class B {}" }),
  'a syntax error': write({ 'p/src/d.ts': 'export class {' }),
  'a decorator that does not exist': write({ 'p/src/d.ts': '@Nope() export class D {}' }),
  'decorators applied by a call': write({ 'p/src/d.ts': "import { Component } from 'beanhost';\nexport class D {}\nComponent()(D);" }),
  'imports that lead nowhere, in both languages': write({
    'p/src/aa.js': `import './lost';\n${bean('Aa')}`,
    'p/src/d.ts': `import './gone';\n${bean('D')}`,
  }),
  'a fault outside the scan': write({ 'p/words.ts': 'export const = ;' }),
  'a file gone outside the scan': remove('p/words.ts'),
  "a callback in another plugin's superclass": write({ 'base/index.ts': 'export class Base { postProcessAfterInitialization() {} }' }),
  'that plugin gone': remove('base'),
  'a library in its place': write({ 'p/node_modules/base/index.js': 'exports.Base = class {};' }),
  'all as it was': write(FILES),
};

function attempt(read: () => unknown): unknown {
  try {
    return read();
  } catch (error) {
    return (error as Error).message;
  }
}

/** All that a start learns of the plugin. */
function start(folder: string, cacheDirectory?: string): { seen: unknown; digested: string[] } {
  const { loader, contents } = new Loaded(folder, { cacheDirectory });
  const classes = attempt(() => loader.pluginClasses('p'));
  const types: any[] = Array.isArray(classes) ? classes : [];
  const described = types.map((type) => attempt(() => ({
    name: type.className,
    annotations: type.annotationNames,
    callbacks: callbacksOf(type),
    above: [type.superclass, ...type.interfaces].map((each) => each?.declaration.position),
    needs: type.constructorParameters?.map((parameter: any) => parameter.type.declaration?.position),
    methods: type.methodNames,
    position: type.position,
  })));
  loader.writeCache();
  loader.dispose();
  const digested = types.filter(({ file }) => file?.isDigested).map(({ file }) => relative(folder, file.path).replaceAll('\\', '/'));
  return { seen: { contents: contents.p, failure: Array.isArray(classes) || classes, described }, digested };
}

/** Until the files are old enough to be known by their stamps. */
const settle = (): Promise<void> => setTimeout(60);

test('an unchanged plugin starts from its digest, less its JavaScript', async () => {
  const [folder, cache] = [scratch(FILES), scratch()];
  const startAgain = (): string[] => start(folder, cache).digested;
  expect(startAgain()).toEqual([]);
  await expect.poll(startAgain, { timeout: 10_000 }).toEqual(['p/src/a.ts', 'p/src/b.ts', 'p/src/deep/c.ts']);
});

test.concurrent.for(Object.keys(EDITS))('after %s, a start from the cache sees what one without it does', async (edit, { expect }) => {
  const [folder, cache] = [scratch(FILES), scratch()];
  await expect.poll(() => start(folder, cache).digested, { timeout: 10_000 }).not.toEqual([]);
  EDITS[edit](folder);
  const { seen } = start(folder);
  expect(start(folder, cache).seen).toEqual(seen);
  await settle();
  expect([start(folder, cache).seen, start(folder, cache).seen]).toEqual([seen, seen]);
});

test('so it does after any run of such edits', async () => {
  await fc.assert(fc.asyncProperty(fc.array(fc.constantFrom(...Object.keys(EDITS)), { minLength: 4, maxLength: 4 }), async (edits) => {
    const [folder, cache] = [scratch(FILES), scratch()];
    for (const edit of edits) {
      EDITS[edit](folder);
      await settle();
      const { seen } = start(folder);
      expect([start(folder, cache).seen, start(folder, cache).seen]).toEqual([seen, seen]);
    }
  }), { seed: 1, numRuns: 8 });
});

test('a plugin inside the folder of another shares no class twice', () => {
  const folder = scratch({ 'outer/a.ts': bean('A'), 'outer/inner/b.ts': bean('B') });
  const { loader } = new Loaded(scratch());
  loader.addPlugin({ id: 'outer', location: join(folder, 'outer') });
  loader.addPlugin({ id: 'inner', location: join(folder, 'outer', 'inner') });
  const [inner] = loader.pluginClasses('inner');
  expect(loader.pluginClasses('outer')[1]).toBe(inner);
});
