import { describe, expect, test } from 'vitest';
import { problemText, registeredRule, scannedRule, type Program } from './program';

/** Logs the bean `shop` as JSON. `options` beat the YAML. */
const program = (code: string, yaml: string, options: object = {}): Program => ({
  'main.ts': `
    ${code}
    @Configuration() @PropertySource('./shop.yaml') export class Files {}
    export function setUp(context) { Object.assign(context.getEnvironment().getSystemProperties(), ${JSON.stringify(options)}); }
    const plain = (_, value) => (value instanceof Map || value instanceof Set ? [...value] : value);
    export function run(context) { log(JSON.stringify(context.getBean('shop'), plain).replaceAll('"', '')); }`,
  'shop.yaml': yaml,
});
const shop = (body: string): string => `@ConfigurationProperties('shop') export class Shop { ${body} }`;
const TILL = 'interface Till { name: string; lanes?: number }';

scannedRule('fields are converted to their types, under any spelling, and keep their defaults', program(
  shop("maxTills!: number; isOpen = false; size: 'small' | 'large' = 'small'; opened?: Date; motto?: string; title!: string;"),
  'shop: { max-tills: 3, is_open: yes, opened: 2030-01-31, title: "${shop.max-tills} tills" }',
), ['{isOpen:true,size:small,maxTills:3,opened:2030-01-31T00:00:00.000Z,title:3 tills}']);

scannedRule('an earlier source wins, however it spells the key', program(
  shop('maxTills!: number;'), 'shop: { maxTills: 3 }', { 'shop.max-tills': '4' },
), ['{maxTills:4}']);

test('environment variables reach nested fields and lists', async () => {
  const variables = { BINDING_POOL_MAX_SIZE: '7', BINDING_TILLS_0_NAME: 'a' };
  Object.assign(process.env, variables);
  const code = `${TILL} @ConfigurationProperties('binding') export class Shop { pool?: { maxSize: number }; tills: Till[] = []; }`;
  const text = await problemText(program(code, 'other: 1'));
  for (const name of Object.keys(variables)) delete process.env[name];
  expect(text).toBe('{tills:[{name:a}],pool:{maxSize:7}}');
});

scannedRule('constructor parameters are bound, unless they have an annotation', program(
  `@Component() export class Clock {}
  ${shop('constructor(readonly name: string, @Autowired() readonly clock: Clock, readonly tills: number = 2) {}')}`,
  'shop: { name: Corner }',
), ['{name:Corner,clock:{},tills:2}']);

scannedRule('nested classes, interfaces, lists, sets and maps are bound item by item', program(
  `${TILL} class Pool { min = 1; max = 2; }
  ${shop('pool!: Pool; tills!: Till[]; days!: Set<string>; prices!: Record<string, number>; byId!: Map<number, Till>;')}`,
  'shop: { pool: { max: 9 }, tills: [{ name: a, lanes: 2 }], days: "mon, tue", prices: { green.tea: 3 }, by-id: { 7: { name: b } } }',
), ['{pool:{min:1,max:9},tills:[{name:a,lanes:2}],days:[mon,tue],prices:{green.tea:3},byId:[[7,{name:b}]]}']);

scannedRule('a default object is added to, and is itself left as it was', program(
  `const LIMITS = { low: 1, high: 2 }; ${shop('limits = LIMITS; original = LIMITS;')}`, 'shop: { limits: { high: 5 } }',
), ['{limits:{low:1,high:5},original:{low:1,high:2}}']);

scannedRule('a list that an earlier source gives whole takes nothing from a later one', program(
  shop('days!: string[];'), 'shop: { days: [mon, tue, wed] }', { 'shop.days': 'fri' },
), ['{days:[fri]}']);

scannedRule('a type that holds itself goes as deep as its keys', program(
  `interface Link { name: string; next?: Link } ${shop('first?: Link; second?: Link;')}`, 'shop: { first: { name: a, next: { name: b } } }',
), ['{first:{name:a,next:{name:b}}}']);

scannedRule('inherited fields are bound, and accessors with no setter are left alone', program(
  `class Base<T> { size!: T; get double() { return 2; } } ${shop('').replace('Shop', 'Shop extends Base<number>')}`, 'shop: { size: 1.50 }',
), ['{size:1.5}']);

scannedRule('the result of a @Bean method is bound before its init methods', program(
  `export class Pool { max = 1; @PostConstruct() ready() { log('max', this.max); } }
  @Configuration() export class Setup { @Bean() @ConfigurationProperties({ prefix: 'db.pool' }) shop(): Pool { return new Pool(); } }`,
  'db: { pool: { max: 4 } }',
), ['max 4', '{max:4}']);

registeredRule('a class that is only reflected on is bound by its defaults, and any other key is warned of', program(
  shop('tills = 1; name?: string;'), 'shop: { tills: 2, name: Corner }',
), ['warning unknown-property', '{tills:2}']);

scannedRule('a tuple has a type for each place', program(
  shop('size!: [number, number]; pair!: [string, boolean?]; row!: [string, ...number[]]; grid!: [number, number][];')
    .replace('size!', '@PostConstruct() sum() { log(this.size[0] + this.size[1], this.row[1] + this.row[2], this.grid[0][0] + 1); } size!'),
  'shop: { size: [800, 600], pair: [a, yes] }', { 'shop.row': 'a, 1, 2', 'shop.grid': '[["1", "2"]]' },
), ['1400 3 2', '{size:[800,600],pair:[a,true],row:[a,1,2],grid:[[1,2]]}']);

