import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { compileForBrowser } from '../../main/workbench/browser-module';
import type { Files } from '../support/scratch';
import { pluginWith, resultByTsc, resultOf, tsconfig } from './plugin';

const STANDARD = { 'tsconfig.json': tsconfig({ target: 'es2022' }) };
const LEGACY = { 'tsconfig.json': tsconfig({ experimentalDecorators: true, useDefineForClassFields: false }) };

describe('a file gets', () => {
  const PROBE = `export let result: string;
    const probe: any = (_target: unknown, key: unknown) => void (result = typeof key === 'object' ? 'standard' : 'legacy');
    class A { @probe go() {} }`;
  test.each<[string, string, Files, string]>([
    ['standard', 'where its tsconfig leaves experimentalDecorators off', STANDARD, ''],
    ['legacy', 'where its tsconfig turns them on', LEGACY, ''],
    ['legacy', 'where a base turns them on', { 'tsconfig.json': '{ "extends": "./base" }', 'base.json': LEGACY['tsconfig.json'] }, ''],
    ['legacy', 'where a base is absent', { 'tsconfig.json': '{ "extends": "./base" }' }, ''],
    ['legacy', 'with no tsconfig', {}, ''],
    ['legacy', 'if it has one on a parameter', STANDARD, 'class B { constructor(@probe a: string) {} }'],
    ['legacy', 'if it has one on an abstract field', STANDARD, 'abstract class B { @probe abstract a: string; }'],
  ])('%s decorators %s', (kind, _when, files, more) => {
    expect(resultOf(pluginWith({ ...files, 'src/main.ts': `${PROBE}\n${more}` }))).toBe(kind);
  });
});

test('standard decorators do what they do under tsc', () => {
  const folder = pluginWith({
    ...STANDARD,
    'src/main.ts': `const log: unknown[] = [];
      const note = (label: string) => (_value: unknown, context: any) => {
        log.push([label, context.kind, context.name, context.static, context.private]);
        context.metadata[label] = true;
        context.addInitializer(() => void log.push('init ' + label));
      };
      const withTax = (method: () => number) => function (this: unknown) { return method.call(this) + 20; };
      const doubled = () => (initial: number) => initial * 2;
      const clamped = ({ set }: any) => ({ set(value: number) { set.call(this, Math.min(value, 9)); } });
      const replaced = (type: any) => class extends type { extra = 'added'; };
      export @replaced @note('class') class Bill {
        @note('field') @doubled count = 2;
        @note('accessor') @clamped accessor size = 1;
        @note('static') static rate = 3;
        @note('private') #secret() {}
        @note('getter') get name() { return 'bill'; }
        @note('method') @withTax total() { return 100; }
      }
      const bill: any = new Bill();
      bill.size = 50;
      export const result = JSON.parse(JSON.stringify(
        [bill.total(), bill.count, bill.size, bill.extra, Bill.rate, (Bill as any)[(Symbol as any).metadata], log]));`,
  });
  expect(resultOf(folder)).toEqual(resultByTsc(folder));
});

test.each([['legacy', LEGACY], ['standard', STANDARD]])('accessor works as under tsc with %s decorators', (_kind, files) => {
  const folder = pluginWith({
    ...files,
    'src/main.ts': `const key = Symbol('key');
      const mark: any = () => {};
      abstract class Base { abstract accessor open: number; protected static accessor total: number = 5; }
      class Counter extends Base {
        /** An accessor, with ü before it. */ @mark accessor count = 1
        accessor open!: number;
        accessor #hidden = this.count + 1;
        accessor 'two words' = 'é';
        accessor [key] = 4;
        accessor accessor = 6;
        read() { return [++Counter.total, this.#hidden, this['two words'], this[key], this.accessor]; }
      }
      const [counter, other] = [new Counter(), new Counter()];
      counter.count++;
      const names = Object.getOwnPropertyNames(Counter.prototype).sort();
      export const result = [counter.count, other.count, counter.read(), Object.keys(counter), names];`,
  });
  expect(resultOf(folder)).toEqual(resultByTsc(folder));
});

test('a class with nothing but annotations is the same under both kinds of decorators', () => {
  const files = {
    'src/marked.ts': "import { defineAnnotation } from 'beanhost'; export const Marked = defineAnnotation<{ value?: unknown }>('Marked');",
    'src/main.ts': `import { Marked } from './marked';
      interface Named { name: string }
      abstract class Base { static kind = 'base'; abstract size: number; declare nothing: string; protected base() { return 'base'; } }
      @Marked() class Registry extends Base {
        static count = 0;
        static #secret = 3;
        static readonly shared = new Registry(1);
        static inherited = super.kind;
        static { this.count += 10; }
        static Inner = class implements Named { name = 'inner'; };
        #own = Registry.#secret;
        optional?: string;
        arrow = () => this.size;
        constructor(public size: number) { super(); Registry.count++; }
        static reveal() { return this.#secret + this.#twice(); }
        static #twice() { return Registry.count * 2; }
        find(a: string): string;
        @Marked(Base.kind) find(a: unknown) { return super.base() + a + this.#own; }
        @Marked() async *each() {}
      }
      @Marked() export default class { static label = 'default'; }
      const made = new Registry(2);
      export const result = [
        Registry.name, Registry.count, Registry.inherited, Registry.reveal(), Registry.shared instanceof Registry, Registry.Inner.name,
        Object.keys(Registry), Object.keys(made), made.arrow(), made.find('!'),
      ];`,
  };
  expect(resultOf(pluginWith({ ...files, ...STANDARD }))).toEqual(resultOf(pluginWith(files)));
});

test('accessor works in JavaScript', () => {
  expect(resultOf(pluginWith({ 'src/main.js': 'class A { accessor a = 1; }\nexports.result = new A().a;' }))).toBe(1);
});

test('fields stay assigned under standard decorators, and an annotation does not reset one', () => {
  expect(resultOf(pluginWith({
    ...STANDARD,
    'src/marked.ts': "import { defineAnnotation } from 'beanhost'; export const Marked = defineAnnotation('Marked');",
    'src/main.ts': `import { Marked } from './marked';
      class Base { a = 'a'; b = 'b'; }
      class Derived extends Base {
        a!: string;
        @Marked() b!: string;
        @Marked() c = this.count;
        constructor(readonly count: number) { super(); }
      }
      export const result = { ...new Derived(2) };`,
  }))).toEqual({ a: 'a', b: 'b', c: 2, count: 2 });
});

test.each([[LEGACY, 'string'], [STANDARD, 'object']])("a page's script gets accessor, and its tsconfig's decorators", (files, kind) => {
  const root = join(pluginWith({
    ...files,
    'ui/page.ts': `const probe: any = (_target: unknown, key: unknown) => void report(typeof key);
      class A { @probe accessor a = 1; }
      report(new A().a);`,
  }), 'p');
  const reported: unknown[] = [];
  new Function('report', compileForBrowser(join(root, 'ui/page.ts'), String, root))((value: unknown) => reported.push(value));
  expect(reported).toEqual([kind, 1]);
});

test('using and await using dispose in reverse', async () => {
  const result = resultOf(pluginWith({
    'src/main.ts': `const log: string[] = [];
      async function work() {
        using first = { [Symbol.dispose]: () => void log.push('first') };
        await using second = { [Symbol.asyncDispose]: async () => void log.push('second') };
        log.push('work');
      }
      export const result = work().then(() => log);`,
  }));
  expect(await result).toEqual(['work', 'second', 'first']);
});
