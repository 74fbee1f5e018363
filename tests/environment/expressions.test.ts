import fc from 'fast-check';
import jsep from 'jsep';
import { expect, test } from 'vitest';
import { evaluateTemplate } from '../../container/environment/expressions/template';
import { environmentWith, errorOf } from './support';

class Shop {
  name = 'Corner';
  owner = null;
  order = 2;
  notes = 'n';
  tills = [{ id: 1, open: true }, { id: 2, open: false }, { id: 3, open: true }];
  prices = new Map([['tea', 2], ['constructor', 9]]);
  callback = (): string => 'called';
  getCity(): string { return 'Oslo'; }
  isOpen(): boolean { return true; }
  greet(who: string, times: number): string { return `${this.name}:${who.repeat(times)}`; }
  bind(): string { return 'bound'; }
  fail(): never { throw new RangeError('own'); }
}

const beans = new Map<string, unknown>(Object.entries({
  shop: new Shop(), 'notes:store': 'theirs', '&shop': 'factory', options: { 'a.b': 'x' }, environment: environmentWith({ 'a.b': 'y' }),
  variables: process.env,
  leaky: { type: Shop, make: Function, world: globalThis, mirror: Reflect, things: new Map([['make', Function]]) },
}));
const run = (text: string): unknown => evaluateTemplate(text, (name) => beans.get(name));

test.each<[string, unknown]>([
  ['1 + 2 * 3 - -4', 11], ['(1 + 2) * 3 % 4', 1], ['7 / 2', 3.5], ['8 div 2 mod 3', 1], ['2 * 2 ^ 3', 16], ['0xFF + 1L + 1e2 + .5f', 356.5],
  ['9007199254740993 + 1', 9007199254740994n], ["'a' + 1 + 2", 'a12'], ["'a' + null", 'anull'], ["'ab' * 2", 'abab'],
  ["'it''s'", "it's"], ['"a ""b"" \'c\'"', 'a "b" \'c\''], ["'C:\\new}'", 'C:\\new}'], ["''", ''], ['null', null],
  ['1 lt 2 and 2 LE 2 and 3 gt 2 and 3 ge 3 and 1 eq 1 and 1 ne 2', true], ["'a' < 'b' && null < 0", true], ["1 == '1'", false],
  ['not true or not(false)', true], ['TRUE or false and false', true], ['false and nobody', false], ['!shop.open || shop.order == 2', true],
  ["'abc' matches '[a-c]+'", true], ["'abcd' matches 'a|abc'", false], ['1 + 1 between {1, 2}', true],
  ["1 > 2 ? 'a' : 2 > 1 ? 'b' : 'c'", 'b'], ["shop.owner ?: 'nobody'", 'nobody'], ["'' ?: 'empty'", 'empty'], ['0 ?: 1', 0],
  ["shop.name ?: false ? 'a' : 'b'", 'Corner'], ["shop.unset ?: shop.alsoUnset ?: 'none'", 'none'], ['shop.unset == null', true],
  ['shop.owner?.name', undefined], ['shop.owner?.name.trim()', undefined], ['shop?.name?.toUpperCase()', 'CORNER'],
  ['shop.city + shop.notes', 'Oslon'], ["shop.greet('ha', 1 + 1)", 'Corner:haha'], ['shop.bind()', 'bound'], ['shop.callback()', 'called'],
  ['@shop.name', 'Corner'], ["@'notes:store'", 'theirs'], ['&shop', 'factory'],
  ['shop.tills[shop.order].id', 3], ['shop.name[0]', 'C'], ["shop['name']", 'Corner'],
  ["shop.prices['tea'] + shop.prices[tea] + shop.prices.tea", 6],
  ["shop.prices['constructor']", 9], ["options['a.b'] + environment['a.b']", 'xy'], ["options['none'] ?: environment.none ?: 1", 1],
  ["variables['NO_SUCH_VARIABLE'] ?: variables.containsKey('NO_SUCH_VARIABLE')", false],
  ['{1, {2}, {}}', [1, [2], []]], ["{a: 1, 'b c': {:}}", { a: 1, 'b c': {} }], ['{1, 2}[1]', 2], ['{1, 2} == {1, 2}', true],
  ['shop.tills.?[open].![id * 10]', [10, 30]], ['shop.tills.^[open].id + shop.tills.$[open].id', 4], ['{1, 2, 3}.?[#this > 1]', [2, 3]],
  ['shop.prices.?[value < 5]', new Map([['tea', 2]])], ["'a,b'.split(',')", ['a', 'b']], ['T(java.lang.Math).max(1, T(Math).PI)', Math.PI],
  ['shop.name.length() + shop.name.length + shop.tills.size() + shop.prices.size()', 17],
  ["shop.name.contains('orn') and {1}.contains(1) and ''.isEmpty() and 'a'.equals('a') and shop.prices.containsKey('tea')", true],
])('#{%s} is %o', (expression, expected) => {
  expect(run(`#{${expression}}`)).toStrictEqual(expected);
});

