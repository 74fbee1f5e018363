import { beforeAll, describe, expect, test } from 'vitest';
import { IMPORTS, RunningHost, thrownBy } from './running-host';

const HEAD = `${IMPORTS} import type { Json, TypeHandler } from 'sql-mapper'; import { Scope } from 'beanhost';`;
const SCHEMA = `CREATE TABLE author (id INTEGER PRIMARY KEY, name TEXT); CREATE TABLE prize (id INTEGER PRIMARY KEY, author_id, name);
  CREATE TABLE book (id INTEGER PRIMARY KEY, author_id, title TEXT, pages); CREATE TABLE tag (id INTEGER PRIMARY KEY, name UNIQUE, note);
  INSERT INTO author VALUES (1, 'Ada'), (2, 'Ada'), (3, 'Bo'); INSERT INTO prize VALUES (1, 1, 'gold'), (2, 1, 'gold');
  INSERT INTO book VALUES (1, 1, 'Tides', 0), (2, 2, 'Moss', 200), (3, 1, 'Ash', 300), (4, NULL, 'Anon', 400)`;
const AUTHORS = `SELECT a.*, b.id AS "books.id", b.title AS "books.title", p.id AS "prizes.id", p.name AS "prizes.value"
  FROM author a LEFT JOIN book b ON b.author_id = a.id LEFT JOIN prize p ON p.author_id = a.id`;

const PLUGIN = `${HEAD}
export class Money { constructor(readonly cents: number) { if (cents < 0) throw new Error('no debts'); } }
export class MoneyHandler implements TypeHandler<Money, number> {
  toColumn(money: Money) { return money.cents; }
  fromColumn(cents: number) { return new Money(cents); }
}
export class UrlHandler implements TypeHandler<URL, string> {
  toColumn(url: URL) { return url.href; }
  fromColumn(text: string) { return new URL(text); }
}
@MapperScan({ migrations: \`${SCHEMA}\`, typeHandlers: [MoneyHandler, UrlHandler] }) export class Config {}
interface Author { name: string; books: { title: string }[]; prizes: string[] }
interface Filter { word?: string; pages?: number | null; ids?: number[] }
@Mapper() export abstract class Shop {
  @Select(\`SELECT id FROM book <where> <if test="word != null and word != ''">AND title = #{word}</if> -- <if> is no tag here
    <if test="pages != null">AND pages <= #{pages}</if> <if test="ids.length > 0">AND id IN (#{ids})</if> </where> ORDER BY id\`)
  abstract search: (filter: Filter) => number[];
  @Select(\`SELECT id FROM book ORDER BY <if test="by == 'title'">title</if><if test="by == 'pages'">pages</if> <if test="down">DESC</if>\`)
  abstract sorted: (by: 'title' | 'pages', down?: boolean) => Promise<number[]>;
  @Update(\`UPDATE tag <set><if test="name !== undefined">name = #{name},</if><if test="note !== undefined">note = #{note},</if></set>
    WHERE id = #{id} RETURNING name, note\`)
  abstract patch: (change: { id: number; name?: string; note?: string | null }) => { name: string; note: string | null };

  @Select(\`${AUTHORS} ORDER BY b.id NULLS LAST\`) abstract authors: () => Author[];
  @Select(\`${AUTHORS} WHERE a.name = #{name}\`) abstract author: (name: string) => Author | undefined;
  @Select(\`${AUTHORS} ORDER BY a.id, b.id\`) abstract eachAuthor: () => IterableIterator<Author>;
  @Select(\`${AUTHORS} ORDER BY b.id\`) abstract scattered: () => IterableIterator<Author>;
  @Select('SELECT title, a.name AS "by.first_name" FROM book b LEFT JOIN author a ON a.id = author_id WHERE b.id > 2')
  abstract books: () => { title: string; by: { firstName: string } | null }[];
  @Select(\`SELECT 1 AS id, title AS "one.title", pages AS "all.value" FROM book\`)
  abstract notOne: () => { one: { title: string }; all: number[] };

  @Select('SELECT #{price}') abstract price: (price?: Money) => Money | null;
  @Select('SELECT #{price} IN (#{prices})') abstract among: (price: Money, prices: Money[]) => boolean;
  @Select('SELECT #{url}') abstract url: (url: URL) => URL;
  @Select('SELECT #{data}') abstract json: (data: Json<{ tags: string[]; more?: unknown }>) => Json<{ tags: string[]; more?: unknown }>;
  @Select('SELECT #{text} AS data') abstract parsed: (text: string) => { data: Json<{ tags: string[] }> };

  @Insert('INSERT INTO tag (name, note) VALUES (#{tags[].name}, #{note})')
  abstract add: (tags: { name: string }[], note?: string) => number[];
  @Insert('INSERT OR IGNORE INTO tag (name) VALUES (#{names[]})') abstract offer: (...names: string[]) => Promise<number>;
  @Select('SELECT count(*) FROM tag WHERE name = #{name}') abstract count: (name: string) => number;
  @Select('WITH RECURSIVE n(i) AS (SELECT #{from} UNION ALL SELECT i + 1 FROM n) SELECT i FROM n')
  abstract endless: (from: number) => Generator<number>;
}`;

