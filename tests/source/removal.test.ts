import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { describe, expect, test } from 'vitest';
import { scratch, writeFiles, type Files } from '../support/scratch';
import { bean, Loaded, thrownBy } from './loaded';

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc') as () => void;

const FILES: Files = {
  'node_modules/shared/index.js': 'exports.Shared = class Shared {};',
  'plugins/base/index.ts': `export interface Greeter {}\nexport const NAMES = ['a'];\n${bean('Base')}`,
  'plugins/other/a.ts': `import { Shared } from 'shared';\n${bean('Other', '{ constructor(shared: Shared) {} }')}export { Shared };`,
  'plugins/p/node_modules/dep/package.json': '{ "main": "one.mjs" }',
  'plugins/p/node_modules/dep/one.mjs': "ran('dep'); export class Dep {}",
  'plugins/p/types.ts': "export type Word = string | number;\nexport const NAME = 'named';",
  'plugins/p/a.ts': `import { Component, Profile } from 'beanhost';
    import { NAMES, type Greeter } from 'base';
    import { Dep } from 'dep';
    import { Shared } from 'shared';
    import { NAME, type Word } from './types';
    @Component(NAME) @Profile(...NAMES) export class A implements Greeter {
      constructor(dep: Dep, shared: Shared, word: Word) {}
      static parts() { @Component() class Inner implements Greeter {} return { Dep, Shared, Inner }; }
      static fail() { throw Error(); }
    }`,
};

describe.each([['with a cache', true], ['with none', false]])('a plugin that is removed and added again, %s,', (_how, isCached) => {
  function start(): Loaded {
    const loaded = new Loaded(join(scratch(FILES), 'plugins'), { cacheDirectory: isCached ? scratch() : undefined });
    use(loaded);
    return loaded;
  }

  /** Has every part of the loader meet the plugin. Returns what must go with it. */
  function use(loaded: Loaded): object[] {
    const type = loaded.type('A');
    const [dep] = loaded.needs('A');
    void [type.annotations, type.interfaces, type.methods];
    const A: any = type.loadClass();
    const { Dep, Inner } = A.parts();
    void [loaded.loader.types.of(Inner).interfaces, thrownBy(A.fail).stack];
    return [type, A, dep!, Dep, Inner, loaded.exportsOf('p/a.ts')];
  }

  function renew({ loader, folder, contents }: Loaded, ...ids: string[]): void {
    for (const id of ids) loader.removePlugin(id);
    for (const id of ids) loader.addPlugin({ id, location: join(folder, id) });
    for (const id of ids) contents[id] = loader.readPlugin(id);
  }

  test('has new metadata and modules, also for its packages', () => {
    const loaded = start();
    const before = use(loaded);
    renew(loaded, 'p');
    expect(use(loaded).filter((each) => before.includes(each))).toEqual([]);
    expect(loaded.ran).toEqual(['dep', 'dep']);
  });

  test.each([['written', true], ['not yet written', false]])('compiles only what has changed, with the cache %s', (_state, isWritten) => {
    const loaded = start();
    if (isWritten) loaded.loader.writeCache();
    writeFiles(loaded.folder, { 'p/types.ts': "export type Word = string;\nexport const NAME = 'renamed';" });
    renew(loaded, 'p');
    use(loaded);
    expect(loaded.loader.compiledFiles.filter((file) => file.startsWith(join(loaded.folder, 'p')))).toEqual([join(loaded.folder, 'p/types.ts')]);
  });

  test('sees files that have come and gone, and a package that has another entry', () => {
    const loaded = start();
    rmSync(join(loaded.folder, 'p/a.ts'));
    writeFiles(loaded.folder, {
      'p/b.ts': `export { word } from 'dep';\n${bean('B', '{ static fail() { throw Error(); } }')}`,
      'p/node_modules/dep/package.json': '{ "main": "two.js" }',
      'p/node_modules/dep/two.js': "exports.word = 'two';",
    });
    renew(loaded, 'p');
    expect(loaded.names()).toEqual(['B']);
    expect(loaded.exportsOf('p/b.ts').word).toBe('two');
    expect(thrownBy(loaded.exportsOf('p/b.ts').B.fail).stack).toContain('b.ts:3:');
  });

  test('leaves the metadata and modules of the others as they are', () => {
    const loaded = start();
    const others = (): unknown[] => [
      loaded.type('Base', 'base'), loaded.exportsOf('base/index.ts'), loaded.type('A').interfaces[0].declaration,
      loaded.type('Other', 'other').loadClass(), loaded.needs('Other', 'other')[0], loaded.exportsOf('other/a.ts').Shared,
    ];
    const before = others();
    renew(loaded, 'p');
    others().forEach((each, index) => expect(each).toBe(before[index]));
    expect(loaded.needs('A')[1]).toBe(loaded.needs('Other', 'other')[0]);
  });

  test('gives its new types to an importer that is renewed with it', () => {
    const loaded = start();
    const greeter = loaded.type('A').interfaces[0].declaration;
    renew(loaded, 'p', 'base');
    expect(loaded.problems()).toEqual([]);
    expect(loaded.type('A').interfaces[0].declaration).not.toBe(greeter);
  });

  test('leaves nothing of its old code reachable', async () => {
    const loaded = start();
    const old = use(loaded).map((each) => new WeakRef(each));
    loaded.exportsOf('other/a.ts');
    renew(loaded, 'p');
    use(loaded);
    // A weak reference holds until the turn that made it is over.
    await nextTurn();
    collectGarbage();
    expect(old.map((each) => each.deref() !== undefined)).toEqual(old.map(() => false));
    expect(loaded.names()).toEqual(['A']);
  });
});

test('a removed plugin owns no file, and cannot be read or imported', () => {
  const loaded = new Loaded(join(scratch(FILES), 'plugins'));
  const { loader, folder } = loaded;
  for (const id of ['p', 'base']) loader.removePlugin(id);
  expect(loader.ownerOf(join(folder, 'base/index.ts'))).toBeUndefined();
  expect(() => loader.readPlugin('base')).toThrow('has not been added');
  loader.addPlugin({ id: 'p', location: join(folder, 'p') });
  expect(loader.readPlugin('p').unresolved.map(({ name }) => name)).toEqual(['base']);
});

test('a plugin cannot be removed while it is being compiled', async () => {
  const { loader } = new Loaded(scratch());
  loader.addPlugin({ id: 'p', location: scratch({ 'a.ts': bean('A') }) });
  const reading = loader.readPluginInParallel('p');
  expect(() => loader.removePlugin('p')).toThrow('still being read');
  await reading;
  loader.removePlugin('p');
});
