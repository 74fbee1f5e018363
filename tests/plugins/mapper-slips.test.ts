// Slips that would give a wrong answer and no error.
import { expect, test } from 'vitest';
import { TestHome } from '../support/cli';
import { IMPORTS } from './running-host';

const SCHEMA = `CREATE TABLE t (id INTEGER PRIMARY KEY, name TEXT, at TEXT, ms INTEGER, data TEXT);
  INSERT INTO t VALUES (1, 'a', '2030-01-02T00:00:00.000Z', 0, '{"k":"x"}'), (2, 'b', '2030-01-03T00:00:00.000Z', 0, NULL)`;

const homeWith = (member: string, options = '') => new TestHome({
  'p.ts': `${IMPORTS} import type { Json, TypeHandler } from 'sql-mapper';
    type Inferred = ReturnType<typeof JSON.parse>;
    export class Millis implements TypeHandler<Date, number> { toColumn(at: Date) { return +at; } fromColumn(ms) { return new Date(ms); } }
    @MapperScan({ migrations: \`${SCHEMA}\`, ${options} }) export class Config {}
    @Mapper() export abstract class Rows { ${member} }`,
}, { bundled: true });

const where = (test: string): string => `<where><if test="${test}">id = 1</if></where>`;
const select = (sql: string, type: string): string => `@Select(\`${sql}\`) abstract go: ${type};`;

test.each([
  [`@Delete('DELETE FROM t ${where('f.nmae != null')}') abstract go: (f: Inferred) => number;`, 'unknown-parameter'],
  [`@Delete('DELETE FROM t ${where('ids.length > 0')}') abstract go: (ids: number[] | Set<number>) => number;`, 'unknown-parameter'],
  [select(`SELECT id FROM t ${where("order == 'nmae'")}`, "(order: 'name' | 'id') => number[]"), 'bad-sql'],
  [select(`SELECT id FROM t ${where('done == 1')}`, '(done: boolean) => number[]'), 'bad-sql'],
])('%s is refused at start', async (member, code) => {
  expect((await homeWith(member).check()).plugin('p').problem?.code).toBe(code);
});

test.each([
  [`SELECT id FROM t ${where('f.nmae != null')}`, '(f: Inferred) => number[]', ['unknown-parameter']],
  ['SELECT id FROM t ORDER BY #{column} DESC', '(column: string) => number[]', ['bad-sql']],
  ['SELECT id FROM t ORDER BY #{name} = name', '(name: string) => number[]', []],
  ['SELECT id FROM t WHERE date(at) = #{day}', '(day: Date) => number[]', ['mixed-time-formats']],
  ['SELECT id FROM t WHERE unixepoch(at) > #{from}', '(from: Date) => number[]', ['mixed-time-formats']],
  ['SELECT id FROM t WHERE ms > #{from}', '(from: Date) => number[]', ['mixed-time-formats']],
  ['SELECT id FROM t WHERE date(at) = date(#{day})', '(day: Date) => number[]', []],
  ['SELECT id, name AS nmae FROM t', '() => { id: number; name?: string }[]', ['missing-column']],
  ['SELECT id, name AS "kid.value" FROM t', '() => { id: number; kids?: string[] }[]', ['missing-column']],
  ['SELECT *, count(t.id) FROM t', '() => { id: number; title?: string }[]', []],
])('the warnings for %s', async (sql, type, codes) => {
  const { warnings, states } = await homeWith(select(sql, type)).check();
  expect([states.p, warnings.map(({ code }) => code)]).toEqual(['active', codes]);
});

test('an iterator is printed as a list, and text for a date is read as one', async () => {
  const home = homeWith(select('SELECT id FROM t WHERE at >= #{from}', '(from: Date) => IterableIterator<number>'));
  expect(await home.call('p:rows', 'go', '2030-01-02T00:00:00Z')).toEqual([1, 2]);
  expect((await home.run('call', 'p:rows', 'go', '"tomorrow"')).stderr).toMatch(/bad-parameter.*text that is no date/);
});

test('a value whose type is not declared goes through the handler of its class', async () => {
  const member = `${select('SELECT #{at}', '(at: Date | number) => number')} both() { return [this.go(new Date(5)), this.go(7)]; }`;
  expect(await homeWith(member, 'typeHandlers: [Millis]').call('p:rows', 'both')).toEqual([5, 7]);
});

test('JSON is held to its type, literals too, when it is read and before it is written', async () => {
  const home = homeWith(`${select('SELECT data FROM t WHERE id = 1', "() => Json<{ k: 'z' }>")}
    @Update('UPDATE t SET data = #{data}') abstract put: (data: Json<{ k: string }>) => void;`);
  expect((await home.run('call', 'p:rows', 'go')).stderr).toContain('bad-result');
  expect((await home.run('call', 'p:rows', 'put', '{ "k": 5 }')).stderr).toMatch(/bad-parameter.*value\.k/);
});
