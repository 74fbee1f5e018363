import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { IMPORTS, RunningHost, thrownBy } from './running-host';

const PLUGIN = `${IMPORTS}
@Configuration()
@MapperScan({ migrations: [
  \`CREATE TABLE thing (id INTEGER PRIMARY KEY, label TEXT, amount REAL, is_done INTEGER, due_at TEXT, big INTEGER, data BLOB)\`,
  \`CREATE TABLE tag (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, uses INTEGER NOT NULL DEFAULT 1);
    CREATE TABLE pair (name TEXT PRIMARY KEY, value TEXT) WITHOUT ROWID\`,
] })
export class Config {}

interface Identified<Id> { id: Id }
interface Thing extends Identified<number> {
  label: string | null; amount: number | null; isDone: boolean | null; dueAt: Date | null; big: bigint | null; data: Uint8Array | null;
}
type Flags = { on: boolean; at?: Date };
type Finder<Row> = (id: number) => Row;
enum Level { Low, High }
export class Tag { name!: string; uses!: number; get shout(): string { return this.name.toUpperCase(); } }

@Mapper()
export abstract class Things {
  @Insert(\`INSERT INTO thing (label, amount, is_done, due_at, big, data)
    VALUES (#{thing.label}, #{thing.amount}, #{isDone}, #{dueAt}, #{big}, #{data})\`)
  abstract add: (thing: Partial<Omit<Thing, 'id'>>) => number;
  @Insert('INSERT INTO thing (id) VALUES (#{id})') abstract addWithId: (id: bigint) => bigint;
  @Select('SELECT * FROM thing WHERE id = #{id}') abstract get: (id: number) => Thing | undefined;
  @Select('SELECT * FROM thing WHERE id = #{id}') abstract picked: (id: number) => Readonly<Pick<Thing, 'isDone' | 'dueAt'>> | null;
  @Select('SELECT * FROM thing WHERE id = #{id}') abstract later: Finder<Promise<{ isDone: Thing['isDone'] }>>;
  @Select('SELECT 1 AS "on", NULL AS at, 1 AS level') abstract flags: () => (Flags & { level: Level })[];
  @Select('SELECT 1 AS a_b, NULL AS c, 9007199254740993 AS d') abstract untyped: () => Record<string, unknown>;
  @Select('SELECT #{value}') abstract echo: (value: unknown) => string | number | null;
  @Select('SELECT #{value}') abstract asNumber: (value: unknown) => number;
  @Select('SELECT #{value}') abstract asDate: (value: unknown) => Date;
  @Select('SELECT #{value}') abstract asBuffer: (value: ArrayBuffer) => Buffer;
  @Select('SELECT typeof(#{value})') abstract typeOf: (value: number) => string;
  @Select('SELECT #{a} || #{b}') joined(@Param('a') first: string, @Param('b') second: string): string { throw new Error(first + second); }
  @Select('SELECT #{value} IN (#{list})') abstract isIn: (value: unknown, list: unknown[]) => boolean;
}

@Mapper()
export abstract class Tags {
  @Insert('INSERT INTO tag (name) VALUES (#{name})') abstract add: (name: string | number) => number;
  @Insert('INSERT OR IGNORE INTO tag (name) VALUES (#{name})') abstract offer: (name: string) => number | undefined;
  @Insert('INSERT INTO tag (name) VALUES (#{name}) ON CONFLICT DO UPDATE SET uses = uses + 1') abstract use: (name: string) => number;
  @Insert('INSERT INTO tag (name) VALUES (#{name}) RETURNING name, uses') abstract create: (name: string) => Tag;
  @Insert('INSERT INTO pair VALUES (#{name}, NULL)') abstract addPair: (name: string) => number;
  @Update('UPDATE tag SET uses = 7 WHERE name IN #{names}') abstract bump: (names: Set<string>) => number;
  @Update('UPDATE tag SET uses = 9 RETURNING id') abstract bumpOne: () => number;
  @Delete('DELETE FROM tag WHERE name = #{name}') abstract remove: (name: string) => boolean;
  @Delete('DELETE FROM tag') abstract clear: () => void;
  @Select('SELECT name FROM tag WHERE name IN (#{names}) ORDER BY name') abstract among: (names: readonly unknown[]) => string[];
  @Select('SELECT name FROM tag WHERE name NOT IN (#{names}) ORDER BY name') abstract except: (...names: string[]) => string[];
  @Select('SELECT uses FROM tag WHERE name LIKE #{pattern}') abstract uses: (pattern: string) => number;
  @Select('SELECT name FROM tag ORDER BY name DESC LIMIT 1; -- the last') abstract last: () => string;
  @Select('SELECT 1 FROM tag WHERE name = #{name}') abstract has: (name: string) => boolean;
}`;

