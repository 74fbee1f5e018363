import { transformSync } from '@swc/core';
import * as beanhost from 'beanhost';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { AnnotatedTypeMetadata } from '../../container/metadata/annotated';
import type { ClassMetadata, ParameterMetadata } from '../../container/metadata/class-metadata';
import { MetadataReader } from '../../container/metadata/metadata-reader';
import { formatType, type TypeRef } from '../../container/metadata/types';
import { load } from './loaded';

const HEAD = `import { Autowired, Bean, DependsOn, Import, Inject, Lazy, Order, Qualifier, Scope, Service,
  Value, defineAnnotation } from 'beanhost';
  const NAME = 'n' + 1; enum Level { Low = 2, High } let counter = 0;
  const Tag = defineAnnotation<any>('Tag', Service(), Lazy(false), { defaults: { size: 1 }, aliases: { name: [Service, 'value'] } });
  export class C0 {}`;

const text = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 6 }).map((each) => JSON.stringify(each)),
  fc.constantFrom('NAME', '`${NAME}-${Level.Low}`'),
);
const number = fc.oneof(fc.integer().map(String), fc.constantFrom('Level.High', '2 ** 3 - 1', '++counter', '[1, 2].length'));
const data = fc.letrec<{ value: string }>((tie) => ({
  value: fc.oneof({ maxDepth: 2 }, text, number, fc.constantFrom('true', 'null', 'C0', '/a+/i'),
    fc.array(tie('value'), { maxLength: 3 }).map((items) => `[${items}]`), tie('value').map((each) => `{ key: ${each} }`)),
})).value;

const call = (name: string, ...args: fc.Arbitrary<string>[]): fc.Arbitrary<string> =>
  fc.tuple(...args).map((each) => `@${name}(${each})`);
const some = (...choices: fc.Arbitrary<string>[]): fc.Arbitrary<string> =>
  fc.shuffledSubarray(choices).chain((chosen) => fc.tuple(...chosen)).map((each) => each.join(' '));

function classSource(index: number): fc.Arbitrary<string> {
  const earlier = fc.nat(index - 1).map((each) => `C${each}`);
  const type = fc.oneof(earlier, fc.constantFrom('string', 'number', 'boolean', 'Date', 'string[]'));
  const parameters = fc.array(fc.tuple(some(call('Qualifier', text), call('Lazy'), call('Inject', earlier)), type), { maxLength: 3 })
    .map((list) => list.map(([decorators, each], at) => `${decorators} p${at}: ${each}`).join(', '));
  const modifier = fc.constantFrom('', 'static');
  const field = fc
    .tuple(fc.oneof(call('Autowired'), call('Value', text)), modifier, type)
    .map(([a, b, c]) => `${a} ${b} #name: ${c};`);
  const method = fc
    .tuple(call('Bean', text), some(call('Order', number)), modifier, parameters, type)
    .map(([a, b, c, d, e]) => `${a} ${b} ${c} #name(${d}): ${e} { throw 1; }`);
  return fc
    .record({
      decorators: some(
        call('Order', number),
        call('DependsOn', text, text),
        call('Import', earlier),
        call('Scope', text, fc.constant('{ proxy: true }')),
      ),
      tag: fc.tuple(text, data).map(([name, value]) => `@Tag({ name: ${name}, value: ${value} })`),
      parent: fc.option(earlier),
      parameters,
      members: fc.array(fc.oneof(field, method), { maxLength: 4 }),
    })
    .map(
      ({
        decorators,
        tag,
        parent,
        parameters: own,
        members,
      }) => `${decorators} ${tag} export class C${index} ${parent ? `extends ${parent}` : ''} {
    constructor(${own}) { ${parent ? 'super();' : ''} }
    ${members.map((member, at) => member.replace('#name', `m${at}`)).join('\n')}
  }`);
}

/** All that both readers can tell, with classes by name. */
function describeClass(type: ClassMetadata): unknown {
  const plain = (value: unknown): unknown => JSON.parse(JSON.stringify(value, (_key, each) =>
    (typeof each === 'function' ? each.name : each instanceof RegExp ? String(each) : each)));
  const annotations = (place: AnnotatedTypeMetadata): unknown =>
    place.annotations.flatMap((use) => use.merged.map((each) => [each.type.name, plain(each.attributes)]));
  const erased = (each: TypeRef): string => (each.kind === 'array' ? 'array' : formatType(each));
  const parameters = (list: readonly ParameterMetadata[] = []): unknown => list.map((each) => [erased(each.type), annotations(each)]);
  const byName = <T>(members: [string, T][]): unknown => Object.fromEntries(members);
  return {
    name: type.className,
    superclass: type.superclass?.declaration.className,
    annotations: annotations(type),
    hasAnnotatedMembers: type.hasAnnotatedMembers,
    constructorParameters: parameters(type.constructorParameters),
    fields: byName(type.fields.map((each) => [each.name, [each.isStatic, erased(each.type), annotations(each)]])),
    methods: byName(
      type.methods.map((each) => [
        each.name,
        [each.isStatic, erased(each.returnType), parameters(each.parameters), annotations(each)],
      ]),
    ),
  };
}

function reflectOn(source: string): ClassMetadata[] {
  const { code } = transformSync(source, {
    swcrc: false,
    module: { type: 'commonjs' },
    jsc: {
      target: 'es2022',
      parser: { syntax: 'typescript', decorators: true },
      transform: { legacyDecorator: true, decoratorMetadata: true },
    },
  });
  const exports = {};
  new Function('exports', 'require', code)(exports, () => ({ ...beanhost, __esModule: true }));
  const reader = new MetadataReader();
  return Object.values<any>(exports).map((type) => reader.of(type));
}

test('the static and the reflective reader agree', () => {
  fc.assert(fc.property(fc.tuple(classSource(1), classSource(2), classSource(3)), (classes) => {
    const source = [HEAD, ...classes].join('\n');
    expect(load({ 'p.ts': source }).loader.pluginClasses('p').map(describeClass)).toEqual(reflectOn(source).map(describeClass));
  }), { seed: 7, numRuns: 60 });
});
