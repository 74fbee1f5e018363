import { symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { ResourceLoader } from '../../container/environment/resource-loader';
import { scratch } from '../support/scratch';
import { errorOf } from './support';

const BASE = '插件 [1] (a) #%';
const files = ['a.txt', 'b.sql', 'sub/c.txt', 'sub/deep/d.txt', 'sub/e [1] (x).txt'];
const folder = join(scratch(Object.fromEntries(files.map((file) => [`${BASE}/${file}`, `\ufeff${file}`]))), BASE);
symlinkSync(folder, join(folder, 'sub/loop'), 'junction');
symlinkSync(join(folder, 'gone'), join(folder, 'dead.txt'), 'junction');
const loader = new ResourceLoader(folder);

test.each(['a.txt', './a.txt', 'classpath:a.txt', 'classpath:/a.txt', 'file:a.txt'])('%s is relative to the base folder', (path) => {
  expect(loader.getResource(path).readText()).toBe('a.txt');
});

test('absolute paths, file URLs and neighbours are found', () => {
  const resource = loader.getResource(pathToFileURL(join(folder, 'sub/c.txt')).href);
  expect([resource.path, resource.filename, resource.exists()]).toEqual([join(folder, 'sub/c.txt'), 'c.txt', true]);
  expect(loader.getResource(resource.path).createRelative('../b.sql').readBytes()).toEqual(Buffer.from('\ufeffb.sql'));
});

test.each([
  ['*.txt', ['a.txt']],
  ['classpath*:**/?.txt', ['a.txt', 'sub/c.txt', 'sub/deep/d.txt']],
  ['./*.{txt,sql}', ['a.txt', 'b.sql']],
  ['*/* [1] (x).txt', ['sub/e [1] (x).txt']],
  ['sub/deep/**', ['sub/deep/d.txt']],
  [join(folder, '*.sql'), ['b.sql']],
  ['b.sql', ['b.sql']], ['none.sql', []], ['none/*', []],
])('a pattern gives its files in order, past dead links and loops (%#)', (pattern, expected) => {
  expect(loader.getResources(pattern).map(({ path }) => relative(folder, path).replaceAll('\\', '/'))).toEqual(expected);
});

test('what cannot be read is an error', () => {
  expect(loader.getResource('none').exists()).toBe(false);
  expect(errorOf(() => loader.getResource('none').readText()).code).toBe('missing-resource');
  expect(errorOf(() => loader.getResource('sub').readText()).code).toBe('unreadable-file');
  expect(errorOf(() => loader.getResource('app://notes/a.txt')).code).toBe('unreadable-file');
});
