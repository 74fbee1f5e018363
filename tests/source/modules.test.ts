import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Component } from 'beanhost';
import { describe, expect, test } from 'vitest';
import { positionInStack } from '../../container/base/errors/thrown';
import { compileForBrowser } from '../../main/workbench/browser-module';
import { bean, load, Loaded, thrownBy } from './loaded';

describe('running', () => {
  test('a module runs once, and importing only a type does not run it', () => {
    const loaded = load({
      'p/a.ts': `import { B } from './b'; import { n } from './c'; ran('a' + n); ` +
        `${bean('A', '{ constructor(b: B, later: Later) {} }')} class Later {}`,
      'p/b.ts': "ran('b'); export class B {}",
      'p/c.ts': "ran('c'); export const n = 1;",
    });
    loaded.type('A').loadClass();
    loaded.exportsOf('p/c.ts');
    expect(loaded.ran).toEqual(['c', 'a1']);
  });

  test('a module that throws, even null, throws the same again and does not run twice', () => {
    const loaded = load({ 'p.ts': `ran(1); ${bean('A')} throw null;` });
    expect([1, 2].map(() => thrownBy(() => loaded.type('A').loadClass()))).toEqual([null, null]);
    expect(loaded.ran).toEqual([1]);
  });

  test("stack traces point at the author's lines", () => {
    const loaded = load({
      'p/a.ts': `#!/usr/bin/env node\ninterface I {\n}\n` +
        `${bean('A', '{\n  field = fail();\n}')}function fail(): never {\n\n  throw new Error('no');\n}`,
      'p/b.js': "\n\nthrow new Error('no');",
    });
    const { stack } = thrownBy(() => new (loaded.type('A').loadClass() as any)());
    expect(stack.match(/a\.ts:\d+/g)).toEqual(['a.ts:10', 'a.ts:6']);
    expect(positionInStack(thrownBy(() => loaded.exportsOf('p/b.js')).stack)).toEqual({
      file: join(loaded.folder, 'p/b.js'),
      line: 3,
      column: 7,
    });
  });

  test.each(['A', 'B', 'C'])('files that import each other work when %s is needed first', (first) => {
    const loaded = load({
      'p/index.ts': "export * from './a'; export * from './b'; export * from './c';",
      'p/a.ts': "import { C } from './index'; export class A { static make() { return new C(); } }",
      'p/b.ts': "import { A } from './index'; export class B extends A {}",
      'p/c.ts': "import { B } from './index'; export class C extends B {}",
    });
    expect((loaded.type(first).loadClass() as any).make()).toBeInstanceOf(loaded.type('B').loadClass());
  });

  test('JSON, import.meta, private imports, import() and new syntax work', async () => {
    const loaded = load({
      'p/package.json': '{ "imports": { "#lib/*": "./lib/*.js" } }',
      'p/data #1 %20.json': '\uFEFF{ "n": 1 }',
      'p/lib/x.ts': 'export const x = 2;',
      'p/a.ts': `import data from './data #1 %20.json' with { type: 'json' }; import { x } from '#lib/x';
        import path = require('node:path');
        import { fileURLToPath } from 'node:url'; import { createRequire } from 'node:module';
        const __filename = fileURLToPath(import.meta.url); const require = createRequire(import.meta.url);
        function use() { using thing = { [Symbol.dispose ?? Symbol.for('Symbol.dispose')]() { ran('disposed'); } }; }
        use();
        export const all = [data.n, x, import.meta.url, import.meta.dirname, path.basename(__filename), typeof require('fs')];
        export const later = (name: string) => Promise.all([import('./lib/x'), import(name)]);`,
    });
    const { all, later } = loaded.exportsOf('p/a.ts');
    expect(all).toEqual([1, 2, pathToFileURL(join(loaded.folder, 'p/a.ts')).href, join(loaded.folder, 'p'), 'a.ts', 'object']);
    expect((await later('./lib/x')).map(({ x }: any) => x)).toEqual([2, 2]);
    expect([loaded.ran, loaded.problems()]).toEqual([['disposed'], []]);
  });

  test('a transformer changes the modules that have not run, until it is taken away', () => {
    const loaded = load({ 'p/a.ts': "export const word = 'old';", 'p/b.ts': "export const word = 'old';" });
    const remove = loaded.loader.addTransformer({ transformSource: (source) => source.replace('old', 'new') });
    expect(loaded.exportsOf('p/a.ts').word).toBe('new');
    remove();
    expect(loaded.exportsOf('p/b.ts').word).toBe('old');
  });

  test('Electron is not touched outside Electron, and using it says so', () => {
    const loaded = load({
      'p.ts':
        "import { app, BrowserWindow } from 'electron';\nexport class A { window?: BrowserWindow; name() { return app.name; } }",
    });
    expect(loaded.fieldTypes('A')).toEqual({ window: 'BrowserWindow' });
    expect(loaded.failure(() => new (loaded.type('A').loadClass() as any)().name())).toBe('no-electron p.ts:2');
  });

  test("a page's TypeScript becomes an ES module with its imports rewritten", () => {
    const { folder } = load({
      'p/page.ts': "import { call, type T } from 'beanhost/view';\nconst n: number = await call(import('./b'));",
    });
    const code = compileForBrowser(join(folder, 'p/page.ts'), (specifier) => `/${specifier}`);
    expect(code).toContain('import { call } from "/beanhost/view";\nconst n = await call(import("/./b"));');
  });
});

