import { join } from 'node:path';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { Environment } from '../../container/environment/environment';
import { parseProperties } from '../../container/environment/properties-format';
import { MapPropertySource } from '../../container/environment/property-sources';
import { scratch, type Files } from '../support/scratch';
import { environmentWith, errorOf } from './support';

afterEach(() => vi.unstubAllEnvs());

function reading(files: Files, environment = new Environment()): Environment {
  const folder = scratch(files);
  for (const name of Object.keys(files)) environment.addPropertyFile(join(folder, name));
  return environment;
}

describe('sources', () => {
  test('options beat variables, which beat files, of which the later wins', () => {
    vi.stubEnv('T_A', 'variable').stubEnv('T_B', 'variable');
    const files = { '1.properties': 't.a=1\nt.b=1\nt.c=1\nt.d=1', '2.yaml': 't: { a: 2, b: 2, c: 2 }' };
    expect(reading(files, environmentWith({ 't.a': 'option' })).resolvePlaceholders('${t.a} ${t.b} ${t.c} ${t.d}')).toBe(
      'option variable 2 1',
    );
  });

  test.each([
    ['shop.max-tills', 'SHOP_MAX_TILLS'], ['shop.max-tills', 'SHOP_MAXTILLS'], ['shop.maxTills', 'SHOP_MAX_TILLS'],
    ['shop.maxTills', 'SHOP_MAXTILLS'], ['shop.name', 'shop_name'], ['shop.tills[0].id', 'SHOP_TILLS_0_ID'],
  ])('%s finds the variable %s', (key, variable) => {
    vi.stubEnv(variable, 'found');
    expect(new Environment().getProperty(key)).toBe('found');
  });

  test('what every object inherits is not a property', () => {
    const environment = new Environment();
    environment.getPropertySources().addFirst(new MapPropertySource('map', {}));
    expect(['constructor', 'toString', '__proto__'].filter((key) => environment.containsProperty(key))).toEqual([]);
  });

  test('sources can be put anywhere, and a name is there only once', () => {
    const sources = new Environment().getPropertySources();
    const source = (name: string) => new MapPropertySource(name, {});
    sources.addLast(source('a'));
    sources.addBefore('systemEnvironment', source('b'));
    sources.addAfter('a', source('c'));
    sources.addFirst(source('a'));
    sources.replace('b', source('d'));
    sources.remove('systemProperties');
    expect([...sources].map(({ name }) => name)).toEqual(['a', 'd', 'systemEnvironment', 'c']);
    expect(errorOf(() => sources.addAfter('systemEnviroment', source('e'))).message).toContain('Did you mean "systemEnvironment"?');
  });

  test('files under one name are one source, in which the later wins', () => {
    const folder = scratch({ a: 'x=a\ny=a', b: 'x=b' });
    const environment = new Environment();
    for (const file of ['a', 'b']) environment.addPropertyFile(join(folder, file), { name: 'shop' });
    expect(['x', 'y'].map((key) => environment.getPropertySources().get('shop')?.getProperty(key))).toEqual(['b', 'a']);
  });

  test("a plugin's files are seen by it alone, below all that is shared", () => {
    const root = new Environment();
    const [one, other] = [reading({ 'p.properties': 'own=1\nboth=plugin' }, root.child()), root.child()];
    root.getPropertySources().addLast(new MapPropertySource('settings', { both: 'user' }));
    expect([one, other, root].map((each) => each.resolvePlaceholders('${own:-} ${both}'))).toEqual(['1 user', '- user', '- user']);
    one.setActiveProfiles('eu');
    expect(other.getActiveProfiles()).toEqual(['eu']);
  });

  test("merging adds a parent's properties below, and its profiles", () => {
    const parent = reading({ 'p.properties': 'a=parent\nb=parent' }, environmentWith({ c: 'option' }));
    parent.setActiveProfiles('eu');
    const child = reading({ 'c.properties': 'a=child' });
    child.setActiveProfiles('prod');
    child.merge(parent);
    expect(child.resolvePlaceholders('${a} ${b} ${c}')).toBe('child parent option');
    expect(child.getActiveProfiles()).toEqual(['prod', 'eu']);
  });

  test('missing required properties are named together', () => {
    const environment = environmentWith({ 'db.url': '', 'db.user': 'me' });
    environment.setRequiredProperties('db.url', 'db.usr');
    environment.setRequiredProperties('licence');
    expect(errorOf(() => environment.validateRequiredProperties()).message).toBe(
      '[missing-property] The required properties "db.usr", "licence" are not set. Did you mean "db.user" or "db.url"?\n'
      + 'Fix: set each as an option, as an environment variable or in a property file.');
    expect(errorOf(() => environment.getRequiredProperty('licence')).code).toBe('missing-property');
  });
});

