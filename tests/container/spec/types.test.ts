import { describe, expect, test } from 'vitest';
import { problemText, scannedRule } from './program';

/** Has a bean of each type in `made`, named by its key, and logs the name of what a parameter of each wanted type gets. */
function program(declarations: string, made: Record<string, string>, wanted: string[], mark = '?'): string {
  return `
    ${declarations}
    @Configuration() export class Config {
      ${Object.entries(made).map(([name, type]) => `@Bean() ${name}(): ${type} { return { name: '${name}' } as any; }`).join('\n')}
    }
    @Component() export class Asker {
      constructor(${wanted.map((type, index) => `p${index}${mark}: ${type}`).join(', ')}) {
        for (const each of arguments) log(Array.isArray(each) ? each.map(({ name }) => name) : each?.name);
      }
    }`;
}

const STORES = `interface Store<T> {} class User { id = 1; } class Admin extends User { level = 1; } class Bill { total = 1; }
  const a = { x: () => 1 }; const b = { y: () => 1 }; function f() { return a; } function g() { return b; }
  type Box<T> = T extends User ? { user: T } : { other: T };`;

const DISTINCT: [title: string, one: string, other: string][] = [
  ['typeof', 'typeof a', 'typeof b'],
  ['ReturnType', 'ReturnType<typeof f>', 'ReturnType<typeof g>'],
  ['Awaited', 'Awaited<ReturnType<typeof f>>', 'Awaited<ReturnType<typeof g>>'],
  ['keyof', 'keyof User', 'keyof Bill'],
  ['mapped', '{ [K in keyof User]: User[K] }', '{ [K in keyof Bill]: Bill[K] }'],
  ['conditional', '(User extends Bill ? 1 : 2)', '(User extends Admin ? 1 : 2)'],
  ['generic conditional', 'Box<User>', 'Box<Bill>'],
  ['indexed', "(typeof a)['x']", "(typeof b)['y']"],
  ['tuple', '[User, Bill]', '[Bill, User]'],
  ['object', '{ id: string }', '{ id: number }'],
  ['index signature', '{ [key: string]: User }', '{ [key: string]: Bill }'],
  ['function', '(() => User)', '(() => Bill)'],
  ['constructor', '(new () => User)', '(new () => Bill)'],
  ['union', '(User | Bill)', '(Admin | Bill)'],
  ['template', '`user:${string}`', '`bill:${string}`'],
  ['brand', "(string & { brand: 'user' })", "(string & { brand: 'bill' })"],
  ['utility', "Pick<Admin, 'id'>", "Pick<Admin, 'level'>"],
];

describe.each(DISTINCT)('a %s type is told from another', (_title, one, other) => {
  const aliases = `${STORES} type One = ${one}; type Other = ${other};`;
  scannedRule('as an alias', program(aliases, { made: 'One' }, ['One', 'Other']), ['made', 'undefined']);
  scannedRule('in place', program(STORES, { made: one }, [one, other]), ['made', 'undefined']);
  scannedRule('as a type argument', program(STORES, { one: `Store<${one}>`, other: `Store<${other}>` }, [`Store<${other}>`]), ['other']);
});

describe('types that cannot be worked out', () => {
  scannedRule('an alias is the type that it is spelt as', program(`${STORES} type A = typeof a;`, { made: 'typeof a' }, ['A']), ['made']);
  scannedRule('of two aliases with one spelling, each has its own bean',
    program(`${STORES} type A = Box<User>; type B = keyof User; type C = keyof User;`, { b: 'B', c: 'C' }, ['C', 'B']), ['c', 'b']);
  scannedRule('one that is required and missing fails the start',
    program(`${STORES} type A = typeof a; type B = typeof b;`, { made: 'A' }, ['B'], ''), ['failed missing-bean']);
  scannedRule('one is not taken for a known type without a warning',
    program(STORES, { made: 'Store<Box<User>>' }, ['Store<User>'], ''), ['warning doubtful-type', 'made']);
  scannedRule('nor given to an optional parameter',
    program(STORES, { made: 'Store<Box<User>>' }, ['Store<User>']), ['warning doubtful-type', 'undefined']);
  scannedRule('a class may implement one', `${STORES} type A = Box<User>; type B = Box<Bill>;
    @Component() export class Made implements A {}
    @Component() export class Asker { constructor(a: A, b?: B) { log(a instanceof Made, b); } }`, ['true undefined']);
  scannedRule('a factory bean may make one', `${STORES}
    @Component() export class Maker implements FactoryBean<typeof a> { getObject() { return a; } getObjectType() { return Object; } }
    @Component() export class Asker { constructor(x: typeof a, y?: typeof b) { log(x === a, y); } }`, ['true undefined']);
  scannedRule('a qualifier alone still decides', `${STORES}
    @Component() export class Plain {}
    @Component() export class Asker { constructor(@Qualifier('plain') p: Box<User>) { log(p instanceof Plain); } }`, ['true']);
  scannedRule('a lookup method gets its own', `${STORES}
    @Configuration() export class Config {
      @Bean() one(): ReturnType<typeof f> { return a; } @Bean() other(): ReturnType<typeof g> { return b; }
    }
    @Component() export class Asker { @Lookup() find(): ReturnType<typeof g> { throw 1; } }
    export function run(context) { log(context.getBean(Asker).find() === b); }`, ['true']);

  test('the refusal has the alias, the line and a fix', async () => {
    const text = await problemText(`const a = {}; type Limits = typeof a;
      @Component() export class Till {
        constructor(limits: Limits) {} }`);
    expect(text).toMatch(/no bean provides Limits\.[^]*main\.ts:3[^]*a @Bean method whose return type is Limits/);
  });
});

