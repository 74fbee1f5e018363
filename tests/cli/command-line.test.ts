import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { resultToJson } from '../../main/cli/result-json';
import { formatCommandLine, parseCommandLine } from '../../main/host/command-line-options';
import { source } from '../host/plugins';
import { runCli, TestHome } from '../support/cli';
import { docFiles } from '../support/docs';

describe.concurrent('a wrong command line exits with 2 and says what is wrong', () => {
  test.for([
    [['chek'], 'Did you mean "check"?'],
    [['check', '--jsno'], 'Did you mean "--json"?'],
    [['--plugin', './x', 'check'], 'Did you mean "--plugins"?'],
    [['check', '--home'], '--home needs a value'],
    [['check', 'extra'], '"extra"'],
    [['check', '--set', 'beanhost.startTimeoutMs=soon'], '"soon"'],
    [['call', 'bean'], 'needs METHOD'],
    [['call', 'bean', 'method', 'plain'], 'is not JSON'],
    [['graph', '--format', 'mermade'], 'Did you mean "mermaid"?'],
  ] as const)('%j', async ([args, message], { expect }) => {
    expect(await runCli(args)).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
  });
});

test('help lists every command of the manual, and the version is the package\'s', async () => {
  const { stdout } = await runCli(['--help']);
  const manual = readFileSync('docs/command-line.md', 'utf8');
  const commands = [.../Commands:\n([^]*?)\n\n/.exec(stdout)![1].matchAll(/^ {2}([a-z]+)/gm)].map(([, name]) => name);
  expect(commands).toEqual(expect.arrayContaining(['check', 'call', 'why', 'graph', 'serve']));
  expect(commands.filter((name) => !manual.includes(`| \`${name}`))).toEqual([]);
  expect((await runCli(['graph', '--help'])).stdout).toContain('--format FORMAT');
  expect((await runCli(['--version'])).stdout.trim()).toBe(JSON.parse(readFileSync('package.json', 'utf8')).version);
});

test('options survive being written out and read again', () => {
  const { hostOptions } = parseCommandLine([
    '--plugins',
    'a b',
    '--plugins=c',
    '--home',
    'h',
    '--safe-mode',
    '--profile',
    'x,y',
    '--set',
    'k=a=b',
    '--set',
    'e=',
  ]);
  expect(hostOptions).toMatchObject({ profiles: ['x', 'y'], properties: { k: 'a=b', e: '' }, safeMode: true, bundled: true });
  expect(parseCommandLine(formatCommandLine(hostOptions)).hostOptions).toEqual(hostOptions);
});

test('a result keeps what plain JSON would lose, and a circle is an error', () => {
  expect(resultToJson(undefined)).toBe('null');
  expect(resultToJson({ big: 2n ** 70n, map: new Map([['a', new Set([1])]]), bytes: Buffer.from([1, 2]) }))
    .toBe('{"big":1180591620717411303424,"map":{"a":[1]},"bytes":[1,2]}');
  const circle = new Map<string, unknown>();
  expect(() => resultToJson(circle.set('self', circle))).toThrow(/circular/);
});