let things: any;
let tags: any;

beforeAll(async () => {
  const running = await RunningHost.start({ 'shop.ts': PLUGIN });
  [things, tags] = [running.bean('shop:things'), running.bean('shop:tags')];
});

describe('values', () => {
  const orNull = <T>(arbitrary: fc.Arbitrary<T>) => fc.option(arbitrary, { nil: null });
  const text = fc.string({ unit: 'binary' }).filter((each) => !each.includes('\0'));
  const real = fc.double({ noNaN: true }).filter((each) => !Object.is(each, -0));
  const big = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n });

  test('text, numbers, booleans, dates, bigints, bytes and null make the round trip', () => {
    const thing = fc.record({
      label: orNull(text), amount: orNull(real), isDone: orNull(fc.boolean()),
      dueAt: orNull(fc.date({ noInvalidDate: true })), big: orNull(big), data: orNull(fc.uint8Array()),
    }, { noNullPrototype: true });
    fc.assert(fc.property(thing, (written) => {
      const id = things.add(written);
      expect(things.get(id)).toStrictEqual({ id, ...written });
    }), { seed: 2, numRuns: 200 });
  });

  test('a value is bound, never pasted', () => {
    const label = "x'); DROP TABLE thing; -- #{id} ${id} ?";
    expect(things.get(things.add({ label })).label).toBe(label);
  });

  test('a whole number is an integer to SQLite', () => {
    expect([things.typeOf(3), things.typeOf(3.5)]).toEqual(['integer', 'real']);
  });

  test.each([
    ['NaN', NaN], ['undefined', undefined], ['an invalid Date', new Date(NaN)], ['a bigint of more than 64 bits', 2n ** 63n],
    ['text with a NUL', 'a\0b'],
    ['text with half of a surrogate pair', 'a\ud800'],
    ['an object', { a: 1 }],
    ['an object', new Float32Array(1)],
    ['a list', [1]], ['a function', () => 1], ['a symbol', Symbol('s')],
  ])('%s is refused by the name of its parameter', (what, value) => {
    const error = thrownBy(() => things.echo(value));
    expect(error.code).toBe('bad-parameter');
    expect(error.message).toContain(`Things.echo cannot bind #{value}: it is ${what}`);
  });

  test('a stored value that the declared type cannot hold is an error, and is never rounded', () => {
    expect(things.asNumber(2n ** 60n)).toBe(2 ** 60);
    expect(thrownBy(() => things.asNumber(2n ** 60n + 1n)).message).toMatch(/got 1152921504606846977 .*declare it as bigint/s);
    expect(thrownBy(() => things.asNumber('abc')).code).toBe('bad-result');
    expect(thrownBy(() => things.asNumber(null)).message).toContain('declare it as number | null');
    expect(thrownBy(() => things.asDate('soon')).code).toBe('bad-result');
  });

  test("SQLite's own times are read as UTC, and a number as milliseconds", () => {
    const dates = ['2024-02-03 04:05:06', '2024-02-03T06:05:06+02:00', Date.UTC(2024, 1, 3, 4, 5, 6)].map((each) => things.asDate(each));
    expect(dates.map((date) => date.toISOString())).toEqual(Array(3).fill('2024-02-03T04:05:06.000Z'));
  });

  test('bytes come in and go out in each declared form', () => {
    expect(things.asBuffer(new Uint8Array([0, 255]).buffer)).toStrictEqual(Buffer.from([0, 255]));
  });

  test('a long list finds the same values as a short one', () => {
    const padding = Array.from({ length: 150 }, (_, index) => `padding ${index}`);
    fc.assert(
      fc.property(fc.oneof(text, real, big, fc.boolean(), fc.uint8Array(), fc.date({ noInvalidDate: true })), (value) => {
        expect([things.isIn(value, [value]), things.isIn(value, [...padding, value]), things.isIn(value, padding)]).toEqual([
          true,
          true,
          false,
        ]);
      }),
      { seed: 3, numRuns: 400 },
    );
  });
});

