import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { inFolder } from '../discovery/found';
import { TestHome } from '../support/cli';
import { docFiles } from '../support/docs';
import { scratch, writeFiles, type Files } from '../support/scratch';
import { manifest, source, startHost, trace } from './plugins';

const LAZY = { 'p/package.json': manifest('p', { lazy: true }) };
/** A plugin whose bean `p:main` gives `result` from `go()`. */
const giving = (imports: string, result: string): Files =>
  ({ ...LAZY, 'p/src/main.ts': source(`${imports}\n@Component() export class Main { @Expose() go() { return ${result}; } }`) });

async function resultOf(files: Files): Promise<unknown> {
  return (await startHost(files)).host.callExposed('p', 'main', 'go', []);
}

describe('a top-level await', () => {
  const SLOW = 'await new Promise((done) => setTimeout(done, 5, 7))';
  const slowPackage = { 'p/node_modules/slow/index.mjs': `export const n = ${SLOW};` };

  test("of a lazy plugin's own is waited for at start, so that its beans can be had at once", async () => {
    const lines = trace();
    const { host } = await startHost({
      ...giving("import './first'; import { n } from './config';", 'n'),
      'p/src/first.ts': "trace.push('first');",
      'p/src/config.ts': `trace.push('config'); export const n: number = ${SLOW};`,
      'p/src/other.ts': source("trace.push('other'); @Component() export class Other {}"),
      'p/src/page.ts': "await 0; trace.push('page');",
      'user.ts': source("import { n } from 'p/config'; @Component() export class User { n = n; }"),
    });
    expect([host.context.getBean<any>('p:main').go(), host.context.getBean<any>('user:user').n]).toEqual([7, 7]);
    expect(lines).toEqual(['first', 'config']);
  });

  test.each([
    ['a mixin', 'const Mix = (base: any) => class extends base {}; class Base {} @Component() export class Main extends Mix(Base)'],
    ['a decorator that wraps an annotation', 'const Api = () => Component(); @Api() export class Main'],
    ['a computed argument', 'const nameOf = () => "x"; @Configuration() export class Config { @Bean(nameOf()) x(): Date { return new Date(); } }'
      + '@Component() export class Main'],
  ])('of a package is waited for at start where %s makes the module run', async (_, head) => {
    const { host } = await startHost({
      ...slowPackage,
      'p/package.json': manifest('p', { lazy: true }),
      'p/src/main.ts': source(`import { n } from 'slow/index.mjs'; ${head} { go() { return n; } }`),
    });
    expect(await host.call('p:main', 'go')).toBe(7);
  });

  test('of a package is waited for when a bean needs it, and says so to a caller that cannot wait', async () => {
    const { host } = await startHost({
      ...giving("import { n } from 'slow/index.mjs';", 'n'),
      ...slowPackage,
      'p/src/rows.ts': source("import { n } from 'slow/index.mjs'; @Component() export class Rows { n = n; }"),
    });
    expect(() => host.context.getBean('p:rows')).toThrow(/getBeanAsync/);
    expect(await host.callExposed('p', 'main', 'go', [])).toBe(7);
  });

  test.each([
    ['rejects', "await Promise.reject(new Error('no config'));", /no config[^]*main\.ts:2/],
    ['never ends', 'await new Promise(() => {});', /\[timeout][^]*main\.ts:2/],
    ['is required', "require('slow/index.mjs'); await 0;", /top-level-await[^]*index\.mjs:1/],
  ])('that %s fails its plugin alone, at its line', async (_, code, told) => {
    const { states, problemOf } = await startHost(
      { ...giving(`\n${code}`, '1'), ...slowPackage, 'other.ts': source('@Component() export class Other {}') },
      { properties: { 'beanhost.startTimeoutMs': '500' } },
    );
    expect([states(), problemOf('p')]).toEqual([{ p: 'failed', other: 'active' }, expect.stringMatching(told)]);
  });

  test('works in a live change, and its timer ends with the plugin', async () => {
    const lines = trace();
    const version = (n: number): string => source(`await 0; setInterval(() => trace.push(${n}), 1); @Component() export class A {}`);
    const { edit } = await startHost({ 'a.ts': version(1) });
    await edit('a', version(2));
    lines.length = 0;
    await vi.waitUntil(() => lines.length > 5);
    expect(new Set(lines)).toEqual(new Set([2]));
  });

  test("of a package is waited for in an update's trial", async () => {
    const { host } = await startHost(giving('', '1'));
    const update = { ...giving("import { n } from 'slow/index.mjs'; throw new Error('after ' + n);", 'n'), ...slowPackage };
    await expect(host.install(join(scratch(update), 'p'))).rejects.toThrow(/after 7/);
  });
});

describe('an import of content', () => {
  test('gives text or bytes, whatever the file is', async () => {
    const imports = `import prompt from './prompt.md' with { type: 'text' }; import code from '../bad.js' with { type: 'text' };
      import bytes from './logo.bin' with { type: 'bytes' }; const later = () => import('./prompt.md', { with: { type: 'text' } });`;
    expect(await resultOf({
      ...giving(imports, 'later().then((module) => [prompt, code, [...bytes], module.default])'),
      'p/src/prompt.md': '\ufeffAnswer in one line.\n',
      'p/bad.js': 'not code (',
      'p/src/logo.bin': Uint8Array.of(0, 255),
    })).toEqual(['Answer in one line.\n', 'not code (', [0, 255], 'Answer in one line.\n']);
  });

  test('is checked at start, and without the attribute says what to write', async () => {
    const { problemOf } = await startHost(giving("import text from './absent.md' with { type: 'text' };", 'text'));
    expect(problemOf('p')).toMatch(/module-not-found[^]*main\.ts:1/);
    await expect(resultOf({ ...giving("import text from './a.md';", 'text'), 'p/src/a.md': '# A b' })).rejects.toThrow(/type: 'text'/);
  });

  test('follows an edit of the file', async () => {
    const files = { ...giving("import text from './a.md' with { type: 'text' };", 'text'), 'p/src/a.md': 'old' };
    const { host, folder } = await startHost(files, { watch: true });
    expect(await host.callExposed('p', 'main', 'go', [])).toBe('old');
    writeFiles(folder, { 'p/src/a.md': 'new' });
    await vi.waitFor(async () => expect(await host.callExposed('p', 'main', 'go', [])).toBe('new'), 20_000);
  });
});

