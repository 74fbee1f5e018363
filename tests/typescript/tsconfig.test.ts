import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { settledStampOf } from '../../container/source/cache/source-cache';
import { bean, Loaded } from '../source/loaded';
import { scratch, writeFiles, type Files } from '../support/scratch';
import { pluginWith, resultByTsc, resultOf, tsconfig, warningsOf } from './plugin';

const WORDS = { 'src/main.ts': "export { word as result } from '@/words';", 'src/words.ts': "export const word = 'found';" };
const paths = (target: string): object => ({ paths: { '@/*': [target] } });

describe('paths', () => {
  test.each<[string, Files]>([
    ['${configDir}', { 'tsconfig.json': tsconfig(paths('${configDir}/src/*')) }],
    ['${configDir} in a base', {
      'tsconfig.json': '{ "extends": "./config/base" }', 'config/base.json': tsconfig(paths('${configDir}/src/*')),
    }],
    ['a path from the folder of a base', {
      'tsconfig.json': '{ "extends": "./config/base.json" }', 'config/base.json': tsconfig(paths('../src/*')),
    }],
    ['the baseUrl of a base', {
      'tsconfig.json': tsconfig(paths('*'), { extends: './base.json' }), 'base.json': tsconfig({ baseUrl: 'src' }),
    }],
    ['a base beside one that is absent', {
      'tsconfig.json': '{ "extends": ["house-style/tsconfig.json", "./aliases.json"] }', 'aliases.json': tsconfig(paths('./src/*')),
    }],
    ['bases that extend each other', {
      'tsconfig.json': '{ "extends": "./base.json" }', 'base.json': tsconfig(paths('./src/*'), { extends: './tsconfig.json' }),
    }],
    ['a base that a package exports', {
      'tsconfig.json': '{ "extends": "style/strict" }',
      'node_modules/style/package.json': '{ "exports": { "./strict": "./configs/a.json" } }',
      'node_modules/style/configs/a.json': tsconfig(paths('${configDir}/src/*')),
    }],
    ['the longest pattern', { 'tsconfig.json': tsconfig({ paths: { '*': ['./other/*'], '@/*': ['./none/*', './src/*'] } }) }],
    ['a referenced tsconfig', {
      'tsconfig.json': '{ "files": [], "references": [{ "path": "./tsconfig.main.json" }] }',
      'tsconfig.main.json': tsconfig(paths('./src/*'), { include: ['src'] }),
    }],
    ['the referenced tsconfig that does not exclude the file', {
      'tsconfig.json': '{ "files": [], "references": [{ "path": "./gone" }, { "path": "./page" }, { "path": "./tsconfig.main.json" }] }',
      'page/tsconfig.json': tsconfig(paths('./*'), { include: ['../src'], exclude: ['../src/main.ts'] }),
      'page/words.ts': "export const word = 'of the page';",
      'tsconfig.main.json': tsconfig(paths('./src/*'), { files: ['src/main.ts'] }),
    }],
  ])('are found through %s', (_how, files) => {
    expect(resultOf(pluginWith({ ...WORDS, ...files }))).toBe('found');
  });

  test('of a jsconfig.json apply to JavaScript', () => {
    const folder = pluginWith({
      'jsconfig.json': tsconfig(paths('./src/*')), 'src/main.js': WORDS['src/main.ts'], 'src/words.js': WORDS['src/words.ts'],
    });
    expect(resultOf(folder)).toBe('found');
  });
});

const RUNTIME = {
  'node_modules/markup/index.js': "exports.createElement = (tag, { key }) => ['createElement', tag, key];",
  'node_modules/markup/jsx-runtime.js':
    "exports.jsx = exports.jsxs = (tag, { children }) => ['jsx', tag, children]; exports.Fragment = 'F';",
  'node_modules/markup/jsx-dev-runtime.js': "exports.jsxDEV = (tag, { children }) => ['dev', tag, children]; exports.Fragment = 'F';",
  'src/h.ts': "export const h = (tag: unknown, _: unknown, child: unknown) => ['h', tag, child]; export const Group = 'G';",
};
const AUTOMATIC = { jsx: 'react-jsx', jsxImportSource: 'markup' };
const MARKUP = "import { h, Group } from './h';\nexport const result = <><b>bold</b></>;";

