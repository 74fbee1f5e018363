import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../build/project.mjs';
import { docFiles } from '../support/docs';
import { scratch, writeFiles } from '../support/scratch';
import { isShellMissing, openElectron } from '../support/window';
import { print } from './programs';

const SHOUT = `
  import { Component, Order } from 'beanhost';
  import type { Filter } from 'jotter';
  @Component() @Order(1) export class Shout implements Filter { apply(text: string) { return text.toUpperCase(); } }`;

const BROKEN = `
  import { Component } from 'beanhost';
  import type { Filter } from 'jotter';
  @Component() export class Broken implements Filter { constructor() { throw new Error('no'); } apply() { return ''; } }`;

/** Outside the checkout, with beanhost linked as `npm install` would link it. */
function copyOfExample(name: string): string {
  const copy = scratch();
  cpSync(join(root, 'examples', name), copy, { recursive: true, filter: (path) => !path.endsWith('node_modules') });
  mkdirSync(join(copy, 'node_modules'));
  symlinkSync(root, join(copy, 'node_modules/beanhost'), 'junction');
  return copy;
}

test('the embedding page shows the files of examples/ as they are', () => {
  for (const [path, text] of Object.entries(docFiles('docs/embedding.md'))) expect(text, path).toBe(readFileSync(join(root, path), 'utf8'));
});

test('a plain Node program runs on the container alone', async () => {
  const cwd = copyOfExample('container');
  expect(await print(process.execPath, ['main.mjs', 'reader'], { cwd })).toBe('Hello, reader!\nBonjour, reader!\nGoodbye.');
  expect(await print(process.execPath, ['main.mjs'], { cwd, env: { GREETING_ENDING: '?' } })).toContain('Hello, world?');
});

test.skipIf(isShellMissing('electron'))("an app and its plugins get each other's beans, and its window sees the events", async () => {
  const userData = scratch();
  const { page, errors, close } = await openElectron([copyOfExample('electron-app'), `--user-data-dir=${userData}`]);
  const shown = { timeout: 30_000 };
  await expect.poll(() => page.textContent('#preview'), shown).toBe('hello from jotter (3 words)');

  writeFiles(userData, { 'home/plugins/shout.ts': SHOUT, 'home/plugins/broken.ts': BROKEN });
  await expect.poll(() => page.textContent('#preview'), shown).toBe('HELLO FROM JOTTER (3 words)');
  await expect
    .poll(() => page.locator('#events li').allInnerTexts(), shown)
    .toEqual(
      expect.arrayContaining([
        'context.refreshing',
        'plugin.active word-count',
        'plugin.discovered shout',
        'plugin.active shout',
        'plugin.failed broken',
      ]),
    );
  expect(await page.locator('#events li').allInnerTexts()).not.toContain('context.closed');
  expect(errors).toEqual([]);
  await close();
});
