import { SourceMap, type SourceMapPayload, type SourceMapping } from 'node:module';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { foldData } from '../../container/source/parsing/fold-data';
import { transform } from '../../container/source/parsing/swc';
import { Mappings } from '../../container/source/running/mappings';
import { runCli, TestHome, type CliResult } from '../support/cli';
import { bean, load, thrownBy } from './loaded';

const repeated = (count: number, make: (n: number) => string): string => Array.from({ length: count }, (_, n) => make(n)).join('');
const rows = (count: number): string => repeated(count, (n) => `{ id: ${n}, word: "w${n}", tags: [1, -2.5] },\n`);
const functions = (count: number): string => repeated(count, (n) => `function f${n}(a, b) { return a > ${n} ? a + b : b; }\n`);

describe('with a small heap', () => {
  const run = (home: TestHome, args: string[], megabytes = 64): Promise<CliResult> =>
    runCli([...args, '--no-bundled', '--home', home.path], { env: { NODE_OPTIONS: `--max-old-space-size=${megabytes}` } });
  const call = (home: TestHome, name: string, megabytes?: number): Promise<CliResult> => run(home, ['call', name, 'run'], megabytes);
  const BIG = bean('Big', `{
    async run() { return [size(), (await import('./other')).word, /big\\.[jt]s:\\d+/.exec(new Error().stack)[0]]; }
  }`);
  const OTHER = { 'p/other.ts': "export const word: string = 'ours';" };

  test.each([
    ['an array in TypeScript', 'ts', `const all = [${rows(30_000)}], size = () => all.length;`],
    ['an array in JavaScript', 'js', `const all = [${rows(30_000)}], size = () => all.length;`],
    ['an object', 'ts', `const all = {${repeated(30_000, (n) => `k${n}: [${n}, 'é', null, 1, 2],`)}}, size = () => Object.keys(all).length;`],
    ['rows with names and calls', 'ts', `enum K { A } const all = [${'[K.A, new Date(0), 1],'.repeat(30_000)}], size = () => all.length;`],
    ['many small tables', 'ts', `${repeated(300, (n) => `const t${n} = [${rows(100)}];`)} const size = () => t299.length * 300;`],
  ])('%s that would not fit as a syntax tree works, cached or not', async (_what, extension, data) => {
    const home = new TestHome({ ...OTHER, [`p/big.${extension}`]: BIG + data });
    for (const start of ['first', 'second']) {
      const { stdout, stderr } = await call(home, 'big');
      expect(stdout && JSON.parse(stdout), `${start} start: ${stderr}`).toEqual([30_000, 'ours', `big.${extension}:3`]);
    }
  });

  test('code that cannot fit fails only its plugin, and only until there is more memory', async () => {
    const home = new TestHome({
      ...OTHER,
      'good.ts': bean('Good', '{ run() { return 1; } }'),
      'p/big.ts': `${BIG}${functions(20_000)} const size = () => 0;`,
    });
    expect((await call(home, 'good')).stdout.trim()).toBe('1');
    const { stdout } = await run(home, ['check']);
    expect(stdout).toContain('not-enough-memory');
    expect(stdout).toContain(join('p', 'big.ts'));
    expect(stdout).toContain('--max-old-space-size');
    expect(JSON.parse((await call(home, 'big', 1024)).stdout)).toEqual([0, 'ours', 'big.ts:3']);
  });

  test("a dependency that cannot fit as a syntax tree still has its import() answered by the plugin's loader", async () => {
    const home = new TestHome({
      'p/user.ts': `import { run } from 'dep';\n${bean('User', '{ run() { return run(); } }')}`,
      'p/node_modules/dep/once.js': 'exports.mark = {};',
      'p/node_modules/dep/index.js': `${functions(20_000)}
        const named = { é: "import('x')", import(word) { return word; } };
        exports.run = async () => [(await import('./once.js')).mark === require('./once.js').mark, named.import(1), named.é];`,
    });
    const { stdout, stderr } = await call(home, 'user');
    expect(stdout && JSON.parse(stdout), stderr).toEqual([true, 1, "import('x')"]);
  });
});