describe('JSX', () => {
  test.each<[string, object, string]>([
    ['jsxImportSource', AUTOMATIC, MARKUP],
    ['react-jsxdev', { ...AUTOMATIC, jsx: 'react-jsxdev' }, MARKUP],
    ['jsxFactory', { jsx: 'react', jsxFactory: 'h', jsxFragmentFactory: 'Group' }, MARKUP],
    ['@jsx', { jsx: 'react' }, `/** @jsx h */\n/** @jsxFrag Group */\n${MARKUP}`],
    ['@jsxImportSource', { jsx: 'react-jsx' }, `/** @jsxImportSource markup */\n${MARKUP}`],
    ['@jsxRuntime', AUTOMATIC, `/** @jsxRuntime classic */\n/** @jsx h */\n/** @jsxFrag Group */\n${MARKUP}`],
    ['a key after a spread', AUTOMATIC, 'const more = {};\nexport const result = <b {...more} key="k" />;'],
  ])('with %s is what tsc makes of it', (_how, options, code) => {
    const folder = pluginWith({ ...RUNTIME, 'tsconfig.json': tsconfig(options), 'src/main.tsx': code });
    expect(resultOf(folder)).toEqual(resultByTsc(folder));
  });

  test('needs its runtime at start, as any import does', () => {
    const folder = pluginWith({ 'tsconfig.json': tsconfig(AUTOMATIC), 'src/main.tsx': bean('A', '{\n  go() { return <b />; }\n}') });
    expect(new Loaded(folder).contents.p.unresolved).toMatchObject([{ name: 'markup', position: { line: 3 } }]);
  });

  test('needs the module of its factory at start', () => {
    const code = `import { h } from 'markup';\n${bean('A', '{ go() { return <b />; } }')}`;
    const folder = pluginWith({ 'tsconfig.json': tsconfig({ jsx: 'react', jsxFactory: 'h' }), 'src/main.tsx': code });
    expect(new Loaded(folder).contents.p.unresolved).toMatchObject([{ name: 'markup', position: { line: 1 } }]);
  });
});