describe('placeholders', () => {
  const environment = environmentWith({
    a: 'A',
    key: 'a',
    empty: '',
    'x:y': 'colon',
    twice: '${a}${a}',
    broken: '${nope}',
    dollars: "$& $'",
  });

  test.each([
    ['${a:no}', 'A'], ['${no:}', ''], ['${empty:no}', ''], ['${no:9:30}', '9:30'], ['${no:${none:${a}}}', 'A'], ['${${key}}', 'A'],
    ['${${no:key}:x}', 'a'], ['${x:y}', 'colon'], ['${twice}${twice}', 'AAAA'], ['${no:{"a":{}}}', '{"a":{}}'], ['${a:${nope}}', 'A'],
    ['${no:#{null}}', '#{null}'], ['$a ${a', '$a ${a'], ['C:\\${a}', 'C:\\A'], ['${dollars}', "$& $'"],
  ])('%s gives %j', (text, expected) => {
    expect(environment.resolveRequiredPlaceholders(text)).toBe(expected);
  });

  test('an unknown key is left alone, or named where it is required', () => {
    expect(environment.resolvePlaceholders('${nope} ${broken} ${a}')).toBe('${nope} ${nope} A');
    expect(errorOf(() => environment.resolveRequiredPlaceholders('x ${twise}')).message).toBe(
      '[missing-property] The property "twise" is not set, and "x ${twise}" needs it. Did you mean "twice"?\n'
      + 'Fix: set it, or give a default, as in ${twise:value}.');
    expect(errorOf(() => environment.getProperty('broken')).message).toContain('"nope" is not set, and the property "broken" needs it');
  });

  test('a loop is named', () => {
    expect(errorOf(() => environmentWith({ s: '${a}', a: '${b}', b: '${c:${a}}' }).resolvePlaceholders('${s}')).message).toBe(
      '[placeholder-loop] Properties refer to each other in a loop: a -> b -> a.\n' +
        'Fix: give one of them a value that does not lead back to the others.',
    );
  });

  test('properties that double each other end at a limit, or at once if they are empty', () => {
    const doubling = Object.fromEntries(Array.from({ length: 80 }, (_, at) => [`p${at + 1}`, `\${p${at}}\${p${at}}`]));
    expect(errorOf(() => environmentWith({ ...doubling, p0: 'x' }).getProperty('p80')).code).toBe('placeholder-limit');
    expect(environmentWith({ ...doubling, p0: '' }).getProperty('p80')).toBe('');
    expect(errorOf(() => environment.resolvePlaceholders('${'.repeat(20_000) + '}'.repeat(20_000))).code).toBe('placeholder-limit');
  });
});

