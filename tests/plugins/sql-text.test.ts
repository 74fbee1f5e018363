import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Site } from '../../plugins/sql-mapper/src/sql/site';
import { parseTemplate, render } from '../../plugins/sql-mapper/src/sql/template';
import { splitStatements, tokenize } from '../../plugins/sql-mapper/src/sql/tokens';

const parse = (sql: string) => parseTemplate(sql, new Site('M.m', undefined));
const split = (sql: string) => splitStatements(sql).map((tokens) => tokens.map(({ text }) => text).join(''));

test('the tokens of any text add up to that text', () => {
  const pieces = fc.constantFrom("'", '"', '`', '[', ']', '--', '/*', '*/', '#{', '${', '}', ';', '\n', ' ', 'a', '?', ':', 'é', '😀');
  fc.assert(fc.property(fc.string({ unit: pieces }), (sql) => {
    expect(tokenize(sql).map(({ text }) => text).join('')).toBe(sql);
  }), { seed: 1, numRuns: 500 });
});

test('#{...} is left alone in strings, quoted names and comments', () => {
  const quiet = `SELECT 'it''s #{a}', "#{b}", [#{c}], \`#{d}\`, '?;:x' /* #{e} ; */ -- #{f} don't\n FROM t WHERE a = `;
  const template = parse(`${quiet}#{ note.title }`);
  expect(template.placeholders).toEqual([{ path: ['note', 'title'], list: undefined }]);
  expect(render(template)).toBe(`${quiet}?`);
});

test('a placeholder is a list only where it is all that follows IN', () => {
  const { placeholders } = parse('SELECT 1 WHERE a in ( #{a} ) AND b NOT IN #{b} AND c IN (#{c}, #{d}) AND min(#{e})');
  expect(placeholders.map(({ list }) => list)).toEqual(['bracketed', 'bare', undefined, undefined, undefined]);
});

test('what a statement does is read past its comments and common tables', () => {
  expect(parse('/* x */ with a AS (SELECT 1) delete FROM t; -- end').verb).toBe('DELETE');
  expect(parse("WITH a AS (SELECT 1) SELECT replace(x, 'a', 'b') FROM a").verb).toBe('SELECT');
});

test('a script is split at semicolons, but not inside a trigger', () => {
  const trigger = 'CREATE TRIGGER t AFTER INSERT ON a BEGIN SELECT CASE WHEN 1 THEN 2 END; DELETE FROM b; END';
  expect(split(`CREATE TABLE a (x DEFAULT ';');;\n${trigger};\nSELECT 1 -- end;`)).toEqual([
    "CREATE TABLE a (x DEFAULT ';')",
    trigger,
    'SELECT 1',
  ]);
});