describe('a const enum that is only declared', () => {
  const LEVEL = 'const enum Level { Low = 1, Mid, High = Mid << 2, Name = "n" }';
  const USE = 'export const result = [Level.Low, Level.Mid, Level.High, Level["Name"], Level.Low.toFixed(1)];';
  test.each<[string, Files]>([
    ['in a declaration file', { 'src/main.ts': `import { Level } from './levels'; ${USE}`, 'src/levels.d.ts': `export declare ${LEVEL}` }],
    ['in a source file', { 'src/main.ts': `import { Level } from './levels'; ${USE}`, 'src/levels.ts': `export declare ${LEVEL}` }],
    ['beside JavaScript', {
      'src/main.ts': `import { Level, one } from './levels'; one(); ${USE}`,
      'src/levels.d.ts': `export declare ${LEVEL}`,
      'src/levels.js': 'exports.one = () => 1;',
    }],
    ['behind re-exports', {
      'src/main.ts': `import { Level } from './all'; ${USE}`,
      'src/all.ts': "export * from './some';",
      'src/some.ts': "export { Level } from './levels';",
      'src/levels.d.ts': `export declare ${LEVEL}`,
    }],
    ['in a namespace', {
      'src/main.ts': `import * as all from './levels'; ${USE.replaceAll('Level', 'all.Log.Level')}`,
      'src/levels.d.ts': `export declare namespace Log { ${LEVEL} }`,
    }],
    ['in a package', {
      'src/main.ts': `import { Level, one } from 'log'; one(); ${USE}`,
      'node_modules/log/package.json': '{ "types": "types/index.d.ts" }',
      'node_modules/log/index.js': 'module.exports = Object.freeze({ one: () => 1 });',
      'node_modules/log/types/index.d.ts': "export * from './levels.js';",
      'node_modules/log/types/levels.d.ts': `export declare ${LEVEL}`,
    }],
    ['as a global', { 'src/main.ts': USE, 'types/levels.d.ts': `declare ${LEVEL}` }],
    ['in declare global', { 'src/main.ts': USE, 'src/levels.d.ts': `export {}; declare global { ${LEVEL} }` }],
  ])('has its values %s', (_where, files) => {
    expect(resultOf(pluginWith(files))).toEqual([1, 2, 8, 'n', '1.0']);
  });

  test('has its new values after an edit, in a file that is not compiled again', () => {
    const folder = pluginWith({ 'src/main.ts': `import { Level } from './levels'; ${USE}`, 'src/levels.d.ts': `export declare ${LEVEL}` });
    const cache = scratch();
    resultOf(folder, cache);
    writeFiles(folder, { 'p/src/levels.d.ts': `export declare ${LEVEL.replace('1', '3')}` });
    expect(resultOf(folder, cache)).toEqual([3, 4, 16, 'n', '3.0']);
  });

  test('does not hide a global that is missing, or one that exists', () => {
    expect(() => resultOf(pluginWith({ 'src/main.ts': USE }))).toThrow('Level is not defined');
    expect(resultOf(pluginWith({ 'src/main.ts': 'export const result = DOMException.ABORT_ERR;' }))).toBe(20);
  });
});

describe('warnings', () => {
  const BASE = 'export class Base { name = "base"; set size(value: number) {} }';
  const fields = (options: object, members: string): string[] => warningsOf(pluginWith({
    'tsconfig.json': tsconfig(options),
    'src/base.ts': BASE,
    'src/main.ts': `import { Base } from './base';\n${bean('A', `extends Base {\n${members}\n}`)}`,
  }));

  test.each([
    'name!: string;', 'size = 1;', 'twice = this.count * 2; constructor(readonly count: number) { super(); }',
  ])('name "%s", which would differ if fields were defined', (member) => {
    expect(fields({ target: 'es2022' }, member)).toEqual(['fields-are-assigned p/src/main.ts:4']);
    expect(fields({ target: 'es2021' }, member)).toEqual([]);
    expect(fields({ target: 'esnext', useDefineForClassFields: false }, member)).toEqual([]);
  });

  test.each([
    'declare name: string;', 'name = "own";', 'other?: string;',
    'twice = () => this.count * 2; constructor(readonly count: number) { super(); }',
  ])('leave "%s" alone', (member) => {
    expect(fields({ useDefineForClassFields: true }, member)).toEqual([]);
  });

  test('name an import that verbatimModuleSyntax would keep, if its module does something', () => {
    expect(warningsOf(pluginWith({
      'tsconfig.json': tsconfig({ verbatimModuleSyntax: true }),
      'src/main.ts': `import { type A } from './quiet';\nimport { type B } from './loud';\n${bean('Main')}`,
      'src/quiet.ts': 'export class A {}',
      'src/loud.ts': 'export class B {}\nconsole.log("loaded");',
    }))).toEqual(['import-dropped p/src/main.ts:2']);
  });

  test('name an absent base only where it would have had a say', () => {
    const withCode = (code: string): string[] => warningsOf(pluginWith({ 'tsconfig.json': '{ "extends": "style" }', 'src/main.ts': code }));
    expect(withCode(bean('A'))).toEqual([]);
    expect(withCode(`const mark = () => {};\n${bean('A', '{\n@mark go() {} }')}`)).toEqual(['tsconfig-base-missing p/src/main.ts:4']);
  });

  test('name a tsconfig that cannot be read, and the plugin runs without it', () => {
    const folder = pluginWith({ 'tsconfig.json': '{\n  "compilerOptions": nothing }', 'src/main.ts': 'export const result = 1;' });
    expect(warningsOf(folder)).toEqual(['invalid-tsconfig p/tsconfig.json:2']);
    expect(resultOf(folder)).toBe(1);
  });
});

