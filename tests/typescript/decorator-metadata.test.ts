import { describe, expect, test } from 'vitest';
import { Loaded } from '../source/loaded';
import { pluginWith, resultByTsc, resultOf, tsconfig } from './plugin';

const OPTIONS = { experimentalDecorators: true, emitDecoratorMetadata: true, useDefineForClassFields: false };
const TSCONFIG = { 'tsconfig.json': tsconfig(OPTIONS) };

const TYPES = `export class Thing {} export class Other {} export interface Shape {} export interface Callable { (): void }
  export type List = string[]; export type Pair = [1, 2]; export type Same = Thing; export type Maybe = string | null;
  export type Brand = string & { brand: 1 }; export type Handler = () => void; export type Word = 'a' | 'b'; export type Via = Word;
  export enum Count { One } export enum Text { A = 'a' } export enum Mixed { A = 1, B = 'b' } export const enum Inlined { A = 'a' }
  export namespace Space { export class Inner {} export type Size = number; } export default class Main {}`;

const WRITTEN = [
  'string', 'number', 'boolean', 'bigint', 'symbol', 'any', 'unknown', 'object', 'null', 'never', '-1', "'a'", '`a${string}`', 'true',
  'Thing', 'Other', 'Main', 'Shape', 'Callable', 'List', 'Pair', 'Same', 'Maybe', 'Brand', 'Handler', 'Word', 'Via',
  'Count', 'Text', 'Text.A', 'Mixed', 'Inlined',
  'Space.Inner', 'Space.Size', 'all.Thing', 'all.Shape', 'Earlier', 'Own', 'Subject', 'Bound', 'Free', 'EventEmitter',
  'string | null', 'Thing | undefined', 'Thing | Thing', 'Thing | Earlier', "Text | 'x'", 'string | number', '(string)', 'string & {}',
  'Thing[]', 'readonly string[]', 'Array<Thing>', 'ReadonlyArray<Thing>', '[1]', '() => void', 'new () => Thing', '{ a: 1 }', 'keyof Thing',
  'Date', 'Promise<Thing>', 'Map<1, 2>', 'Partial<Thing>', 'Record<string, 1>', 'Function', 'Uint8Array',
];

const SUBJECT = `import 'reflect-metadata';
  import { EventEmitter } from 'node:events';
  import Main, { Thing, Shape, Callable, List, Pair, Same, Maybe, Brand, Handler, Word, Via } from './types';
  import { Count, Text, Mixed, Inlined, Space } from './types';
  import type { Other } from './types';
  import * as all from './types';
  export const result: Record<string, unknown> = {};
  const names = (value: any): unknown => (Array.isArray(value) ? value.map(names) : String(value?.name));
  const see = (label: string): any => (target: object, key?: string) => {
    result[label] = Reflect.getOwnMetadataKeys(target, key!).sort().map((name) => [name, names(Reflect.getMetadata(name, target, key!))]);
  };
  class Earlier {} enum Own { A = 'a' }
  @see('class') export class Subject<Bound extends string, Free> {
    ${WRITTEN.map((type, index) => `@see(${JSON.stringify(type)}) field${index}!: ${type};`).join('\n')}
    @see('inferred') inferred = 1;
    @see('optional') optional?: string;
    @see('static') static shared: Thing;
    @see('accessor') accessor kept: string = '';
    @see('getter') get size(): number { return 1; }
    @see('pair') get both(): string { return ''; } set both(value) {}
    @see('method') method(this: Thing, a, b = 1, c: Count = 0, ...rest: Thing[]): Shape { return {}; }
    @see('async') async later() {}
    guard(@see('parameter') a: unknown, b: Thing): a is string { return true; }
    constructor(thing: Thing, @see('last parameter') private readonly shape?: Shape) {}
  }
  @see('no constructor') class Bare {}
  export @see('after export') class Overloaded {
    constructor(a: string);
    constructor(a: Thing | string, ...rest: number[]) {}
    @see('declared') declare name: string;
    run(a: string): void;
    @see('overloaded') run<T extends Thing>(a: T | string, { b }: Thing = {}): Promise<void> | void {}
  }
  @see('default') export default class { constructor(a: Thing) {} }
  export class Undecorated { constructor(@see('first parameter') a: Thing, readonly b: string) {} }
  (function () { class Local {} @see('local') class User { constructor(local: Local) {} } })();`;

test.each([true, false])('decorators see the metadata that tsc gives them, where strict is %s', (strict) => {
  const folder = pluginWith({
    'tsconfig.json': tsconfig({ ...OPTIONS, strict, types: [] }),
    'src/types.ts': TYPES,
    'src/events.d.ts': "declare module 'node:events' { export class EventEmitter {} }",
    'src/main.ts': SUBJECT,
  }, ['reflect-metadata']);
  expect(resultOf(folder)).toEqual(resultByTsc(folder));
});

test('there is no metadata unless the tsconfig asks for it', () => {
  const code = "class A { @((() => {}) as any) a!: string; }\nexport const result = Reflect.getMetadataKeys(A.prototype, 'a');";
  expect(resultOf(pluginWith({ 'tsconfig.json': tsconfig({ experimentalDecorators: true }), 'src/main.ts': code }))).toEqual([]);
});