describe('in a file whose data is left out of the syntax tree', () => {
  const DATA = `export const all = [${rows(10_000)}];\n`;

  test('what follows the data keeps its line', () => {
    const loaded = load({ 'p/a.ts': DATA + bean('A', '{ fail() { throw Error(); } }') });
    expect(loaded.type('A').position?.line).toBe(10_003);
    expect(thrownBy(() => new (loaded.exportsOf('p/a.ts').A)().fail()).stack).toContain('a.ts:10003:');
  });

  test.each([
    ['in the data', DATA.replace('id: 5000,', 'id: : 5000,'), 5001],
    ['after it', `${DATA}const = 1;`, 10_002],
  ])('a syntax error %s is reported at its line', (_where, source, line) => {
    expect(load({ 'p/a.ts': source }).problems()).toEqual([`syntax-error p/a.ts:${line}`]);
  });

  test('an import that only the data uses is still needed', () => {
    const source = `import { Kind } from './gone';\n${DATA.replace('id: 5000', 'id: Kind.A')}${bean('A')}`;
    expect(load({ 'p/a.ts': source }).problems()).toEqual(['module-not-found p/a.ts:1']);
  });

  test('a type that looks like data is read as a type', () => {
    const source = `${DATA}export type Wide = { ${repeated(10_000, (n) => `k${n}: 1, `)} };\n${bean('A', '{ constructor(wide: Wide) {} }')}`;
    expect(load({ 'p/a.ts': source }).needs('A')[0]?.fields).toHaveLength(10_000);
  });
});

describe('folding', () => {
  const folded = (source: string): string => foldData(source, 12).replace(/ +/g, ' ');

  test.each([
    ['x = [1, "two", { three: -3.5 }, /4/]', 'x = [...void[] ]'],
    ['x = [A.b, new C(1), d("e"), A.b, true]', 'x = [...void[A.b,new C(),d()] ]'],
    ['x = { a: 1000, b: 2000, c() {}, d: [1000, 2000, 3000].map(f) }', 'x = {...void[] , c() {}, d: [...void[] ].map(f) }'],
  ])('%s keeps only its names', (source, expected) => expect(folded(source)).toBe(expected));

  test.each([
    'x = [require("a-long-enough-name")]', 'x = [import("a-long-enough-name")]', 'x = [await somethingLongEnough]',
    'x = [decorateAsService(TheClass)]', 'x = [`${somethingLongEnough}`]', 'x = [function () { return 1; }]',
    'enum E { First, Second, Third, Fourth }', 'f(1000, 2000, 3000, 4000)', 'x = "[1000, 2000, 3000, 4000]"',
  ])('%s is left alone', (source) => expect(folded(source)).toBe(source));

  test('moves no byte and no line', () => {
    const source = 'x = ["é€",\n"😀",\n1000, 2000]';
    expect(Buffer.byteLength(foldData(source, 12))).toBe(Buffer.byteLength(source));
    expect(foldData(source, 12).split('\n')).toHaveLength(3);
  });
});

test("mappings lead where Node's own source maps do", () => {
  const { code, map } = transform(bean('A', `{\n${repeated(20, (n) => `m${n}(a: number) {\n return [a, ${n}]; }\n`)}}`), 'a.ts', {
    module: { type: 'commonjs' },
    sourceMaps: true,
  });
  const payload = JSON.parse(map!) as SourceMapPayload;
  const [ours, nodes] = [new Mappings(payload.mappings), new SourceMap(payload)];
  code.split('\n').forEach((text, line) => {
    for (let column = 0; column < text.length; column++) {
      const { originalLine, originalColumn = 0 } = nodes.findEntry(line, column) as Partial<SourceMapping>;
      const expected = originalLine === undefined ? undefined : { line: originalLine + 1, column: originalColumn + 1 };
      expect(ours.originalOf({ line: line + 1, column: column + 1 })).toEqual(expected);
    }
  });
});