describe('.properties', () => {
  test.each([
    ['a=1\nb:2\nc 3\n d \t= 4 \ne', { a: '1', b: '2', c: '3', d: '4 ', e: '' }],
    ['# no\n  ! nor\\\na=#b!', { a: '#b!' }],
    ['a=one, \\\n    two,\\\n\t#three\nb=\\\\\nc=end\\', { a: 'one, two,#three', b: '\\', c: 'end' }],
    ['a\\ b\\:c\\=d = =e', { 'a b:c=d': '=e' }],
    ['a=\\u00e9\\t\\n\\q\\ud83d\\ude00\\\\u', { a: 'é\t\nq😀\\u' }],
    ['a=1\ra=2\r\nb=\\ x', { a: '2', b: ' x' }],
    ['a=x\\\n\nb=y', { a: 'x', b: 'y' }],
  ])('%j is read as Java reads it', (text, expected) => {
    expect(Object.fromEntries(parseProperties(text, 'f'))).toEqual(expected);
  });

  test('any key and value read back once escaped', () => {
    const escape = (text: string) => text.replace(/[\\=:#! \t\f]/g, '\\$&').replaceAll('\n', '\\n').replaceAll('\r', '\\r');
    const text = fc.string({ unit: fc.constantFrom(...'\\=:#! \t\f\n\runtà') });
    fc.assert(fc.property(text, text, (key, value) => {
      expect([...parseProperties(`${escape(key)}=${escape(value)}\n`, 'f')]).toEqual([[key, value]]);
    }), { seed: 2, numRuns: 500 });
  });
});

describe('files', () => {
  test.each([
    [
      'a.JSON',
      '{ "s": { "v": 1.10, "id": 12345678901234567890, "no": null, "l": ["a", 2], "o": [{ "k": true }], "c": ["x,y", "z"], }, /* 5 */ }',
    ],
    ['a.yml', 'base: &b { v: 1.10 }\ns:\n  <<: *b\n  id: 12345678901234567890\n  no:\n  l: [a, 2]\n  o:\n    - k: true\n  c: ["x,y", z]'],
  ])('%s is flattened, and loses nothing', (name, text) => {
    const environment = reading({ [name]: text });
    expect(environment.resolvePlaceholders('${s.v}|${s.id}|${s.no}|${s.l}|${s.l[1]}|${s.o[0].k}')).toBe(
      '1.10|12345678901234567890||a,2|2|true',
    );
    expect(environment.getProperty('s.c', Array)).toEqual(['x,y', 'z']);
  });

  test('a later YAML document wins, if its profile is active', () => {
    const only = (profile: string) => `---\nspring.config.activate.on-profile: ${profile}\n`;
    const text = `a: 1\nb: 1\nc: 1\n---\na: 2\n${only('eu')}b: 3\n${only('us')}c: 4\n---\n`;
    expect(reading({ 'a.yaml': text }, environmentWith({ 'spring.profiles.active': 'eu' })).resolvePlaceholders('${a}${b}${c}')).toBe(
      '231',
    );
  });

  test.each(['\n', '\r\n', '\r'])('YAML may end its lines with %j', (end) => {
    const text = ['shop:', '  name: Corner', '  motto: |-', '    one', '    two', ''].join(end);
    expect(reading({ 'a.yaml': text }).resolvePlaceholders('${shop.name},${shop.motto}')).toBe('Corner,one\ntwo');
  });

  test('YAML aliases name the latest anchor before them, and merge', () => {
    const text = 'a: &x 1\nb: *x\nc: &x { d: 2, e: 3 }\nf: { <<: *x, e: 4 }';
    expect(reading({ 'a.yaml': text }).resolvePlaceholders('${b}${f.d}${f.e}')).toBe('124');
  });

  test('YAML with more values than the limit is refused', () => {
    const text = Array.from({ length: 100_001 }, (_, n) => `k${n}: 1\n`).join('');
    expect(errorOf(() => reading({ 'a.yaml': text })).problem.summary).toContain('more than 100,000 values');
  });

  test("Java's XML properties and UTF-16 are read", () => {
    const xml = '<!DOCTYPE properties SYSTEM "properties.dtd"><properties><entry key="a">é</entry></properties>';
    expect(reading({ 'a.xml': xml, 'b.properties': Buffer.from('\ufeffb=ü\r\n', 'utf16le') }).resolvePlaceholders('${a}${b}')).toBe('éü');
  });

  const laughs = Array.from({ length: 12 }, (_, at) => `l${at + 1}: &l${at + 1} [${Array(9).fill(`*l${at}`)}]`).join('\n');
  test.each([
    ['a.properties', 'a=1\npath=C:\\users', 2, 'four hexadecimal digits'],
    ['a.yaml', 'a: 1\nb: 2\na: 3', 3, 'not valid YAML'],
    ['a.yaml', 'a: 1\rb: { c: 2,\r  c: 3 }', 3, 'Map keys must be unique'],
    ['a.yaml', 'a: 1\nb: *later\nc: &later 1', 2, 'no anchor is named "later"'],
    ['a.yaml', 'a: 1\nb: *nope', 2, 'no anchor is named "nope"'],
    ['a.yaml', `l0: &l0 x\n${laughs}`, 1, 'aliases expand more than 1000 times'],
    ['a.yaml', 'a: &a { b: *a }', 1, '64 levels'],
    ['a.json', '[1]', 1, 'must hold keys and values'],
  ])('a bad %s is refused with its line (%#)', (name, text, line, reason) => {
    const { problem } = errorOf(() => reading({ [name]: text }));
    expect(problem).toMatchObject({ code: 'bad-property-file', summary: expect.stringContaining(reason), position: { line } });
  });

  test('a missing file is an error unless that is allowed, and a huge one is refused', () => {
    const file = join(scratch(), 'none.properties');
    expect(errorOf(() => new Environment().addPropertyFile(file)).message)
      .toBe(`[missing-resource] The property file ${file} does not exist.\nFix: create it, or correct the path.`);
    expect(() => new Environment().addPropertyFile(file, { ignoreResourceNotFound: true })).not.toThrow();
    expect(errorOf(() => reading({ 'big.properties': Buffer.alloc(9 << 20, 'a') })).code).toBe('file-too-large');
  });
});