describe('a worker thread in TypeScript', () => {
  const running = (file: string): Files => giving(
    "import { Worker } from 'node:worker_threads'; import { once } from 'node:events';",
    `once(new Worker(${file}, { workerData: 3 }), 'message').then(([message]) => message, (error) => error.stack)`,
  );

  test("imports the plugin's files, its packages and other plugins, awaits, and starts another", async () => {
    const home = new TestHome({
      ...running("new URL('./sum.ts', import.meta.url)"),
      'p/src/sum.ts': `import { parentPort, workerData, Worker } from 'node:worker_threads'; import { once } from 'node:events';
        import { Scale } from './scale'; import { twice } from 'twice'; import { word } from 'words';
        const [inner] = await once(new Worker(__dirname + '/inner.ts'), 'message');
        parentPort!.postMessage([twice(workerData as number) * Scale.Ten, word, inner]);`,
      'p/src/inner.ts': "import { parentPort } from 'worker_threads'; parentPort!.postMessage('inner' as string);",
      'p/src/scale.ts': 'export enum Scale { Ten = 10 }',
      'p/node_modules/twice/index.js': 'exports.twice = (n) => n * 2;',
      'words.ts': "export const word: string = 'word';",
    });
    expect(await home.call('p:main', 'go')).toEqual([60, 'word', 'inner']);
  });

  test('is found by the name that tsc would give it', async () => {
    const worker = "import { parentPort } from 'node:worker_threads'; parentPort!.postMessage(1 as number);";
    expect(await new TestHome({ ...running("new URL('./w.js', import.meta.url)"), 'p/src/w.ts': worker }).call('p:main', 'go')).toBe(1);
  });

  test("throws at the author's line", async () => {
    const home = new TestHome({ ...running("__dirname + '/bad.ts'"), 'p/src/bad.ts': "interface A {\n}\nthrow new Error('no');" });
    expect(await home.call('p:main', 'go')).toMatch(/Error: no\n.*bad\.ts:3/);
  });
});

test.each([
  ['nowhere', {}, 'plugin', true],
  ['among its dependencies', { dependencies: { both: '*' } }, 'package', false],
  ['only for development', { devDependencies: { both: '*' } }, 'package', true],
  ['among the plugins that it needs', { beanhost: { dependencies: { both: '*' } } }, 'plugin', false],
])('a name of both a plugin and a package, which the manifest lists %s', async (_, json, meant, isWarned) => {
  const { host } = await startHost({
    ...giving("import { from } from 'both';", 'from'),
    'p/package.json': JSON.stringify({ name: 'p', ...json }),
    'p/node_modules/both/index.js': "exports.from = 'package';",
    'both.ts': source("export const from = 'plugin'; @Component() export class Both {}"),
  });
  expect(await host.callExposed('p', 'main', 'go', [])).toBe(meant);
  expect(host.report().warnings).toMatchObject(isWarned ? [{ plugin: 'p', code: 'ambiguous-import', position: { line: 1 } }] : []);
});

test.each([
  ['no tsconfig', undefined, '', ['require', 1]],
  ['"module": "esnext"', 'esnext', '', ['import', 1]],
  ['"module": "nodenext"', 'nodenext', '', ['require', 1]],
  ['"module": "nodenext" and "type": "module"', 'nodenext', 'module', ['import', { default: 1 }]],
])('TypeScript with %s gets the entry and the default that tsc means', async (_, module, type, expected) => {
  expect(await resultOf({
    ...giving("import { entry } from 'dual'; import flagged from 'flagged';", '[entry, flagged]'),
    'p/package.json': manifest('p', {}, type ? { type } : {}),
    ...(module && { 'p/tsconfig.json': JSON.stringify({ compilerOptions: { module, experimentalDecorators: true } }) }),
    ...inFolder('p/node_modules', {
      'dual/package.json': '{ "exports": { "import": "./i.mjs", "require": "./r.cjs" } }',
      'dual/i.mjs': "export const entry = 'import';",
      'dual/r.cjs': "exports.entry = 'require';",
      'flagged/index.js': "Object.defineProperty(exports, '__esModule', { value: true }); exports.default = 1;",
    }),
  })).toEqual(expected);
});

test('a package above the plugins that awaits is loaded too', async () => {
  const files = { ...giving("import { n } from 'slow/index.mjs';", 'n'), 'node_modules/slow/index.mjs': 'export const n = await 7;' };
  expect(await new TestHome(files).call('p:main', 'go')).toBe(7);
});

test("the manual's example works", async () => {
  expect(await new TestHome(docFiles('docs/modules.md')).call('quiz', 'ask')).toBe('The sum of 1 to 10? 55');
});

test('a text import keeps its line ends', async () => {
  const files = { ...giving("import rows from './rows.csv' with { type: 'text' };", 'rows'), 'p/src/rows.csv': '\ufeffa\r\nb\r\n' };
  expect(await new TestHome(files).call('p:main', 'go')).toBe('a\r\nb\r\n');
});
