import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Locator, Page } from 'playwright-core';
import { beforeAll, describe, expect, test } from 'vitest';
import { TestHome } from '../support/cli';
import { scratch } from '../support/scratch';
import { isShellMissing, openWindow, SHELLS } from '../support/window';
import { button, drop, eventually, goTo, runCommand } from './drive';
import { greeter } from './sample-plugins';

// A page that does nothing about the focus itself.
const PLUGIN = {
  'pad/pad.ts': `import { Command, View } from 'beanhost/plugin';
    @View({ title: 'Pad' }) export class Pad { @Command({ title: 'Say hello' }) hello() { return 'hello'; } }`,
  'pad/index.html': `<!doctype html><body><input><textarea></textarea><p contenteditable>-</p>
    <div><template shadowrootmode="open"><input id="inner"></template></div><h1>Pad</h1>`,
};

for (const shell of SHELLS) {
  describe.skipIf(isShellMissing(shell))(`the caret of a plugin's page in ${shell}`, () => {
    const home = new TestHome(PLUGIN);
    let page: Page;

    const inPage = (selector: string): Locator => page.frameLocator('iframe').locator(selector);
    const hasCaret = (field: Locator): Promise<boolean> => field.evaluate((element) => document.hasFocus() && element.matches(':focus'));
    const pageHasFocus = (): Promise<boolean> => inPage('body').evaluate(() => document.hasFocus());

    async function openPalette(): Promise<void> {
      await page.keyboard.press('ControlOrMeta+k');
      await page.getByRole('dialog').waitFor();
    }
    async function escapePalette(): Promise<void> {
      await openPalette();
      await page.keyboard.press('Escape');
    }
    /** What the field holds when `away` comes between typing "ac" with the caret in its middle, and typing "b". */
    async function typedAround(selector: string, away: () => Promise<unknown>): Promise<string> {
      await goTo(page, 'Pad');
      const field = inPage(selector);
      await field.fill('ac');
      await page.keyboard.press('ArrowLeft');
      await away();
      await page.getByRole('dialog').waitFor({ state: 'detached' });
      await eventually(() => hasCaret(field)).toBe(true);
      await page.keyboard.type('b');
      return field.evaluate((element: HTMLInputElement) => element.value ?? element.textContent);
    }

    beforeAll(async () => void ({ page } = await openWindow(shell, { home: home.path })));

    test.each(['textarea', '[contenteditable]', '#inner'])('comes back to %s when the palette is closed', async (selector) => {
      expect(await typedAround(selector, escapePalette)).toBe('abc');
    });

    test('comes back after a command', async () => {
      expect(await typedAround('textarea', () => runCommand(page, 'Say hello'))).toBe('abc');
    });

    test('comes back after a click beside the palette', async () => {
      // Over the sidebar: until the palette has been painted, a click over the frame may still go to the frame.
      expect(await typedAround('textarea', () => openPalette().then(() => page.mouse.click(100, 500)))).toBe('abc');
    });

    test('comes back when the palette leads to the page from another screen', async () => {
      expect(await typedAround('textarea', async () => {
        await goTo(page, 'Beans');
        await openPalette();
        await page.keyboard.type('Go to Pad\n');
      })).toBe('abc');
    });

    test('comes back after the questions of an install', async () => {
      const folder = scratch({ 'one.ts': greeter('one'), 'two.ts': greeter('two') });
      expect(await typedAround('textarea', async () => {
        await drop(page, join(folder, 'one.ts'), join(folder, 'two.ts'));
        for (const name of ['Install one?', 'Install two?']) await button(page.getByRole('dialog', { name }), 'Cancel').click();
      })).toBe('abc');
    });

    test('does not come back to a field that the user had left', async () => {
      await inPage('textarea').click();
      await inPage('h1').click();
      await escapePalette();
      await eventually(pageHasFocus).toBe(true);
      expect(await hasCaret(inPage('textarea'))).toBe(false);
    });

    test('a page that reloads behind the palette gets the keyboard when it closes', async () => {
      await inPage('textarea').fill('before');
      await openPalette();
      appendFileSync(join(home.plugins, 'pad/pad.ts'), '\n// Edited.');
      await eventually(() => inPage('textarea').inputValue()).toBe('');
      await page.keyboard.press('Escape');
      await eventually(pageHasFocus).toBe(true);
    });
  });
}