describe('dependencies', () => {
  const esmOnly = (version: string): Record<string, string> => ({
    'package.json': '{ "type": "module", "exports": { ".": { "import": "./main.js" } } }',
    'main.js': "export * from './version.js'; import old from 'old'; export default old; ran('dep');",
    'version.js': `export const version = '${version}';`,
    'node_modules/old/index.js': "with ({ a: 'sloppy' }) module.exports = a; try { require('absent'); } catch (e) { ran(e.code); }",
  });
  const under = (folder: string, files: Record<string, string>): Record<string, string> =>
    Object.fromEntries(Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]));

  test('each plugin has its own version, even of an ES module with only an import condition', () => {
    const user = "import old, { version } from 'dep'; export const got = [version, old];";
    const loaded = load({
      ...under('p/node_modules/dep', esmOnly('1')),
      ...under('q/node_modules/dep', esmOnly('2')),
      'p/a.ts': user,
      'q/a.ts': user,
    });
    expect([loaded.exportsOf('p/a.ts').got, loaded.exportsOf('q/a.ts').got]).toEqual([
      ['1', 'sloppy'],
      ['2', 'sloppy'],
    ]);
    expect(loaded.ran).toEqual(['MODULE_NOT_FOUND', 'dep', 'MODULE_NOT_FOUND', 'dep']);
    expect(loaded.loader.ownerOf(join(loaded.folder, 'q/node_modules/dep/main.js'))).toBe('q');
  });

  test('a dependency with top-level await is refused by import, and loaded by import()', async () => {
    const loaded = load({
      'p/node_modules/slow/package.json': '{ "type": "module" }',
      'p/node_modules/slow/index.js': '\nexport const n = await Promise.resolve(1);',
      'p/node_modules/old/index.js': "module.exports = () => import('slow');",
      'p/a.ts': "export { n } from 'slow';",
      'p/b.ts': "import old from 'old'; export const later = () => Promise.all([import('slow'), old()]);",
    });
    expect(loaded.failure(() => loaded.exportsOf('p/a.ts'))).toBe('top-level-await p/node_modules/slow/index.js:2');
    expect((await loaded.exportsOf('p/b.ts').later()).map(({ n }: any) => n)).toEqual([1, 1]);
  });

  test("imports go to beanhost, then a declared plugin, then the plugin's own packages, then any plugin", () => {
    const own = (name: string): Record<string, string> => ({ [`p/node_modules/${name}/index.js`]: "exports.from = 'package';" });
    const loaded = load(
      {
        ...own('beanhost'),
        ...own('declared'),
        ...own('both'),
        'declared.ts': "export const from = 'plugin';",
        'both.ts': "export const from = 'plugin';",
        'any/src/index.ts': "export const from = 'plugin';",
        'p/a.ts': `import * as a from 'declared'; import * as b from 'both'; import * as c from 'any'; export { Component } from 'beanhost';
        export const from = [a.from, b.from, c.from];`,
    }, { manifests: { p: { dependencies: ['declared'] } } });
    expect(loaded.exportsOf('p/a.ts')).toMatchObject({ Component, from: ['plugin', 'package', 'plugin'] });
    expect(loaded.contents.p.imports.map(({ name }) => name)).toEqual(['declared', 'any']);
  });
});

