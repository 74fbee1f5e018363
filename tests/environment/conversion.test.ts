import fc from 'fast-check';
import { expect, expectTypeOf, test } from 'vitest';
import { Environment } from '../../container/environment/environment';
import { MapPropertySource } from '../../container/environment/property-sources';
import { OpaqueType } from '../../container/metadata/opaque-type';
import { formatType, named, type TypeRef } from '../../container/metadata/types';
import { environmentWith, errorOf } from './support';

const [STRING, NUMBER, BOOLEAN, BIGINT, UNDEFINED, NULL] = (['string', 'number', 'boolean', 'bigint', 'undefined', 'null'] as const)
  .map((kind): TypeRef => ({ kind }));
const global = (name: string, ...typeArguments: TypeRef[]): TypeRef => named(new OpaqueType(name), typeArguments);
const arrayOf = (element: TypeRef): TypeRef => ({ kind: 'array', element });
const union = (...members: TypeRef[]): TypeRef => ({ kind: 'union', members });
const oneOf = (...values: (string | number)[]): TypeRef => union(...values.map((value): TypeRef => ({ kind: 'literal', value })));
const ENDPOINT: TypeRef = { kind: 'object', properties: [{ name: 'port', type: NUMBER, optional: false }] };
const convert = (value: unknown, type: TypeRef): unknown => new Environment().convert(value, type);

const CONVERTED: [unknown, TypeRef, unknown][] = [
  [' 42 ', NUMBER, 42], ['-1.5e3', NUMBER, -1500], ['0xFF', NUMBER, 255], ['-#10', NUMBER, -16], ['010', NUMBER, 10], [5n, NUMBER, 5],
  ['TRUE', BOOLEAN, true],
  ['on', BOOLEAN, true],
  ['yes', BOOLEAN, true],
  ['1', BOOLEAN, true],
  ['Off', BOOLEAN, false],
  ['0', BOOLEAN, false],
  ['12345678901234567890', BIGINT, 12345678901234567890n], [42, STRING, '42'], [' a ', STRING, ' a '], [['a', 1], STRING, 'a,1'],
  ['a, b ,c', arrayOf(STRING), ['a', 'b', 'c']], ['', arrayOf(STRING), []], ['1,0x2', arrayOf(NUMBER), [1, 2]], [3, arrayOf(STRING), ['3']],
  ['1,2,1', global('Set', NUMBER), new Set([1, 2])], [new Set(['1']), global('ReadonlyArray', NUMBER), [1]],
  [{ a: '1' }, global('Map', STRING, NUMBER), new Map([['a', 1]])], ['{"a":"on"}', global('Record', STRING, BOOLEAN), { a: true }],
  ['{"port":"80"}', ENDPOINT, { port: 80 }], ['dark', oneOf('light', 'dark'), 'dark'], ['2', oneOf(1, 2), 2],
  ['1', union(BOOLEAN, NUMBER), 1], ['1', union(NUMBER, STRING), '1'], [['a'], union(STRING, arrayOf(STRING)), ['a']],
  ['', union(NUMBER, UNDEFINED), undefined],
  ['', union(STRING, UNDEFINED), ''],
  [null, STRING, undefined],
  [undefined, union(STRING, NULL), null],
  ['2028-02-29', global('Date'), new Date(Date.UTC(2028, 1, 29))],
  ['2030-01-31T09:30+01:00', global('Date'), new Date(Date.UTC(2030, 0, 31, 8, 30))],
  ['app://notes/a', global('URL'), new URL('app://notes/a')], ['(?i)^a/+', global('RegExp'), /^a\/+/i],
];

test.each(CONVERTED.map(([value, type, expected]) => [value, formatType(type), expected, type] as const))(
  '%o as %s is %o',
  (value, _, expected, type) => expect(convert(value, type)).toStrictEqual(expected),
);

const REFUSED: [unknown, TypeRef][] = [
  ...['abc', '', '12px', '1,000', 'NaN', '1e999', '1e-999', '9007199254740993', true, NaN, [1]].map((value): [unknown, TypeRef] => [
    value,
    NUMBER,
  ]),
  ['maybe', BOOLEAN], ['', BOOLEAN], [2, BOOLEAN], ['1.5', BIGINT], [2 ** 60, BIGINT], [{}, STRING], [new (class Shop {})(), STRING],
  ['1,x', arrayOf(NUMBER)], ['3', oneOf(1, 2)], ['2030-02-30', global('Date')], ['1/2/2030', global('Date')], ['notes/a', global('URL')],
  ['(', global('RegExp')], ['a=1', global('Map')], ['{}', ENDPOINT],
];

test.each(REFUSED.map(([value, type]) => [value, formatType(type), type] as const))(
  '%o as %s is an error',
  (value, _, type) => expect(errorOf(() => convert(value, type)).code).toBe('conversion-failed'),
);

test('an error names the key, the value, the type and near matches', () => {
  expect(errorOf(() => environmentWith({ port: 'abc' }).getProperty('port', Number)).message).toBe(
    '[conversion-failed] The property "port" is wrong: "abc" cannot be converted to number.\n'
    + 'Fix: write a number such as 42, 1.5 or 0xFF. A whole number past 2^53 needs the type bigint.');
  expect(errorOf(() => convert('drak', oneOf('light', 'dark'))).problem.summary)
    .toBe('"drak" cannot be converted to "light" | "dark". Did you mean "dark"?');
});

test('a typed getProperty infers its result', () => {
  const environment = environmentWith({ n: '7' });
  expectTypeOf(environment.getProperty('n', Number)).toEqualTypeOf<number | undefined>();
  expect([environment.getProperty('n', Number, 1), environment.getProperty('m', Number, 1), environment.getRequiredProperty('n', BigInt)])
    .toEqual([7, 1, 7n]);
  expect(environment.getProperty('n', Set)).toEqual(new Set(['7']));
});

test('a converter makes a class of its own, and the last one added is asked first', () => {
  class Money {
    constructor(readonly cents: number) {}
  }
  const environment = environmentWith({ price: '2.50', count: 'dozen' });
  expect(errorOf(() => environment.getProperty('price', Money)).problem.fix).toBe(
    'add a converter for Money with environment.addConverter().',
  );
  environment.addConverter(Money, () => new Money(0));
  environment.addConverter(Money, (text) => new Money(Number(text) * 100));
  environment.addConverter({ canConvert: ({ kind }) => kind === 'number', convert: (value) => (value === 'dozen' ? 12 : 0) });
  expect(environment.child().getProperty('price', Money)).toStrictEqual(new Money(250));
  expect(environment.convert('dozen,none', arrayOf(NUMBER))).toEqual([12, 0]);
});

test('any list of strings comes back whole through a placeholder', () => {
  fc.assert(fc.property(fc.array(fc.string({ unit: fc.constantFrom(...'a1, []"\\') })), (list) => {
    const environment = new Environment();
    environment.getPropertySources().addFirst(new MapPropertySource('map', { list }));
    expect(environment.convert(environment.resolvePlaceholders('${list}'), arrayOf(STRING))).toEqual(list);
  }), { seed: 4, numRuns: 500 });
});
