import { expect, test } from 'vitest';
import { parse } from '../../container/source/parsing/swc';

test.each([
  ['const a = b.;', 'a name is missing'],
  ['const a = ;', 'a value is missing'],
  ['class A { m() { return 1; }\n', 'the file ends'],
  ['f(a', "the file ends where ',' is expected"],
  ['this is prose', 'a statement should end here'],
  ["const a = 'b;", 'a string has no closing quote'],
])('a syntax error is told in plain words: %s', (text, words) => {
  expect(() => parse(text, 'a.ts')).toThrow(words);
});
