import { Component, Inject, Lazy, Order, Service } from 'beanhost';
import { expect, test } from 'vitest';
import { load, thrownBy } from './loaded';

const TAG = "import { defineAnnotation } from 'beanhost'; export const Tag = defineAnnotation<any>('Tag');";

/** The argument that the reader gives for `@Tag({ value: ... })`, and whether the module ran for it. */
function argument(expression: string, before = '', files: Record<string, string> = {}): { value: unknown; ran: boolean } {
  const loaded = load({
    'p/tag.ts': TAG,
    'p/a.ts': `import { Tag } from './tag'; ${before}; ran(1); @Tag({ value: ${expression} }) export class A {}`,
    ...files,
  });
  const { value } = loaded.type('A').annotations[0].merged[0].raw;
  return { value, ran: loaded.ran.length > 0 };
}

test('literals, constants and enum members are read across files without running any', () => {
  const constants = {
    'p/constants.ts': `export const NAME = 'n' + 1; export const TABLE = Object.freeze({ id: 7, list: [1, 2] });
      export enum E { A = 1 << 2, B = A | 1 }
      export default 'fallback'; export const size = () => TABLE.id; ran(2);`,
  };
  const imports = "import fallback, { NAME, TABLE, E } from './constants'; const MORE = ['x'] as const";
  expect(
    argument(
      '[`${NAME}!`, -TABLE.id, { ...TABLE, [NAME]: null }, ...MORE, E.B, /a/gi, 10n, undefined, -Infinity, fallback, !0]',
      imports,
      constants,
    ),
  ).toEqual({
    value: ['n1!', -7, { id: 7, list: [1, 2], n1: null }, 'x', 5, /a/gi, 10n, undefined, -Infinity, 'fallback', true],
    ran: false,
  });
});

test.each([
  ['a call', 'make()', 'const make = () => 1', 1],
  ['a variable', 'n', 'let n = 1; n++', 2],
  ['an array that is pushed to', 'list', 'const list = [1]; list.push(2)', [1, 2]],
  ['an object that is assigned to', 'o.a', 'const o = { a: 1 }; (o as any).a = 2', 2],
  ['an object that is destructured into', 'o.a', 'const o = { a: 1 }; [o.a] = [2]', 2],
  ['an object that is handed on', 'o.a', 'const o = { a: 1 }; Object.assign(o, { a: 2 })', 2],
  ['a part that is changed through another name', 'o.in.a', 'const o = { in: { a: 1 } }; const part = o.in; part.a = 2', 2],
  ['a key that is computed', 'o.a', "const o: any = { a: 1 }; o['a' + ''] = 2", 2],
  ['a getter', '({ get a() { return 2; } }).a', '', 2],
  ['a static field', 'S.a', 'class S { static a = 1 } S.a = 2', 2],
])('%s is never guessed: the module runs', (_kind, expression, before, value) => {
  expect(argument(expression, before)).toEqual({ value, ran: true });
});

test('a constant that another file changes is never guessed', () => {
  const files = { 'p/list.ts': 'export const LIST = [1];', 'p/more.ts': "import * as all from './list'; all.LIST.push(2);" };
  expect(argument('LIST', "import { LIST } from './list'; import './more'", files)).toEqual({ value: [1, 2], ran: true });
});

test('an argument that needs running makes only that module run, and only when it is asked for', () => {
  const loaded = load({
    'p/a.ts': "import { Component, Order } from 'beanhost'; ran('a'); @Component('a') @Order([3].length) export class A {}",
    'p/b.ts': "import { Component } from 'beanhost'; ran('b'); @Component() export class B {}",
  });
  expect([loaded.type('A').getAnnotationAttributes(Component), loaded.ran]).toEqual([{ value: 'a' }, []]);
  expect([loaded.type('A').getAnnotationAttributes(Order), loaded.ran]).toEqual([{ value: 1 }, ['a']]);
});

test('a defined annotation carries its meta-annotations unrun, and is its run-time twin once its module has run', () => {
  const loaded = load({
    'lib/index.ts': `import * as b from 'beanhost'; ran('lib');
      export const Gateway = b.defineAnnotation<any>(
        'Gateway', b.Service(), b.Lazy(), { defaults: { port: 80 }, aliases: { name: [b.Service, 'value'] } }
      );`,
    'p.ts': "import { Gateway as G } from 'lib'; @G({ name: 'door' }) export class A {}",
  });
  const type = loaded.type('A');
  expect([type.getAnnotationAttributes(Service), type.isAnnotated(Lazy), loaded.ran]).toEqual([{ value: 'door' }, true, []]);
  expect(type.getAnnotationAttributes(loaded.exportsOf('lib/index.ts').Gateway)).toEqual({ name: 'door', port: 80 });
});

test('classes in arguments stay metadata until their attributes are asked for', () => {
  const loaded = load({
    'p/a.ts':
      "import { Inject } from 'beanhost'; import { B } from './b'; export class A { constructor(@Inject(() => B) b: unknown) {} }",
    'p/b.ts': "ran('b'); export class B {}",
  });
  const [parameter] = loaded.type('A').constructorParameters!;
  expect([parameter.raw(Inject)!.token === (loaded.type('B') as unknown), loaded.ran]).toEqual([true, []]);
  expect(parameter.getAnnotationAttributes(Inject)!.token).toBe(loaded.exportsOf('p/b.ts').B);
});

test("a third party's decorator is ignored, and one that may wrap ours is run", () => {
  const loaded = load({
    'p/node_modules/logged/index.js': 'exports.Logged = () => () => {};',
    'p/a.ts':
      "import { Component } from 'beanhost'; import { Logged } from 'logged'; ran('a'); @Logged() @Component() export class A {}",
    'p/wrap.ts': "import { Service } from 'beanhost'; export const Wrapped = (name: string) => Service(name + '!');",
    'p/b.ts': "import { Wrapped } from './wrap'; ran('b'); @Wrapped('b') export class B {}",
  });
  expect(loaded.type('A').annotationNames).toEqual(['Component']);
  expect([loaded.type('B').getAnnotationAttributes(Component), loaded.ran]).toEqual([{ value: 'b!' }, ['b']]);
});

test('a decorator that is misspelt, not imported or not called is an error at its line', () => {
  const loaded = load({
    'p/a.ts': "import { Servce } from 'beanhost';\n@Servce() export class A {}",
    'p/b.ts': '\n\n@Service() export class B {}',
    'p/c.ts': "import { Service } from 'beanhost';\n@Service\nexport class C {}",
  });
  expect(['A', 'B', 'C'].map((name) => loaded.failure(() => loaded.type(name).annotations)))
    .toEqual(['unknown-decorator p/a.ts:2', 'unknown-decorator p/b.ts:3', 'invalid-annotation p/c.ts:2']);
  expect(thrownBy(() => loaded.type('A').annotations).message).toContain('Did you mean "Service"?');
});