describe('other distinctions', () => {
  scannedRule('two enums differ, whatever their values',
    program(`${STORES} enum A { X, Y } enum B { X, Y }`, { made: 'Store<A>', value: 'A' }, ['Store<A>', 'Store<B>', 'A', 'B']),
    ['made', 'undefined', 'value', 'undefined']);
  scannedRule('two entry points of a package may mean two types by one name', {
    'node_modules/db/index.js': '',
    'node_modules/db/promise.js': '',
    'node_modules/db/other.js': '',
    'main.ts': program(`import type * as db from 'db'; import type * as later from 'db/promise'; import type * as other from 'db/other';`,
      { plain: 'db.Pool', promising: 'later.Pool' }, ['later.Pool', 'db.Pool', 'other.Pool']),
  }, ['warning doubtful-type', 'promising', 'plain', 'undefined']);
  scannedRule('a class may implement one interface twice', `${STORES}
    @Component() export class Both implements Store<User>, Store<Bill> {}
    @Component() export class Asker { constructor(a: Store<User>, b: Store<Bill>) { log(a === b); } }`, ['true']);
  scannedRule('an intersection is each of its members, and wants them all',
    program('interface A { a(): void } interface B { b(): void } interface C {}', { both: 'A & B', a: 'A' }, ['B', 'B & A', 'A & C', 'A']),
    ['both', 'both', 'undefined', 'a']);
  scannedRule('the blocks of a namespace see what the others export', `
    interface Tool {}
    namespace Kit { @Component() export class Saw implements Tool {} }
    namespace Kit { export interface Tool {} }
    @Component() export class Asker { constructor(a: Kit.Tool, b?: Tool) { log(a instanceof Kit.Saw, b); } }`, ['true undefined']);
  scannedRule('a superclass that a constant holds keeps its type arguments', `${STORES}
    class Base<T> implements Store<T> {} const Held = Base;
    @Component() export class Users extends Held<User> {}
    @Component() export class Asker { constructor(a: Store<User>, b?: Store<Bill>) { log(a instanceof Users, b); } }`, ['true undefined']);
});

describe('bounds and defaults', () => {
  const SHELF = `${STORES} interface Shelf<T = User> {}`;
  scannedRule("a bean's missing argument is the default",
    program(SHELF, { made: 'Shelf' }, ['Shelf<User>', 'Shelf<Bill>']), ['made', 'undefined']);
  scannedRule('one that is asked for takes the default and what is below it',
    program(SHELF, { admins: 'Shelf<Admin>', bills: 'Shelf<Bill>', users: 'Shelf<User>' }, ['Shelf', 'Shelf[]']),
    ['users', 'admins,users']);
  scannedRule('an argument that is said wins a tie', program(SHELF, { raw: 'Shelf', said: 'Shelf<User>' }, ['Shelf<User>']), ['said']);
  scannedRule('a generic bean serves within its bound, which goes by shape', `${STORES} interface Row { id: number }
    @Component() export class Memory<T extends Row> implements Store<T> {}
    @Component() export class Asker { constructor(a: Store<User>, b?: Store<Bill>, c?: Store<string>) { log(!!a, b, c); } }`,
  ['true undefined undefined']);
  scannedRule('a generic bean serves against its default only with a warning', `${STORES}
    @Component() export class Memory<T = User> implements Store<T> {}
    @Component() export class Asker { constructor(a: Store<User>, b: Store<Bill>) { log(a === b); } }`, ['warning doubtful-type', 'true']);
  scannedRule('a type parameter with no argument is its default, else its bound', `
    @Component() export class Oven {} @Component() export class Clock {}
    class Base<T = Oven> { @Autowired() inherited!: T; }
    @Component() export class Cook<A extends Oven, B extends object = Clock> extends Base {
      constructor(readonly a: A, readonly b: B) { super(); }
      @Autowired() use<T extends Clock>(clock: T) { log(...[this.a, this.b, this.inherited, clock].map((each) => each.constructor.name)); }
    }`, ['Oven Clock Oven Clock']);
  scannedRule('a default does not count where a method or a constructor chose the argument', `${STORES}
    class Memory<T = User> implements Store<T> { constructor(first?: T) {} }
    @Configuration() export class Made { @Bean() bills() { return new Memory(new Bill()); } }
    @Component() export class Asker { constructor(a: Store<Bill>) { log(a instanceof Memory); } }`, ['true']);
  scannedRule("an inherited @Bean method's parameters have the subclass's arguments", `${STORES}
    @Component() export class Users implements Store<User> {} @Component() export class Bills implements Store<Bill> {}
    class Base<T> { @Bean() report(store: Store<T>): Date { log(store.constructor.name); return new Date(); } }
    @Configuration() export class Config extends Base<Bill> {}`, ['Bills']);
});
