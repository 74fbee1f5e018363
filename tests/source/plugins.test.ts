import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scratch } from '../support/scratch';
import { bean, load, Loaded } from './loaded';

describe('what is scanned', () => {
  test('src if there is one, else the folder, less node_modules, dot-files, tests, declarations and compiled twins', () => {
    const skipped = [
      'node_modules/x/index.ts',
      '.hidden/a.ts',
      '._a.ts',
      'a.test.ts',
      'a.spec.js',
      'tests/a.ts',
      'a.d.ts',
      'a.ts~',
      'a.js',
    ];
    const loaded = load(
      {
        ...Object.fromEntries(skipped.map((name) => [`p/${name}`, bean('Skipped')])),
        'p/a.ts': bean('A'),
        'q/outside.ts': bean('Skipped'),
        'q/src/a.ts': bean('A'),
        'r/one/a.ts': bean('A'),
        'r/two.ts': bean('B'),
        'r/src/a.ts': bean('Skipped'),
      },
      { manifests: { r: { scan: ['one', 'two.ts', './one'] } } },
    );
    expect(['p', 'q', 'r'].map((id) => loaded.names(id))).toEqual([['A'], ['A'], ['A', 'B']]);
  });

  test('links are followed once, and dead links and loops are survived', () => {
    const elsewhere = scratch({
      'real/a.ts': `import { n } from 'dep'; export const got = n; ${bean('A')}`, 'common/s.ts': bean('Shared'),
      'real/node_modules/.pnpm/dep@1/node_modules/dep/index.js': "exports.n = require('inner');",
      'real/node_modules/.pnpm/dep@1/node_modules/inner/index.js': 'module.exports = 7;',
    });
    const folder = scratch();
    const links = {
      dead: 'nowhere',
      loop: 'loop',
      up: '..',
      self: '.',
      'twin.ts': 'a.ts',
      shared: '../common',
      'node_modules/dep': '.pnpm/dep@1/node_modules/dep',
    };
    for (const [name, target] of Object.entries(links)) symlinkSync(target, join(elsewhere, 'real', name));
    symlinkSync(join(elsewhere, 'real'), join(folder, 'p'));
    const loaded = new Loaded(folder);
    expect([loaded.names(), loaded.problems()]).toEqual([['A', 'Shared'], []]);
    expect(loaded.loader.findClasses(join(folder, 'p'))).toEqual(loaded.loader.pluginClasses('p'));
    expect(loaded.exportsOf('p/a.ts')).toMatchObject({ got: 7, A: loaded.type('A').loadClass() });
  });

  test('source reads the same with a BOM, CRLF, UTF-16 or Windows-1252, and in any folder', () => {
    const source = `\nexport const word = 'é€';\n${bean('A')}`;
    const forms = {
      bom: `\uFEFF${source}`, crlf: source.replaceAll('\n', '\r\n'), cr: source.replaceAll('\n', '\r'), '书 #%[1] $&': source,
      utf16: Buffer.from(`\uFEFF${source}`, 'utf16le'), ansi: Buffer.from(source.replace('€', '\x80'), 'latin1'),
    };
    const loaded = load(Object.fromEntries(Object.entries(forms).map(([id, text]) => [`${id}/a.ts`, text])));
    for (const id of Object.keys(forms)) {
      expect([id, loaded.type('A', id).position?.line, loaded.exportsOf(`${id}/a.ts`).word]).toEqual([id, 4, 'é€']);
    }
  });

  test('a pattern narrows a scan', () => {
    const { loader, folder } = load({ 'p/a.ts': bean('A'), 'p/jobs/b-job.ts': bean('B') });
    expect(loader.findClasses(join(folder, 'p'), '**/*-job.ts').map(({ className }) => className)).toEqual(['B']);
  });
});

