import { existsSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { removePlugin } from '../../main/host/plugins/install/remove';
import { Home } from '../../main/host/storage/home';
import { type Files, scratch } from '../support/scratch';

const holderOf = (year: number): string => `${year}-01-01T00-00-00-000Z-abcDE1`;

/** A home with a plugin, and in its trash one for each of 25 years. */
function homeWith(firstYear: number, others: Files = {}): Home {
  const trashed = Array.from({ length: 25 }, (_, index) => [`trash/${holderOf(firstYear + index)}/old/a.ts`, '']);
  return new Home(scratch({ 'plugins/a.ts': '', ...Object.fromEntries(trashed), ...others }));
}

const remove = async (home: Home): Promise<string> => (await removePlugin(join(home.plugins, 'a.ts'), { home }))!;

test('the trash keeps the latest 20 plugins', async () => {
  const home = homeWith(1990);
  const newest = basename(dirname(await remove(home)));
  expect(readdirSync(home.trash).sort()).toEqual([...Array.from({ length: 19 }, (_, index) => holderOf(1996 + index)), newest]);
});

test('what has just been removed stays, even if the clock was once ahead', async () => {
  const home = homeWith(2990);
  expect(existsSync(await remove(home))).toBe(true);
  expect(readdirSync(home.trash)).toHaveLength(20);
});

test('what the host did not put in the trash is never deleted', async () => {
  const mine = ['0-notes.txt', '1980-01-01/a.ts', holderOf(1981), `${holderOf(1990)}/mine.txt`].map((path) => `trash/${path}`);
  const home = homeWith(1990, Object.fromEntries(mine.map((path) => [path, ''])));
  await remove(home);
  expect(mine.filter((path) => !existsSync(join(home.path, path)))).toEqual([]);
});

test('of a linked plugin only the link is deleted', async () => {
  const [home, project] = [homeWith(1990), scratch({ 'a.ts': '' })];
  const holder = join(home.trash, holderOf(1980));
  mkdirSync(holder);
  symlinkSync(project, join(holder, 'linked'), 'junction');
  await remove(home);
  expect(existsSync(holder)).toBe(false);
  expect(readdirSync(project)).toEqual(['a.ts']);
});
