import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { filesIn, PROJECT, read } from '../support/project';

const pages = [...readdirSync(PROJECT), ...filesIn('docs'), 'bench/README.md', 'tests/conformance/README.md']
  .filter((file) => file.endsWith('.md'));

const exists = (path: string): boolean => existsSync(join(PROJECT, path));
const proseOf = (page: string): string => read(page).replace(/^ *(`{3,})[^]*?^ *\1 *$/gm, '');

/** As GitHub makes them. */
function anchorsOf(page: string): string[] {
  return [...proseOf(page).matchAll(/^#+ (.+)/gm)].map(([, title]) => title.toLowerCase().replace(/[^\w -]/g, '').replaceAll(' ', '-'));
}

test('every link leads to a file of the project, and to a heading that it has', () => {
  const links = pages.flatMap((page) =>
    [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].map(([, path, anchor]) => ({ page, path, anchor })));
  const broken = links.filter(({ page, path, anchor }) => {
    const target = path ? join(dirname(page), path) : page;
    return !exists(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  });
  expect(links).not.toEqual([]);
  expect(broken).toEqual([]);
});

test('every path of the source that a page names exists', () => {
  const named = pages.flatMap((page) =>
    [...proseOf(page).matchAll(/`((?:bench|build|container|docs|examples|main|plugins|renderer|schema|tests)\/[\w./-]+)`/g)]
      .map(([, path]) => ({ page, path })));
  expect(named).not.toEqual([]);
  expect(named.filter(({ path }) => !exists(path) && !path.endsWith('/node_modules'))).toEqual([]);
});
