import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../build/project.mjs';

const built = (path: string): string => readFileSync(join(root, path), 'utf8');

test.each([
  ["the command line's launcher", 'dist/cli.js'],
  ['what the desktop app runs before its window opens', 'out/main/index.js'],
])('%s holds neither the container nor the reader of source', (_what, path) => {
  expect(built(path)).not.toMatch(/AnnotationConfigApplicationContext|SourceLoader|AnnotationUse/);
});

test('the desktop app loads one file before its window opens', () => {
  expect(built('out/main/index.js')).not.toMatch(/^(?:const|let) .* = require\("\.\/(?!rolldown-runtime)/m);
});