scannedRule('null is nothing where the type allows that, and empty text to all else', program(
  shop("a: string | null = 'x'; b?: string = 'x'; c = 'x'; d: string | null = 'x'; e: number[] | null = [1]; @Value('${shop.a}') f = 'x';"),
  'shop: { a: null, b: ~, c: null, d: "", e: null }',
), ['{a:null,c:,d:,e:null,f:}']);

describe('a key with an index changes one item', () => {
  const PORTS = shop('ports = [80, 443];');
  scannedRule('of the default', program(PORTS, 'a: 1', { 'shop.ports[1]': '8443' }), ['{ports:[80,8443]}']);
  scannedRule('or adds one', program(PORTS, 'a: 1', { 'shop.ports[0]': '1', 'shop.ports[2]': '3' }), ['{ports:[1,443,3]}']);
  scannedRule('of a list in a file', program(PORTS, 'shop: { ports: [1, 2, 3] }', { 'shop.ports[1]': '9' }), ['{ports:[1,9,3]}']);
  scannedRule('of a list in one text', program(PORTS, 'shop: { ports: "1, 2, 3" }', { 'shop.ports[1]': '9' }), ['{ports:[1,9,3]}']);
  scannedRule('and is warned of after a gap', program(PORTS, 'a: 1', { 'shop.ports[5]': '1' }), [
    'warning unknown-property', '{ports:[80,443]}',
  ]);
  scannedRule('or one field of it', program(
    `${TILL} ${shop("tills: Till[] = [{ name: 'a' }, { name: 'b' }];")}`, 'a: 1', { 'shop.tills[1].lanes': '2' },
  ), ['{tills:[{name:a},{name:b,lanes:2}]}']);
  scannedRule('unless an earlier source has the whole list', program(
    `${TILL} ${shop('tills!: Till[];')}`, 'shop: { tills: [{ name: a, lanes: 2 }, { name: b }] }', { 'shop.tills': '[{"name": "c"}]' },
  ), ['{tills:[{name:c}]}']);
});

scannedRule('a union or unknown takes the form that is written', program(
  shop("a: string | string[] = ''; b: string | string[] = []; c?: unknown; d!: number | { max: number }; e!: Record<string, unknown>;"),
  'shop: { a: [x, y], b: x, c: { x: [1, { y: z }] }, d: { max: 0x10 }, e: { x: { y: z } } }',
), ['{a:[x,y],b:x,c:{x:[1,{y:z}]},d:{max:16},e:{x:{y:z}}}']);

scannedRule('an empty list is a list, and one value may take the place of a list', program(
  shop("a?: string[] = ['x']; b: string | string[] = '';"), 'shop: { a: [], b: [x, y] }', { 'shop.b': 'z' },
), ['{a:[],b:z}']);

scannedRule('an index signature takes the names that no field has', program(
  `interface Rates<T> { base: T; [name: string]: T } type Flags = { [name: string]: boolean };
  ${shop('a: { [name: string]: number } = { x: 1 }; b!: Rates<number>; c!: Flags; d!: Flags;')}`,
  'shop: { a: { y: 0x10 }, b: { base: 1, tea: 0x10 }, c: { x: yes } }', { 'shop.d': '{"x": "no"}' },
), ['{a:{x:1,y:16},b:{base:1,tea:16},c:{x:true},d:{x:false}}']);

scannedRule('a prefix that is no key is warned of', program(shop('tills = 1;').replace("'shop'", "'shop.'"), 'shop: { tills: 2 }'), [
  'warning unexpected-argument', '{tills:1}',
]);

describe('a problem names the key', () => {
  test.each([
    ['tills!: Till[];', 'shop: { tills: [{ name: a }, { name: b, lanes: many }] }', 'the property "shop.tills[1].lanes" is wrong: "many"'],
    ['tills!: Till[];', 'shop: { tills: [{ lanes: 1 }] }', 'the property "shop.tills[0].name" (string) is not set.'],
    ['maxTills!: number;', 'shop: { maxTils: 1 }', '"shop.maxTills" (number) is not set. Did you mean "shop.maxTils"?'],
    ['maxTills = 1;', 'shop: { max-tils: 2 }', '"shop.max-tils" has no field to go to, so it is ignored. Did you mean "maxTills"?'],
    ['name = "a";', 'shop: { name: { first: b } }', '"shop.name.first" has no field to go to'],
    ['size!: [number, number];', 'shop: { size: [1, 2, 3] }', '"shop.size" is wrong: A list of 3 cannot be converted to [number, number]'],
    ['size!: [number, number];', 'shop: { size: "x, y" }', 'the property "shop.size" is wrong: "x"'],
    ['byId!: Map<number, string>;', 'shop: { byId: { one: a } }', 'the property "shop.byId.one" is wrong: "one"'],
    ['constructor(readonly tills: number) {}', 'shop: { tills: x }', 'the property "shop.tills" is wrong'],
  ])('%s with %s', async (body, yaml, expected) => {
    const text = await problemText(program(`${TILL} ${shop(body)}`, yaml));
    expect(text).toContain(expected);
    expect(text).toContain('main.ts:2');
  });

  scannedRule('and not one that another bean may be reading', program(shop('tills = 1;'), 'shop: { database: { url: x } }'), ['{tills:1}']);
});
