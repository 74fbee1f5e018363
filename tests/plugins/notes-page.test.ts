import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import axe from 'axe-core';
import type { FrameLocator } from 'playwright-core';
import { beforeAll, describe, expect, test } from 'vitest';
import { TestHome } from '../support/cli';
import { isShellMissing, openWindow, SHELLS, viewFrame, type TestWindow } from '../support/window';

for (const shell of SHELLS) {
  describe.skipIf(isShellMissing(shell))(`the notes page in ${shell}`, () => {
    const home = new TestHome({}, { bundled: true });
    let window: TestWindow;
    let notes: FrameLocator;

    const eventually = <T>(read: () => Promise<T> | T) => expect.poll(read, { timeout: 15_000 });
    const headings = () => eventually(() => notes.locator('.heading').allTextContents());
    const text = () => notes.getByRole('textbox', { name: 'Text' });
    const type = (keys: string) => window.page.keyboard.type(keys);
    const press = (key: string) => window.page.keyboard.press(key);

    async function open(): Promise<void> {
      window = await openWindow(shell, { home: home.path, bundled: true });
      await window.page.getByRole('link', { name: 'Notes', exact: true }).click();
      notes = window.page.frameLocator('iframe');
    }

    async function expectAccessible(): Promise<void> {
      const frame = await viewFrame(window.page, 'notes.html');
      for (const colorScheme of ['dark', 'light'] as const) {
        await window.page.emulateMedia({ colorScheme });
        await frame.locator(`html[data-theme=${colorScheme}]`).waitFor();
        const { violations } = await frame.evaluate<axe.AxeResults>(`${axe.source}; axe.run()`);
        const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
        expect(serious.map(({ id, nodes }) => `${id}: ${nodes[0].html}`)).toEqual([]);
      }
    }

    beforeAll(open);

    test('says how to begin, and then works by keyboard alone', async () => {
      await notes.getByText('No notes yet').waitFor();
      await expectAccessible();
      await notes.getByRole('button', { name: 'New note' }).click();
      await type('Café <b>list</b>\nmilk and beans');
      await press('Alt+KeyN');
      await type('\nIdeas\nmore beans');
      await headings().toEqual(['Ideas', 'Café <b>list</b>']);
      await press('Escape');
      await press('ArrowDown');
      expect(await text().inputValue()).toBe('milk and beans');
    });

    test('keeps no note in which nothing was typed', async () => {
      await press('Alt+KeyN');
      await headings().toHaveLength(3);
      await notes.getByRole('option', { name: 'Ideas' }).click();
      await headings().toEqual(['Ideas', 'Café <b>list</b>']);
    });

    test('finds notes by all of the words, whatever their case and accents', async () => {
      await press('ControlOrMeta+f');
      await type('BEANS cafe');
      await headings().toEqual(['Café <b>list</b>']);
      expect(await notes.locator('mark').allTextContents()).toEqual(['Café', 'beans']);
      await expectAccessible();
      await type('x');
      await notes.getByText('No note has all of those words.').waitFor();
      await press('Escape');
      await headings().toHaveLength(2);
    });

    test('undoes a delete, by its button or by keyboard', async () => {
      await notes.getByRole('button', { name: 'Delete note' }).click();
      await headings().toEqual(['Ideas']);
      await notes.getByRole('option').click();
      await press('Delete');
      await notes.getByText('Deleted “Ideas”').waitFor();
      await notes.getByRole('button', { name: 'Undo' }).click();
      await headings().toEqual(['Ideas']);
      await press('ControlOrMeta+z');
      await headings().toEqual(['Ideas', 'Café <b>list</b>']);
    });

    test('exports all notes as Markdown', async () => {
      const file = join(home.path, 'exported.md');
      // Stands in for the person who picks a place in the save dialog.
      await window.app?.evaluate(({ BrowserWindow }, path) => {
        BrowserWindow.getAllWindows()[0].webContents.session.once('will-download', (_, item) => item.setSavePath(path));
      }, file);
      if (!window.app) window.page.once('download', (download) => void download.saveAs(file));
      await notes.getByRole('button', { name: 'Export' }).click();
      await eventually(() => existsSync(file) && readFileSync(file, 'utf8'))
        .toBe('# Café <b>list</b>\n\nmilk and beans\n\n# Untitled\n\nIdeas\nmore beans\n');
    });

    test('loses no keystroke on a reload, on leaving the page, or on quitting', async () => {
      const append = async (keys: string): Promise<void> => {
        await text().click();
        await type(keys);
      };
      await append(' before a reload');
      await window.page.reload();
      await eventually(() => text().inputValue()).toBe('milk and beans before a reload');

      await append(', leaving');
      await window.page.getByRole('link', { name: 'Beans', exact: true }).click();
      await window.page.getByRole('link', { name: 'Notes', exact: true }).click();
      await eventually(() => text().inputValue()).toBe('milk and beans before a reload, leaving');

      expect(window.errors).toEqual([]);
      await append(' and quitting');
      await window.close();
      expect(await home.call('notes:notes', 'list')).toMatchObject([{ body: 'milk and beans before a reload, leaving and quitting' }, {}]);
    });
  });
}