describe('call', () => {
  const home = new TestHome({
    'tool.ts': source(`@Component() export class Tool {
      constructor(context: PluginContext) { console.log('log'); process.stdout.write('raw\\n'); context.logger.info('%d items', 3); }
      async echo(...args) { return args; }
      large() { console.log('y'.repeat(1e6)); require('node:net').createServer().listen(0, '127.0.0.1'); return 'x'.repeat(3e6); }
      fail() { throw new RangeError('too far'); }
      never() { return new Promise(() => {}); }
      loaded() { return Object.keys(require.cache ?? {}).concat(Object.keys(process.mainModule.constructor._cache)); }
    }`),
    'broken.ts': source("@Component() export class A { constructor() { throw new Error('the real reason'); } }"),
  });

  test('prints only the awaited result on standard output, whatever else has failed', async () => {
    const { code, stdout, stderr } = await home.run('call', 'tool:tool', 'echo', '-12', '"é"', '{"a":[null]}');
    expect([code, stdout]).toEqual([0, '[-12,"é",{"a":[null]}]\n']);
    expect(stderr).toContain('log\nraw\n[tool] 3 items\n');
    expect(stderr).toContain('Not started (broken)');
  });

  test('cuts no output off, and ends though a plugin keeps a socket open', async () => {
    const { code, stdout, stderr } = await home.run('call', 'tool', 'large');
    expect([code, stdout.length, stderr.length > 1e6]).toEqual([0, 3e6 + 3, true]);
  });

  test.concurrent.for([
    ['tool:tool', 'fail', /RangeError: too far\s+at .*tool\.ts:5/],
    ['tool:tool', 'ecko', /Did you mean "echo"/],
    ['tool:tool', 'never', /can never settle/],
    ['tool:toll', 'echo', /Did you mean .*tool/],
    ['broken:a', 'run', /the real reason[^]*Fix: /],
  ] as const)('%s %s exits with 1 and says why', async ([bean, method, message], { expect }) => {
    expect(await home.run('call', bean, method)).toMatchObject({ code: 1, stdout: '', stderr: expect.stringMatching(message) });
  });

  test('loads no parser, compiler or archiver when warm', async () => {
    const warm = new TestHome({ 'tool.ts': readFileSync(join(home.plugins, 'tool.ts')) });
    const packages = async (): Promise<string[]> =>
      [...new Set((await warm.call('tool', 'loaded') as string[]).flatMap((file) => /node_modules[\\/]([^\\/]+)/.exec(file)?.[1] ?? []))];
    expect(await packages()).toContain('@swc');
    expect((await packages()).filter((name) => !['eventemitter3', 'reflect-metadata'].includes(name))).toEqual([]);
  });
});

describe('why and graph', () => {
  const home = new TestHome({
    'shop.ts': source(`
      @Component() export class Till {}
      @Component() export class Shop { constructor(till: Till) {} }
      @Component() @Profile('night') export class Guard {}
      @Component() export class Sign {}`),
    'tuner.ts': source(`import 'shop'; @Component() export class Tuner {
      postProcessBeanDefinitionRegistry(registry) {
        registry.getBeanDefinition('shop:till').primary = true; registry.removeBeanDefinition('shop:sign');
      } }`),
  });

  test.concurrent.for([
    ['till', /shop:till[^]*shop\.ts:2[^]*Needed by +shop:shop[^]*changed by tuner:tuner: primary/],
    ['shop:guard', /Left out .*night/],
    ['shop:sign', /removed by tuner:tuner/],
  ] as const)('why %s', async ([bean, text], { expect }) => {
    expect(await home.run('why', bean)).toMatchObject({ code: 0, stdout: expect.stringMatching(text) });
  });

  test('why suggests a near name', async () => {
    expect(await home.run('why', 'shop:til')).toMatchObject({ code: 1, stderr: expect.stringContaining('"shop:till"') });
  });

  test('graph gives the same edges as DOT, Mermaid and JSON', async () => {
    const [dot, mermaid, json] = await Promise.all(
      [[], ['--format', 'mermaid'], ['--json']].map(async (args) => (await home.run('graph', ...args)).stdout),
    );
    expect(JSON.parse(json)).toMatchObject({
      pluginEdges: [{ from: 'tuner', to: 'shop' }],
      beanEdges: [{ from: 'shop:shop', to: 'shop:till' }],
    });
    expect(dot).toMatch(/^digraph[^]*"plugin tuner" -> "plugin shop"[^]*"shop:shop" -> "shop:till";/);
    const node = (name: string): string | undefined => new RegExp(`(\\w+)\\["${name}"\\]`).exec(mermaid)?.[1];
    expect(mermaid).toContain(`${node('shop:shop')} --> ${node('shop:till')}`);
  });
});

test("the manual's example gives what the manual says", async () => {
  const home = new TestHome(docFiles('docs/command-line.md'));
  expect(await home.call('greeter:greeter', 'greet', 'Ada')).toBe('Hello, Ada!');
  expect((await home.run('call', 'greeter', 'greet', '"Ada"', '--set', 'greeting=Hola')).stdout).toBe('"Hola, Ada!"\n');
  expect(await home.run('check')).toMatchObject({ code: 0, stdout: expect.stringMatching(/greeter +0\.0\.0 +active +1 bean/) });
});

test('a call that ends the process has not succeeded', async () => {
  const home = new TestHome({ 'quit.ts': source('@Component() export class A { now() { process.exit(0); } }') });
  expect(await home.run('call', 'a', 'now')).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('before a.now() returned'),
  });
});
