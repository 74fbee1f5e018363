import { EventEmitter } from 'node:events';
import { Autowired, Component, Qualifier } from 'beanhost';
import { describe, expect, test } from 'vitest';
import { frameworkInterface } from '../../container/metadata/callbacks';
import { formatType } from '../../container/metadata/types';
import { bean, load } from './loaded';

describe('classes', () => {
  test('a scan gives exported and decorated classes, by path and then as declared, and runs nothing', () => {
    const loaded = load({
      'p/b.ts': `${bean('B2')} class Private {} @Component() class B1 {} class Listed {}
        export { Listed as Other }; export interface I {} ran('b');`,
      'p/a/z.ts': 'export const Held = class {}; export namespace N { export class Inside {} class Kept {} }',
      'p/a.ts': 'export default class Named {}',
      'p/user-store.ts': 'export default class {}',
    });
    expect(loaded.names()).toEqual(['Named', 'Held', 'Inside', 'B2', 'B1', 'Listed', 'UserStore']);
    expect(loaded.ran).toEqual([]);
    for (const type of loaded.loader.pluginClasses('p')) expect(loaded.loader.types.of(type.loadClass())).toBe(type);
  });

  test('members have their annotations, parameters, types and lines, whatever characters come before them', () => {
    const store = load({
      'p/a.ts': `import { Autowired, Qualifier, Lookup } from 'beanhost'; // 书签 😀😀😀😀😀😀😀😀😀😀😀😀
        export abstract class Store<T> {
          @Autowired()
          other?: Store<string>;
          static limit = 3;
          constructor(@Qualifier('x') private readonly name: string, size = 1, { a }: { a: number }) {}
          find(id: string): T;
          find(id: string | number, ...more: T[]): T | undefined { return undefined; }
          @Lookup() abstract make: (text: string, count?: number) => Promise<T[]>;
          stop = () => {};
          get size(): number { return 1; }
          async open() { return new Date(); }
          either(flag: boolean) { if (flag) return 1; return new Date(); }
        }`,
    }).type('Store');
    expect([store.isAbstract, store.typeParameters, store.position?.line, store.owner]).toEqual([true, ['T'], 2, 'p']);
    expect(store.constructorParameters!.map((each) => [each.name, formatType(each.type), each.optional]))
      .toEqual([['name', 'string', false], ['size', 'number', true], [undefined, '{ a: number }', false]]);
    expect(store.constructorParameters![0].getAnnotationAttributes(Qualifier)).toEqual({ value: 'x' });
    expect(store.fields.map((each) => `${each.name} ${formatType(each.type)} ${each.position?.line}`)).toEqual([
      'other Store<string> 4', 'limit number 5', 'make (string, number) => Promise<T[]> 9', 'stop () => unknown 10', 'size number 11',
    ]);
    expect(store.getAnnotatedFields(Autowired)).toMatchObject([{ name: 'other', optional: true }]);
    expect(store.fields[1]).toMatchObject({ isStatic: true, initialValue: 3 });
    expect(store.methods.map((each) => `${each.name} ${each.parameters.length} ${formatType(each.returnType)}`))
      .toEqual(['find 2 T | undefined', 'open 0 Promise<Date>', 'either 1 unknown']);
    expect(store.methodNames).toEqual(['find', 'stop', 'open', 'either']);
  });

  test('static fields that hold classes are member classes', () => {
    const loaded = load({
      'p/a.ts': 'class Side {} const n = 1; export class Outer { static Inner = class {}; static Side = Side; static n = n; }',
    });
    const { memberClasses } = loaded.type('Outer');
    expect(memberClasses.map(({ className }) => className)).toEqual(['Inner', 'Side']);
    expect(memberClasses[0].loadClass()).toBe(loaded.exportsOf('p/a.ts').Outer.Inner);
  });

  test('a mixin is run to learn what it extends', () => {
    const loaded = load({
      'p/a.ts': 'export class Base {} const mix = (B: any) => class extends B {}; export class Mixed extends mix(Base) {}',
    });
    expect(loaded.type('Mixed').isSubtypeOf(loaded.type('Base'))).toBe(true);
  });

  test('a type that is its own supertype is an error, not an endless loop', () => {
    const loaded = load({ 'p/a.ts': 'interface I extends J {}\ninterface J extends I {}\nexport class A implements I {}' });
    expect(loaded.failure(() => loaded.type('A').interfaces)).toBe('circular-supertype p/a.ts:1');
  });
});