describe('JavaScript', () => {
  test('a file that calls decorators is run and reflected on, and no other file is', () => {
    const loaded = load({
      'p/a.js': "const { Component } = require('beanhost'); ran('a');\nclass Hidden {}\nComponent()(Hidden); class Plain {}",
      'p/b.mjs': "import { Service } from 'beanhost'; ran('b'); export class B {} Service('named')(B);",
      'p/c.js': "const { ContainerError } = require('beanhost'); ran('c'); class C {} module.exports = { C };",
      'p/d.js': "ran('d'); class D {} [D].forEach((each) => console.log(each)());",
      'p/e.js': "import { Component } from 'beanhost'; ran('e'); @Component() export class E {}",
      'p/f.js':
        "const b = require('beanhost'); ran('f'); function bean(type) { const mark = b.Component(); mark(type); } bean(class F {});",
      'p/g.ts': "import { Component } from 'beanhost'; ran('g'); class G {} Component()(G);",
    });
    expect([loaded.names(), loaded.ran]).toEqual([['Hidden', 'B', 'C', 'E', 'F', 'G'], ['a', 'b', 'f', 'g']]);
    expect(loaded.type('Hidden')).toMatchObject({ owner: 'p', position: { line: 2 }, annotationNames: ['Component'] });
    expect(loaded.type('E').declaresInterfaces).toBe(false);
    expect(loaded.loader.types.of(loaded.exportsOf('p/e.js').E)).toBe(loaded.type('E'));
  });

  test('a large script with no sign of a bean is not parsed, and can still be imported', () => {
    const loaded = load({ 'p/vendor.js': `export const n = 1; //${'x'.repeat(300_000)}`, 'p/a.ts': "export { n } from './vendor';" });
    expect(loaded.loader.compiledFiles).toEqual([join(loaded.folder, 'p/a.ts')]);
    expect(loaded.exportsOf('p/a.ts').n).toBe(1);
  });

  test('a minified entry gives the classes that it decorates, and TypeScript can import its classes and annotations', () => {
    const loaded = new Loaded(load({
      'min/dist/index.js': `(()=>{var e=require("beanhost"),t=class{},n=class{};e.Component("one")(t),e.Component("two")(n),
        module.exports={Store:t,Job:e.defineAnnotation("Job",e.Component())}})();`,
      'p.ts': "import { Store, Job } from 'min'; @Job() export class A { constructor(store: Store) {} }",
    }).folder, { manifests: { min: { entry: 'dist/index.js' } } });
    const classes = loaded.loader.pluginClasses('min');
    expect(classes.map((each) => each.getAnnotationAttributes(Component)?.value)).toEqual(['one', 'two']);
    expect([loaded.needs('A')[0] === classes[0], loaded.type('A').isAnnotated(Component)]).toEqual([true, true]);
  });
});

test.each(['var', 'let'])("a module's own %s may have the name of one of CommonJS's, and starts empty", (keyword) => {
  const loaded = load({ 'p/a.ts': `${keyword} __dirname: unknown;\nexport const seen = typeof __dirname;` });
  expect(loaded.exportsOf('p/a.ts').seen).toBe('undefined');
});