const MISTAKES: Record<string, [member: string, code: string, text: string]> = {
  form: [`@Select('SELECT 1 FROM book <if test="a">WHERE 1</if> <if test="b">WHERE 2</if>')
    abstract m: (a: boolean, b: boolean) => number;`, 'bad-sql', 'in the form: SELECT 1 FROM book WHERE 1 WHERE 2'],
  name: [`@Select('SELECT 1 <if test="wrod">+ 1</if>') abstract m: (word: string) => number;`, 'unknown-parameter', 'tests "wrod"'],
  test: [`@Select('SELECT 1 <if test="a + 1">+ 1</if>') abstract m: (a: number) => number;`, 'bad-sql', 'cannot be read'],
  open: ["@Select('SELECT 1 <where>') abstract m: () => number;", 'bad-sql', 'never closes its <where>'],
  close: ["@Select('SELECT 1 </if>') abstract m: () => number;", 'bad-sql', 'closes nothing'],
  id: [`@Select('SELECT 1 AS "all.value"') abstract m: () => { all: number[] };`, 'missing-column', 'no column "id"'],
  beside: [`@Select('SELECT 1 AS id, 1 AS "a.value", 1 AS "b.value"') abstract m: () => { a: number[]; b: number[] };`,
    'missing-column', 'no column "a.id"'],
  lists: ["@Insert('INSERT INTO tag VALUES (#{a[]}, #{b[]}, 1)') abstract m: (a: number[], b: number[]) => void;", 'bad-sql', 'a and of b'],
  scalar: ["@Insert('INSERT INTO tag (name) VALUES (#{a[]})') abstract m: (a: string) => void;", 'bad-parameter', 'is no list'],
};

const ONE = "{ @Select('SELECT 1') abstract one: () => number; }";
let running: RunningHost;
let shop: any;

beforeAll(async () => {
  running = await RunningHost.start({
    'shop.ts': PLUGIN,
    'standard/index.ts': PLUGIN,
    'standard/tsconfig.json': '{ "compilerOptions": { "experimentalDecorators": false } }',
    ...Object.fromEntries(Object.entries(MISTAKES).map(([id, [member]]) =>
      [`${id}.ts`, `${HEAD} @MapperScan({ migrations: \`${SCHEMA}\` }) export class Config {}
        @Mapper() export abstract class M { ${member} }`])),
    'handler.ts': `${HEAD} export class Mute {} @MapperScan({ typeHandlers: [Mute] }) export class C {}
      @Mapper() export abstract class M ${ONE}`,
    'scans/index.ts': `${HEAD} @MapperScan('./data')
      @MapperScan({ basePaths: './more', excludeFilters: [{ regex: /Old.*/ }] }) export class C {}`,
    'scans/data/a.ts': `${HEAD} @Mapper() @Scope('prototype') export abstract class Fresh ${ONE}
      @Mapper() @Scope('prototype', { proxy: true }) export abstract class Proxied ${ONE}
      @Service() export class Holder { constructor(readonly mapper: Proxied) {} }`,
    'scans/more/b.ts': `${HEAD} @Mapper() export abstract class OldOne ${ONE} @Mapper() export abstract class NewOne ${ONE}`,
    'misplaced.ts': `${HEAD} @Service() @Select('SELECT 1') export class Misplaced {}`,
    'outside.ts': `${HEAD} @Lazy() @Mapper() export abstract class Far ${ONE} @Service() export class User { constructor(far: Far) {} }`,
  });
  shop = running.bean('shop:shop');
});

test.each(Object.entries(MISTAKES))('a mistake fails its plugin at start: %s', (id, [, code, text]) => {
  const { problem } = running.plugin(id);
  expect(problem?.code).toBe(code);
  expect(problem?.message).toContain(text);
});

describe('a scan', () => {
  test('takes a lone path, and keeps the scope of a mapper', () => {
    expect(running.bean('scans:fresh').one()).toBe(1);
    expect(running.bean('scans:fresh')).not.toBe(running.bean('scans:fresh'));
  });

  test('gives a working proxy for a scope that asks for one', () => {
    expect(running.bean('scans:holder').mapper.one()).toBe(1);
  });

  test('leaves out what its filters exclude', () => {
    expect(['scans:newOne', 'scans:oldOne'].map((name) => running.host.context.containsBean(name))).toEqual([true, false]);
  });

  test('is what a mapper outside any is told that it needs', () => {
    expect(running.plugin('outside').problem?.message).toContain('add a scan for @Mapper, or widen its paths or filters: Far is outside');
  });
});

