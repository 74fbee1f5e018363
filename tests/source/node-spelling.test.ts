import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { spellingOf } from '../../container/source/running/node-spelling';
import { scratch } from '../support/scratch';

// A link stands for a short name, which only Windows has.
const folder = scratch({ 'long name/bin/main.js': '', 'long name/src/a.js': '', 'other/b.js': '' });
symlinkSync(join(folder, 'long name'), join(folder, 'LONGNA~1'), 'junction');
const spell = spellingOf(join(folder, 'LONGNA~1/bin/main.js'));

test("a module is spelled as the program's own imports would reach it", () => {
  expect(spell(join(folder, 'long name/src/a.js'))).toBe(join(folder, 'LONGNA~1/src/a.js'));
});

test('a module outside the folder with two names keeps its path', () => {
  expect(spell(join(folder, 'other/b.js'))).toBe(join(folder, 'other/b.js'));
});