describe('what reading tells', () => {
  test('imports of plugins count also for a type and from a file outside the scan, and missing packages only where they would run', () => {
    const { contents } = load({
      'api.ts': 'export interface I {}', 'extra.ts': 'export {};', 'far.ts': 'export {};',
      'p/src/a.ts': `import type { I } from 'api'; import '../lib/b';\nimport { x } from 'absent/sub'; import { T } from 'types-only';
        x(() => import('extra'), () => import('maybe')); ${bean('A')}`,
      'p/lib/b.ts': "\n\nimport 'far';",
      'p/src/view/page.ts': "import { call } from 'beanhost/view'; import './style.css'; import 'chart'; await call();",
    });
    const brief = ({ name, position, optional }: any): string => `${name}:${position.line}${optional ? '?' : ''}`;
    expect(contents.p.imports.map(brief)).toEqual(['api:1', 'extra:3?', 'far:3']);
    expect([contents.p.unresolved.map(brief), contents.p.problems]).toEqual([['absent:2', 'maybe:3?'], []]);
  });

  test.each([
    ['a syntax error', `${bean('A')}\nconst x = (;`, 'syntax-error p/a.ts:4'],
    ['a file that is cut off', `${bean('A', '{\n  run() {')}`.trimEnd(), 'syntax-error p/a.ts:3'],
    ['a name that is declared twice', `${bean('A')}interface I {}\nlet a = 1;\nlet a = 2;`, 'syntax-error p/a.ts:5'],
    ['a bad regular expression', `${bean('A')}\nconst r = /(/;`, 'syntax-error p/a.ts:4'],
    ['an import of a missing file', `${bean('A')}import './gone';`, 'module-not-found p/a.ts:3'],
    ['a file past the size limit', `${bean('A')}//${'x'.repeat(9 * 2 ** 20)}`, 'file-too-large p/a.ts:1'],
  ])('%s is found with its line though nothing runs', (_kind, source, problem) => {
    expect(load({ 'p/a.ts': source }).problems()).toEqual([problem]);
  });

  test("a script that cannot hold a bean may be anything, as long as no bean's module imports it", () => {
    const files = { 'p/vendor.js': '<% template %>', 'p/a.ts': bean('A') };
    expect([load(files).problems(), load(files).names()]).toEqual([[], ['A']]);
    expect(load({ ...files, 'p/a.ts': `import './vendor'; ${bean('A')}` }).problems()).toEqual(['syntax-error p/vendor.js:1']);
  });

  test('a scan path or an entry that is not in the plugin is named', () => {
    const loaded = load({ 'p/a.ts': '', 'q/a.ts': '' }, { manifests: { p: { scan: ['../q'] }, q: { entry: 'dist/index.js' } } });
    expect([loaded.problems('p'), loaded.problems('q')]).toEqual([
      ['source-not-found p/package.json:1'],
      ['source-not-found q/package.json:1'],
    ]);
  });
});

describe('nesting', () => {
  const shapes: Record<string, (n: number) => string> = {
    brackets: (n) => `x = ${'(['.repeat(n / 2)}1${'])'.repeat(n / 2)}`,
    functions: (n) => `${'f(() => {'.repeat(n / 3)}${'})'.repeat(n / 3)}`,
    templates: (n) => `x = ${'`${'.repeat(n)}1${'}`'.repeat(n)}`,
    arrows: (n) => `x = ${'a => '.repeat(n)}1`,
    generics: (n) => `let x: ${'Map<a, '.repeat(n)}b${'>'.repeat(n)}`,
    sums: (n) => `const x = 1${'\n + 1'.repeat(n * 5)}`,
    calls: (n) => `x = a${'.b()'.repeat(n * 2)}`,
    conditionals: (n) => `x = ${'a ? b : '.repeat(n * 2)}c`,
    assignments: (n) => `${'a = '.repeat(n * 5)}1`,
    prefixes: (n) => `x = ${'typeof !'.repeat(n * 2)}a`,
    constructions: (n) => `x = ${'new '.repeat(n * 2)}A`,
    branches: (n) => `if (a) b;${' else if (a) b;'.repeat(n)}`,
    bodies: (n) => `${'while (a) '.repeat(n)};`,
    labels: (n) => `${Array.from({ length: n * 2 }, (_, index) => `a${index}:`).join('')};`,
    'array types': (n) => `interface I { a: b${'[]'.repeat(n * 5)} }`,
  };

  test.each(Object.keys(shapes))('%s within the limit are read, and far past it are refused', (shape) => {
    const loaded = load({ 'p.ts': shapes[shape](480), 'deep.ts': shapes[shape](30_000) });
    expect(loaded.problems()).toEqual([]);
    expect(loaded.contents.deep.problems.map(({ code }) => code)).toEqual(['source-too-deep']);
  });

  test('long flat code, and brackets in text, are not nesting', () => {
    const many = (text: string): string => text.repeat(4000);
    const source = `const a = '${many('(')}', b = \`${many('[')}\`, c = /${many('\\(')}/; // ${many('{')}\n` +
      `${many('f(a < b)\n')}${many('if (a) { b } ')} x = [${many('-1, ')}]`;
    expect(load({ 'p.ts': source }).problems()).toEqual([]);
  });
});