describe('optional clauses', () => {
  test.each([
    [{}, [1, 2, 3, 4]], [{ word: '', pages: null, ids: [] }, [1, 2, 3, 4]], [{ pages: 0 }, [1]], [{ pages: 300, ids: [3, 4] }, [3]],
    [{ word: 'Moss' }, [2]], [{ word: "' OR 1 </if> --" }, []],
  ])('apply where their tests hold: %j', (filter, ids) => {
    expect(shop.search(filter)).toEqual(ids);
  });

  test('are checked only in the forms that the declared types allow, and any other is a coded error', async () => {
    expect(await shop.sorted('title')).toEqual([4, 3, 2, 1]);
    expect(await shop.sorted('pages', true)).toEqual([4, 3, 2, 1]);
    await expect(shop.sorted('id; DROP TABLE book')).rejects.toMatchObject({ code: 'bad-sql' });
  });

  test('set only what is given, and refuse to set nothing', () => {
    const [id] = shop.add([{ name: 'old' }], 'kept');
    expect(shop.patch({ id, name: 'new' })).toEqual({ name: 'new', note: 'kept' });
    expect(shop.patch({ id, note: null })).toEqual({ name: 'new', note: null });
    expect(thrownBy(() => shop.patch({ id })).code).toBe('bad-parameter');
  });
});

describe('joins', () => {
  const authors = [
    { name: 'Ada', books: [{ title: 'Tides' }, { title: 'Ash' }], prizes: ['gold', 'gold'] },
    { name: 'Ada', books: [{ title: 'Moss' }], prizes: [] },
    { name: 'Bo', books: [], prizes: [] },
  ];

  test('fill lists side by side, and keep equal objects apart by their ids', () => {
    expect(shop.authors()).toStrictEqual(authors);
  });

  test('fill a nested object, which is null where nothing matched', () => {
    expect(shop.books()).toStrictEqual([{ title: 'Ash', by: { firstName: 'Ada' } }, { title: 'Anon', by: null }]);
  });

  test('count objects, not rows, for one result', () => {
    expect([shop.author('Bo'), shop.author('Cy')]).toEqual([authors[2], undefined]);
    expect(thrownBy(() => shop.author('Ada')).message).toContain('found 2 rows');
  });

  test('do not pick among several values for one nested object', () => {
    expect(thrownBy(() => shop.notOne()).code).toBe('too-many-rows');
  });

  test("can be iterated, unless an object's rows are scattered", () => {
    expect([...shop.eachAuthor()]).toStrictEqual(authors);
    expect(thrownBy(() => [...shop.scattered()]).message).toContain('ORDER BY');
  });
});

describe('type handlers', () => {
  test('convert parameters, items of lists and results, but not NULL', () => {
    expect(shop.price({ cents: 5 }).constructor.name).toBe('Money');
    expect(shop.price()).toBeNull();
    expect(shop.among({ cents: 5 }, [{ cents: 4 }, { cents: 5 }])).toBe(true);
    expect(shop.url(new URL('https://example.org/a'))).toStrictEqual(new URL('https://example.org/a'));
  });

  test('are named when they throw, or do not say their type', () => {
    expect(thrownBy(() => shop.price({ cents: -1 })).message).toContain('MoneyHandler threw: no debts');
    expect(running.plugin('handler').problem?.code).toBe('bad-type-handler');
  });

  test.each([new Date(0), new Map(), NaN, 1n, [undefined]])('JSON refuses %o, which it would not give back', (more) => {
    expect(thrownBy(() => shop.json({ tags: [], more: [more] })).code).toBe('bad-parameter');
  });

  test('JSON comes back, and is checked against its type', () => {
    expect(shop.json({ tags: ['a'], more: { n: null } })).toEqual({ tags: ['a'], more: { n: null } });
    expect(thrownBy(() => shop.parsed('{ "tags": ["a", 1] }')).message).toContain('at data.tags[1]');
    expect(thrownBy(() => shop.parsed('{')).message).toContain('is not JSON');
  });
});

test('handlers, joins and optional clauses work under standard decorators too', () => {
  const standard = running.bean('standard:shop');
  expect(standard.price({ cents: 5 })).toEqual({ cents: 5 });
  expect(standard.author('Bo')).toEqual({ name: 'Bo', books: [], prizes: [] });
  expect(standard.search({ word: 'Moss' })).toEqual([2]);
});

test('sound mappers give no warning, and a statement on a class gives one', async () => {
  await expect.poll(() => running.host.report().warnings.map(({ message }) => message), { timeout: 10_000 })
    .toEqual([expect.stringContaining('@Select has no effect on the class Misplaced')]);
});

describe('a batch', () => {
  test('gives an id for each item, or the count of all changes', async () => {
    const [first, second] = shop.add([{ name: 'a' }, { name: 'b' }]);
    expect(second).toBe(first + 1);
    expect(shop.add([])).toEqual([]);
    expect(await shop.offer('a', 'c', 'd')).toBe(2);
  });

  test('is undone as a whole', () => {
    expect(thrownBy(() => shop.add([{ name: 'twice' }, { name: 'twice' }])).code).toBe('constraint-failed');
    expect(shop.count('twice')).toBe(0);
  });
});

test('an iterator reads only the rows that are asked for, beside another of the same statement', () => {
  const other = shop.endless(10);
  expect(other.next().value).toBe(10);
  const [first, second] = shop.endless(1);
  expect([first, second, other.next().value]).toEqual([1, 2, 11]);
  other.return();
});