describe('libraries', () => {
  test('class-transformer converts by the types of fields', () => {
    expect(resultOf(pluginWith({
      ...TSCONFIG,
      'src/item.ts': 'export class Item { name = ""; shout() { return this.name.toUpperCase(); } }',
      'src/main.ts': `import 'reflect-metadata';
        import { Expose, plainToInstance } from 'class-transformer';
        import { Item } from './item';
        class Basket { @Expose() count!: number; @Expose() item!: Item; }
        const basket = plainToInstance(Basket, { count: '2', item: { name: 'tea' } }, { enableImplicitConversion: true });
        export const result = [basket.count + 1, basket.item.shout()];`,
    }, ['class-transformer', 'reflect-metadata']))).toEqual([3, 'TEA']);
  });

  test('tsyringe injects by the types of parameters', () => {
    expect(resultOf(pluginWith({
      ...TSCONFIG,
      'src/clock.ts': `import { singleton } from 'tsyringe';
        @singleton() export class Clock { now = 7; }
        export interface Zone { name: string }`,
      'src/main.ts': `import 'reflect-metadata';
        import { container, inject, injectable } from 'tsyringe';
        import { Clock, Zone } from './clock';
        @injectable() class Report { constructor(@inject('zone') readonly zone: Zone, readonly clock: Clock) {} }
        const { zone, clock } = container.register('zone', { useValue: { name: 'UTC' } }).resolve(Report);
        export const result = [zone.name, clock.now];`,
    }, ['tsyringe', 'reflect-metadata']))).toEqual(['UTC', 7]);
  });

  test('TypeORM makes columns from the types of fields, in entities that import each other', async () => {
    const result = resultOf(pluginWith({
      ...TSCONFIG,
      'src/kinds.ts': "export enum Role { Admin = 'admin' }\nexport type Stars = 1 | 2 | 3;",
      'src/author.ts': `import { Column, Entity, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
        import { Book } from './book';
        import { Role } from './kinds';
        @Entity() export class Author {
          @PrimaryGeneratedColumn() id!: number;
          @Column() role!: Role;
          @OneToMany(() => Book, (book) => book.author, { cascade: true }) books!: Book[];
        }`,
      'src/book.ts': `import { Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
        import { Author } from './author';
        import type { Stars } from './kinds';
        @Entity() export class Book {
          @PrimaryGeneratedColumn() id!: number;
          @Column() stars!: Stars;
          @Column() isRead!: boolean;
          @ManyToOne(() => Author, (author) => author.books) author!: Author;
        }`,
      'src/main.ts': `import { DataSource } from 'typeorm';
        import { Author } from './author';
        import { Book } from './book';
        import { Role } from './kinds';
        const options = { driver: require('libsql'), database: ':memory:', entities: [Author, Book], synchronize: true };
        export const result = new DataSource({ type: 'better-sqlite3', ...options }).initialize().then(async (source) => {
          await source.manager.save(Author, { role: Role.Admin, books: [{ stars: 3, isRead: true }] });
          return source.manager.find(Author, { relations: { books: true } }).finally(() => source.destroy());
        });`,
    }, ['typeorm', 'libsql']));
    expect(await result).toEqual([{ id: 1, role: 'admin', books: [{ id: 1, stars: 3, isRead: true }] }]);
  });
});

describe('what ran without metadata', () => {
  const MARK = 'const mark: any = () => {};';
  const parametersOf = (type: object): unknown => Reflect.getMetadata('design:paramtypes', type);

  test('may name a class that is declared further down', () => {
    const code = `${MARK} @mark class A { @mark b!: B; constructor(b: B) {} }\nclass B {}\nexport const result = [A, B];`;
    const [A, B] = resultOf(pluginWith({ ...TSCONFIG, 'src/main.ts': code })) as object[];
    expect(parametersOf(A)).toEqual([B]);
  });

  test('may name a class whose module needs this one as it loads', () => {
    const loaded = new Loaded(pluginWith({
      ...TSCONFIG,
      'src/a.ts': `import { B } from './b'; ${MARK} @mark export class A { @mark b!: B; constructor(b: B) {} }\nexport const SIZE = 2;`,
      'src/b.ts': "import { SIZE } from './a'; export class B { static size = SIZE; }",
    }));
    const { A } = loaded.exportsOf('p/src/a.ts');
    const { B } = loaded.exportsOf('p/src/b.ts');
    expect(B.size).toBe(2);
    expect(parametersOf(A)).toEqual([B]);
  });

  test('gets a class whose module needs this one only later', () => {
    const loaded = new Loaded(pluginWith({
      ...TSCONFIG,
      'src/a.ts': `import { B } from './b'; ${MARK} export class A { @mark b!: B; }\nexport const SIZE = 2;`,
      'src/b.ts': "import { SIZE } from './a'; export class B { size() { return SIZE; } }",
    }));
    expect(Reflect.getMetadata('design:type', loaded.exportsOf('p/src/a.ts').A.prototype, 'b').name).toBe('B');
  });

  test('may take types from a package that is not installed, and from a module that cannot run', () => {
    const loaded = new Loaded(pluginWith({
      ...TSCONFIG,
      'src/a.ts': `import { Request } from 'express'; import { Page } from './page'; import { Shape } from './shape';
        ${MARK} @mark export class A { constructor(request: Request, page: Page, shape: Shape) {} }`,
      'src/page.ts': 'export class Page extends HTMLElement {}',
      'src/shape.ts': "ran('shape'); export interface Shape {}",
    }));
    expect(parametersOf(loaded.exportsOf('p/src/a.ts').A)).toEqual([Object, undefined, Object]);
    expect(loaded.ran).toEqual([]);
  });

  test("runs no other module for the sake of beanhost's annotations, until their metadata is read", () => {
    const loaded = new Loaded(pluginWith({
      ...TSCONFIG,
      'src/a.ts': `import { Autowired, Service } from 'beanhost'; import { B } from './b';
        @Service() export class A { @Autowired() b!: B; constructor(b: B) {} }`,
      'src/b.ts': "ran('b'); export class B {}",
    }));
    const { A } = loaded.exportsOf('p/src/a.ts');
    expect(loaded.ran).toEqual([]);
    expect((parametersOf(A) as Function[]).map(({ name }) => name)).toEqual(['B']);
  });
});
