import { expect, test } from 'vitest';
import { filesIn, read } from '../support/project';

// A code is the value of `code`, or the first text given to one of the functions that make a problem.
const CODE = /(?:\bcode(?::| =) |\b(?:error|failure|misuse|refusal|call|callablesOf)\(\s*(?:[\w.]+, )*)'([a-z]+(?:-[a-z]+)*)'/g;

const inSource = new Set(
  ['container', 'main', 'plugins', 'renderer']
    .flatMap(filesIn)
    .filter((file) => /\.tsx?$/.test(file))
    .flatMap((file) => [...read(file).matchAll(CODE)].map(([, code]) => code)),
);
const [codeTables, limits] = read('docs/problems.md').split('\n## Limits');
const onPage = [...codeTables.matchAll(/^\| `([a-z-]+)` \| .+ \| .+ \|$/gm)].map(([, code]) => code);

test('every problem code in the source is on the page, with a cause and a fix', () => {
  expect([...inSource].filter((code) => !onPage.includes(code))).toEqual([]);
});

test('every code on the page is in the source, and has one row', () => {
  expect(onPage.filter((code, index) => !inSource.has(code) || onPage.indexOf(code) !== index)).toEqual([]);
});

test('the limits name only codes that exist', () => {
  const named = [...limits.matchAll(/\| `([a-z-]+)` \|$/gm)].map(([, code]) => code);
  expect(named).not.toEqual([]);
  expect(named.filter((code) => !inSource.has(code))).toEqual([]);
});
