import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { IMPORTS, RunningHost } from './running-host';

// ROUND_TRIPS=50 makes that many times the types, and SEED gives others.
const TYPES = 30 * Number(process.env.ROUND_TRIPS ?? 1);
const SEED = Number(process.env.SEED ?? 1);

const plainJson = fc.jsonValue().map((value) => ({ value: structuredClone(value) }));
const awkward = fc.constantFrom('', '007', '1e3', ' 1', '\0', 'a\ud800', '\ufeffa', '\ufffd', '2024-02-30', 'null');

/** By declared type: its values, and the column types that the manual allows for it. */
const KINDS: Record<string, [values: fc.Arbitrary<unknown>, columns: string[]]> = {
  string: [fc.oneof(fc.string({ unit: 'binary' }), awkward), ['TEXT', 'BLOB']],
  number: [fc.oneof(fc.double(), fc.maxSafeInteger(), fc.integer()), ['REAL', 'INTEGER', 'NUMERIC', 'BLOB']],
  bigint: [fc.bigInt({ min: -(2n ** 63n) - 2n, max: 2n ** 63n + 1n }), ['INTEGER', 'TEXT', 'NUMERIC', 'BLOB']],
  boolean: [fc.boolean(), ['INTEGER', 'TEXT', 'REAL', 'BOOLEAN']],
  Date: [fc.date(), ['TEXT', 'DATETIME', 'INTEGER']],
  Uint8Array: [fc.uint8Array(), ['BLOB', 'TEXT']],
  Buffer: [fc.uint8Array().map((bytes) => Buffer.from(bytes)), ['BLOB']],
  'Json<{ value: unknown }>': [fc.oneof(plainJson, fc.record({ value: fc.oneof(fc.double(), fc.date(), awkward) })), ['TEXT', 'JSON']],
  'Json<number>': [fc.double(), ['TEXT']],
};

/** Ways to declare the same properties. */
const FORMS: ((name: string, members: string) => string)[] = [
  (name, members) => `interface ${name} { ${members} }`,
  (name, members) => `type ${name} = Readonly<{ ${members} }>;`,
  (name, members) => `export class ${name} { ${members} }`,
  (name, members) => `export class ${name} { constructor(${members.replace(/(\w+\??:[^;]+);/g, 'readonly $1,')}) {} }`,
  (name, members) => `interface ${name}All extends Keyed { ${members} } type ${name} = Omit<${name}All, keyof Keyed>;`,
  (name, members) => `interface ${name}Own { ${members} } type ${name} = Pick<${name}Own & Keyed, keyof ${name}Own>;`,
];

const property = fc.constantFrom(...Object.keys(KINDS)).chain((type) =>
  fc.record({ type: fc.constant(type), column: fc.constantFrom(...KINDS[type][1]), absent: fc.constantFrom('never', 'null', 'optional') }));
const rowTypes = fc.sample(fc.record({ form: fc.constantFrom(...FORMS), properties: fc.array(property, { minLength: 1, maxLength: 4 }) }),
  { seed: SEED, numRuns: TYPES });

function declare({ form, properties }: (typeof rowTypes)[number], at: number): { table: string; type: string; statements: string } {
  const list = (each: (index: number) => string): string => properties.map((_, index) => each(index)).join(', ');
  const members = properties.map(({ type, absent }, index) =>
    `myValue${index}${absent === 'optional' ? '?' : ''}: ${type}${absent === 'null' ? ' | null' : ''};`);
  // An optional parameter of a constructor must come last.
  members.sort((a, b) => Number(a.includes('?')) - Number(b.includes('?')));
  return {
    table: `CREATE TABLE t${at} (id INTEGER PRIMARY KEY, ${list((index) => `my_value_${index} ${properties[index].column}`)})`,
    type: form(`Row${at}`, members.join(' ')),
    statements: `
      @Insert('INSERT INTO t${at} VALUES (NULL, ${list((index) => `#{rows[].myValue${index}}`)})')
      abstract add${at}: (rows: Row${at}[]) => number[];
      @Select('SELECT * FROM t${at} WHERE id = #{id}') abstract one${at}: (id: number) => Row${at};
      @Select('SELECT * FROM t${at} WHERE id IN (#{ids}) ORDER BY id') abstract each${at}: (ids: number[]) => IterableIterator<Row${at}>;
      @Select(\`SELECT 1 AS id, t.id AS "rows.id", ${list((index) => `my_value_${index} AS "rows.my_value_${index}"`)}
        FROM t${at} t WHERE t.id IN (#{ids}) ORDER BY t.id\`) abstract nested${at}: (ids: number[]) => { rows: Row${at}[] };`,
  };
}

let rows: any;

beforeAll(async () => {
  const parts = rowTypes.map(declare);
  const running = await RunningHost.start({
    'trip.ts': `${IMPORTS} import type { Json } from 'sql-mapper';
      @MapperScan({ migrations: ${JSON.stringify(parts.map(({ table }) => table).join(';'))} }) export class Config {}
      interface Keyed { id: number }
      ${parts.map(({ type }) => type).join('\n')}
      @Mapper() export abstract class Rows {
        ${parts.map(({ statements }) => statements).join('\n')}
        @Transactional() together(work: () => void): void { work(); }
      }`,
  });
  rows = running.bean('trip:rows');
});

/** A numeric column has one zero, and a class has the properties that it was not given. */
function comparable(row: object): object {
  return Object.fromEntries(Object.entries(row).flatMap(([name, value]) => (value === undefined ? [] : [[name, value === 0 ? 0 : value]])));
}

test('generated rows of generated types come back the same, or are refused with a code', () => {
  let [stored, refused] = [0, 0];
  rows.together(() => rowTypes.forEach(({ properties }, at) => {
    const row = fc.record(Object.fromEntries(properties.map(({ type, absent }, index) => {
      const [values] = KINDS[type];
      return [`myValue${index}`, absent === 'never' ? values : fc.option(values, { nil: absent === 'null' ? null : undefined })];
    })));
    fc.assert(fc.property(fc.array(row, { minLength: 1, maxLength: 3 }), (written) => {
      let ids: number[];
      try {
        ids = rows[`add${at}`](written);
      } catch (error) {
        refused++;
        return void expect(error).toMatchObject({ code: 'bad-parameter' });
      }
      stored++;
      for (const read of [ids.map((id) => rows[`one${at}`](id)), [...rows[`each${at}`](ids)], rows[`nested${at}`](ids).rows]) {
        expect(read.map(comparable), JSON.stringify(properties)).toEqual(written.map(comparable));
      }
    }), { seed: SEED + at, numRuns: 20 });
  }));
  expect(stored).toBeGreaterThan(refused);
});