describe('types', () => {
  test('a type is where it is declared, through barrels, renames, namespaces, defaults, aliases, paths and .js endings', () => {
    const loaded = load({
      'p/tsconfig.json': '\uFEFF{ "extends": "@absent/base", "compilerOptions": { "paths": { "@app/*": ["./src/*"], }, }, } // mine',
      'p/src/api/greeter.ts': 'export interface Greeter {} export default Greeter; export type Same = Greeter;',
      'p/src/api/index.ts': `export * from './greeter.js'; export * from './index'; export type { Greeter as Renamed } from './greeter';
        export * as all from './greeter';`,
      'p/src/other.ts': 'export interface Greeter {}',
      'p/src/english.ts': `import type { Greeter } from './api'; ${bean('English', 'implements Greeter {}')}`,
      'p/src/user.ts': `import Plain, { Same } from '@app/api/greeter'; import * as api from './api/';
        import { Renamed as R, all } from './api';
        import { Greeter } from './other';
        export class User {
          constructor(a: Plain, b: Same, c: api.Greeter, d: R, e: all.Greeter, f: import('./api').Greeter, g: Greeter) {}
        }`,
    });
    const greeter = loaded.type('English').interfaces[0].declaration;
    expect(loaded.needs('User').map((each) => each === greeter)).toEqual([true, true, true, true, true, true, false]);
    expect(greeter.kind).toBe('interface');
    expect(loaded.problems()).toEqual([]);
  });

  test('aliases and enums are expanded, but an alias of an object or a function is a type of its own', () => {
    expect(load({
      'p/a.ts': `enum Size { S, M = 5, L } enum Tone { Dark = 'dark' } const KINDS = ['a', 'b'] as const;
        type Maybe<T = string> = T | null; type Json = string | Json[]; type Row = { id: number }; type Id = number & { brand: 'id' };
        type Handler = () => void; interface Dated extends Row { at?: Date }
        export class A { size: Size; tone: Tone.Dark; kind: (typeof KINDS)[number]; maybe: Maybe<Row>; plain: Maybe; json: Json; id: Id;
          list: Array<Readonly<Handler>>; frozen: readonly string[]; both: Dated & { x: boolean }; at: Dated['at']; part: Partial<Row>;
          sum = 2 * 3; words = ['a']; }`,
      }).fieldTypes('A'),
    ).toEqual({
      size: '0 | 5 | 6',
      tone: '"dark"',
      kind: '"a" | "b"',
      maybe: 'Row | null',
      plain: 'string | null',
      json: 'string | unknown[]',
      id: 'number',
      list: 'Handler[]',
      frozen: 'string[]',
      both: '{ id: number; at?: Date; x: boolean }',
      at: 'Date | undefined',
      part: 'Partial<Row>',
      sum: 'number',
      words: 'string[]',
    });
  });

  test('an alias is expanded once, however often others name it', () => {
    const aliases = Array.from({ length: 60 }, (_, level) => `type T${level + 1} = T${level} | T${level};`).join('\n');
    expect(load({ 'p.ts': `type T0 = string; ${aliases} export class A { a: T60 }` }).fieldTypes('A')).toEqual({ a: 'string' });
  });

  test("globals, Node's classes and beanhost's interfaces are the container's own declarations", () => {
    const loaded = load({
      'p/a.ts': `import { Scope, type FactoryBean } from 'beanhost'; import { EventEmitter } from 'node:events';
        export class A { constructor(a: Map<string, A>, b: Buffer, c: EventEmitter, d: Scope, e: FactoryBean<A>) {} }`,
    });
    const { types } = loaded.loader;
    const expected = [
      types.of(Map),
      types.of(Buffer as never),
      types.of(EventEmitter),
      frameworkInterface('Scope'),
      frameworkInterface('FactoryBean'),
    ];
    expect(loaded.needs('A').map((each, index) => each === expected[index])).toEqual([true, true, true, true, true]);
  });

  test("a library's type is one for each copy of the library, which runs only when its class is needed", () => {
    const plugin = (id: string): Record<string, string> => ({
      [`${id}/node_modules/db/index.js`]: `ran('${id}'); class Base {} exports.Base = Base; exports.Pool = class Pool extends Base {};`,
      [`${id}/a.ts`]:
        "import { Pool, Base } from 'db'; import * as db from 'db'; export class A { constructor(a: Pool, b: db.Pool, c: Base) {} }",
    });
    const loaded = load({ ...plugin('p'), ...plugin('q') });
    const [pool, again, base] = loaded.needs('A');
    expect([pool === again, pool === loaded.needs('A', 'q')[0], loaded.ran]).toEqual([true, false, []]);
    expect(loaded.loader.types.of(pool!.loadClass())).toBe(pool);
    expect([pool!.isSubtypeOf(base!), loaded.ran]).toEqual([true, ['p']]);
  });

  test("an embedder's API given as a source file has interfaces that plugins and the application share", () => {
    const app = load({
      'app/api.ts': 'export interface Tool {} export class Box {}',
      'app/bar.ts': "import { Tool } from './api'; export class Bar { constructor(t: Tool) {} }",
    }).folder;
    const loaded = load(
      { 'p.ts': `import { Tool, Box } from 'my-app'; export const box = Box; ${bean('Saw', 'implements Tool {}')}` },
      { providedModules: { 'my-app': `${app}/app/api.ts` } },
    );
    const [bar] = loaded.loader.findClasses(`${app}/app/bar.ts`);
    expect(bar.constructorParameters![0].type).toMatchObject({ declaration: { className: 'Tool' } });
    expect(loaded.type('Saw').isSubtypeOf((bar.constructorParameters![0].type as any).declaration)).toBe(true);
    expect(loaded.exportsOf('p.ts').box).toBe((loaded.loader.loadModule(`${app}/app/api.ts`) as any).Box);
    expect(loaded.type('Saw').isAnnotated(Component)).toBe(true);
  });
});