describe('results', () => {
  test('rows follow aliases, generics, intersections and utility types, and hold only what is declared', async () => {
    const id = things.add({ isDone: true, dueAt: new Date(5), label: 'left out' });
    expect(things.picked(id)).toStrictEqual({ isDone: true, dueAt: new Date(5) });
    expect(things.flags()).toStrictEqual([{ on: true, level: 1 }]);
    expect(things.untyped()).toStrictEqual({ a_b: 1, c: null, d: 9007199254740993n });
    await expect(things.later(id)).resolves.toStrictEqual({ isDone: true });
    await expect(things.later(NaN)).rejects.toMatchObject({ code: 'bad-parameter' });
  });

  test('no row gives what the type allows', () => {
    expect([things.get(-1), things.picked(-1), tags.has('none')]).toStrictEqual([undefined, null, false]);
    expect(thrownBy(() => tags.uses('none')).code).toBe('no-row');
  });

  test('several rows for one are an error, and a write that gave them is undone', () => {
    tags.clear();
    for (const name of ['a', 'c', 'b']) tags.add(name);
    expect(thrownBy(() => tags.uses('%')).message).toContain('Tags.uses found 3 rows, but returns one number.');
    expect(thrownBy(() => tags.bumpOne()).code).toBe('too-many-rows');
    expect([tags.uses('a'), tags.last()]).toEqual([1, 'c']);
  });

  test('an insert gives the id of its own row, never that of an earlier one', () => {
    tags.clear();
    expect([tags.add('a'), tags.add('b'), tags.use('a'), tags.offer('a'), tags.offer('c')]).toEqual([1, 2, 1, undefined, 3]);
    expect(tags.addPair('no rowid')).toBe(1);
    expect(things.addWithId(-(2n ** 62n) - 1n)).toBe(-(2n ** 62n) - 1n);
  });

  test('an update or a delete gives its count, or whether it changed anything', () => {
    tags.clear();
    for (const name of ['a', 'b', 'c']) tags.add(name);
    expect([tags.bump(new Set(['a', 'b', 'z'])), tags.remove('a'), tags.remove('a'), tags.clear()]).toStrictEqual([
      2,
      true,
      false,
      undefined,
    ]);
  });

  test('RETURNING gives rows, and a row of a class is an instance of it', () => {
    expect(tags.create('new').shout).toBe('NEW');
  });

  test('an empty list and a huge one both work in IN', () => {
    tags.clear();
    for (const name of ['a', 70_000]) tags.add(name);
    expect([tags.among([]), tags.except()]).toEqual([[], ['70000', 'a']]);
    expect(tags.except('z', 'a')).toEqual(['70000']);
    expect(tags.among([70_000])).toEqual(['70000']);
    expect(tags.among(Array.from({ length: 100_000 }, (_, index) => index))).toEqual(['70000']);
  });

  test('a method can be a statement, with @Param names', () => {
    expect(things.joined('x', 'y')).toBe('xy');
  });

  test('a statement that has failed takes new values the next time', () => {
    tags.clear();
    tags.add('taken');
    for (const statement of ['add', 'create']) {
      const error = thrownBy(() => tags[statement]('taken'));
      expect([error.code, error.cause.code]).toEqual(['constraint-failed', 'SQLITE_CONSTRAINT_UNIQUE']);
      tags[statement](statement);
    }
    expect(tags.except()).toEqual(['add', 'create', 'taken']);
    expect(thrownBy(() => tags.uses('%'.repeat(60_000))).code).toBe('statement-failed');
    expect(tags.uses('taken')).toBe(1);
  });
});