test('a lone expression keeps its value, and with text around it all is text', () => {
  expect(run('#{shop}')).toBe(beans.get('shop'));
  expect(run("it's #{1}#{2} #{null}{ #{{1, 2}}")).toBe("it's 12 { 1,2");
});

test.each([
  'shop.constructor', 'shop.__proto__', 'leaky.type.prototype', "shop['constr' + 'uctor']", "shop[{'constructor'}]", "options['__proto__']",
  'options[constructor]', "options.get('__proto__')", "shop.__lookupGetter__('__proto__')", "shop.__defineGetter__('a', shop.callback)",
  "''.constructor", 'shop?.constructor', '{shop}.![constructor]', "{shop}.![constructor('x')]", "{'__proto__': shop}",
  "shop['greet']('a', 1)",
  'shop.callback.call(shop)', 'shop.callback.apply(shop)', 'shop.greet.bind(shop)', "shop.callback['call']", '{1}.map(shop.callback)',
  "leaky.make('return 1')", 'leaky.make', "leaky.things.get('make')", "leaky.world.parseInt('1')", 'leaky.mirror.getPrototypeOf(shop)',
  "Function('return 1')", 'constructor', 'process', 'this', 'T(java.lang.Runtime)', 'new Date()', "shop.name = 'x'",
])('#{%s} is refused', (expression) => {
  expect(errorOf(() => run(`#{${expression}}`)).code).toBe('bad-expression');
});

test.each([
  '', '1 +', '1 2', '(1, 2)', '1; 2', "'a", '{1', '1 ? 2', '1 & 2', '1 / 0', '10 ^ 999', '1 + true', "1 < 'a'", '1 ? 2 : 3',
  'shop.tills[3]', 'shop.owner.name', 'shop.nothing()', "'a' * 99999", "'a' matches '('", '#x', '1.?[true]',
  '('.repeat(4000), '-'.repeat(4000), '1+'.repeat(6000) + '1',
])('a wrong expression is an error (%#)', (expression) => {
  expect(errorOf(() => run(`#{${expression}}`)).code).toBe('bad-expression');
});

test('an error quotes the expression and offers near matches', () => {
  expect(errorOf(() => run('#{shop.nmae}')).message).toBe(
    '[bad-expression] The expression "#{shop.nmae}" cannot be worked out. Shop has no property "nmae". Did you mean "name"?\n'
    + 'Fix: correct the name, or if it is optional give a default with "?:".');
});

test("what a bean's method throws passes through", () => {
  expect(() => run('#{shop.fail()}')).toThrow(RangeError);
});

test('a long chain ends at a limit, not in a stack overflow', () => {
  expect(run(`#{${'1+'.repeat(499)}1}`)).toBe(500);
  expect(errorOf(() => run(`#{${'1+'.repeat(4999)}1}`)).message).toContain('more than 500 operations');
});

test('other users of jsep still get plain jsep', () => {
  run('#{true and true}');
  expect(jsep('a and b').type).toBe('Compound');
});

test('any mix of tokens gives a value or a proper error', () => {
  const token = fc.constantFrom(
    ...'shop . ?. name tills [ ] ( ) { } , : ? ?: 1 \'a\' + - ^ ! not and == < null .?[ .![ #this @ matches'.split(' '));
  fc.assert(fc.property(fc.array(token, { maxLength: 7 }), (tokens) => {
    try {
      run(`#{${tokens.join(' ')}}`);
      return true;
    } catch (error) {
      return /^\[bad-expression\](?!.*(?:undefined|not a function))/.test((error as Error).message);
    }
  }), { seed: 5, numRuns: 5000 });
});