describe('with a cache', () => {
  const CLASSIC = tsconfig({ jsx: 'react', jsxFactory: 'h', jsxFragmentFactory: 'Group' });
  /** A digest is stored only for files whose stamps can be trusted. */
  const settled = (folder: string, last: string): Promise<unknown> =>
    vi.waitUntil(() => settledStampOf(statSync(join(folder, 'p', last))), 10_000);
  async function started(files: Files): Promise<{ folder: string; cache: string }> {
    const [folder, cache] = [pluginWith({ ...RUNTIME, 'src/main.tsx': MARKUP, ...files }), scratch()];
    for (const name of ['src/h.ts', 'src/main.tsx', ...Object.keys(files)]) await settled(folder, name);
    warningsOf(folder, cache);
    return { folder, cache };
  }

  test.each<[string, Files, Files]>([
    ['an edit of the tsconfig', { 'tsconfig.json': CLASSIC }, { 'tsconfig.json': tsconfig(AUTOMATIC) }],
    ['an edit of a base', { 'tsconfig.json': '{ "extends": "./base.json" }', 'base.json': CLASSIC }, { 'base.json': tsconfig(AUTOMATIC) }],
    ['a first tsconfig', {}, { 'tsconfig.json': tsconfig(AUTOMATIC) }],
    ['a nearer tsconfig', { 'tsconfig.json': CLASSIC }, { 'src/tsconfig.json': tsconfig(AUTOMATIC) }],
    ['a new base', { 'tsconfig.json': '{ "extends": "style" }' }, { 'node_modules/style/tsconfig.json': tsconfig(AUTOMATIC) }],
  ])('the next start notices %s', async (_what, before, edit) => {
    const { folder, cache } = await started(before);
    writeFiles(join(folder, 'p'), edit);
    expect(resultOf(folder, cache)).toEqual(['jsx', 'F', ['jsx', 'b', 'bold']]);
  });

  test('the next start notices that a tsconfig has gone', async () => {
    const { folder, cache } = await started({ 'tsconfig.json': CLASSIC, 'src/tsconfig.json': tsconfig(AUTOMATIC) });
    rmSync(join(folder, 'p/src/tsconfig.json'));
    expect(resultOf(folder, cache)).toEqual(['h', 'G', ['h', 'b', 'bold']]);
  });

  test('an edit that changes no setting compiles nothing', async () => {
    const { folder, cache } = await started({ 'tsconfig.json': tsconfig(AUTOMATIC) });
    writeFiles(folder, { 'p/tsconfig.json': tsconfig({ ...AUTOMATIC, noUnusedLocals: true }) });
    expect(new Loaded(folder, { cacheDirectory: cache }).loader.compiledFiles).toEqual([]);
  });

  test('a warm start gives the same warnings', async () => {
    const code = bean('A', '{ twice = this.count * 2; constructor(readonly count: number) {} }');
    const files = { 'tsconfig.json': tsconfig(AUTOMATIC, { extends: './base.json' }), 'base.json': '[', 'src/a.ts': code };
    const { folder, cache } = await started(files);
    expect(warningsOf(folder, cache)).toEqual(['invalid-tsconfig p/base.json:1']);
    writeFiles(folder, { 'p/base.json': '// Nothing yet.' });
    await settled(folder, 'base.json');
    expect(warningsOf(folder, cache)).toEqual(['fields-are-assigned p/src/a.ts:2']);
    expect(warningsOf(folder, cache)).toEqual(['fields-are-assigned p/src/a.ts:2']);
  });
});
