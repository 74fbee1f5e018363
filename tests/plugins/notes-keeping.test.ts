import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { isShellMissing, SHELLS } from '../support/window';
import { accessibilityFaults, eventually, goTo, testIf } from '../window/drive';
import { NotesWindow } from './notes-window';

const LONG = Array.from({ length: 200 }, (_, n) => `beans ${n}`).join('\n');
const MANY = Object.fromEntries(Array.from({ length: 80 }, (_, n) => [`Note ${n}`, n % 2 ? 'milk' : LONG]));

async function freePort(): Promise<string> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return String(port);
}

for (const shell of SHELLS) {
  describe.skipIf(isShellMissing(shell))(`what Notes keeps in ${shell}`, () => {
    for (const what of ['window', 'plugin'] as const) {
      test(`the open note, the search, the selection and the scrolling come back after the ${what} reloads`, async () => {
        const notes = await NotesWindow.open(shell, MANY);
        const { keyboard } = notes.page;
        await notes.frame.getByRole('searchbox').fill('beans');
        for (let steps = 0; steps < 30; steps++) await keyboard.press('ArrowDown');
        await notes.append('');
        for (const key of ['ArrowUp', 'Shift+Home']) await keyboard.press(key);
        await notes.text.evaluate((text) => (text.scrollTop = 3000));
        const place = (): Promise<unknown> => notes.text.evaluate((text: HTMLTextAreaElement) => ({
          title: document.querySelector<HTMLInputElement>('#title')!.value,
          search: document.querySelector<HTMLInputElement>('#search')!.value,
          count: document.querySelector('#count')!.textContent,
          selection: [text.selectionStart, text.selectionEnd, text.selectionDirection],
          textScroll: text.scrollTop,
          listScroll: document.querySelector('#list')!.scrollTop,
          hasCaret: document.hasFocus() && document.activeElement === text,
        }));
        const before = await place();
        expect(before).toMatchObject({ title: 'Note 60', count: '40 of 80 notes', hasCaret: true });

        await notes.reload(what);
        await eventually(place).toEqual(before);
        await keyboard.type('peas');
        expect(await notes.text.inputValue()).toBe(LONG.replace('beans 198', 'peas'));
      });

      test(`text that cannot be saved yet outlasts a reload of the ${what}, and is saved once it can be`, async () => {
        const notes = await NotesWindow.open(shell, { Plan: 'one' });
        notes.refuseSaves();
        await notes.append(' two');
        await notes.page.keyboard.press('Alt+KeyN');
        await notes.page.keyboard.type('New\nthree');
        await notes.saveState().toBe('Not saved');

        await notes.reload(what);
        await notes.headings().toEqual(['New', 'Plan']);
        await notes.saveState().toBe('Not saved');
        notes.allowSaves();
        await notes.saveState().toBe('Saved');
        expect(await notes.stored()).toEqual({ Plan: 'one two', New: 'three' });
      });
    }

    test('a page that reloads out of sight is at its place when it is shown again', async () => {
      const notes = await NotesWindow.open(shell, MANY);
      await notes.frame.getByRole('listbox').press('End');
      await notes.page.keyboard.press('ArrowUp');
      await notes.text.click();
      const scrollTop = (): Promise<number> => notes.text.evaluate((text) => text.scrollTop);
      await notes.text.evaluate((text) => (text.scrollTop = 3000));
      await goTo(notes.page, 'Beans');
      await notes.frame.locator('body').evaluate((body) => (body.classList.add('before'), location.reload()));
      await notes.frame.locator('body:not(.before) #app:not([hidden])').waitFor({ state: 'attached' });

      await goTo(notes.page, 'Notes');
      await eventually(scrollTop).toBe(3000);
      await notes.headings().toEqual(expect.arrayContaining(['Note 68', 'Note 79']));
      expect(await notes.frame.getByRole('textbox', { name: 'Title' }).inputValue()).toBe('Note 78');
    });

    testIf(shell === 'electron')('text that cannot be saved yet outlasts quitting, and does not replace a later edit', async () => {
      const notes = await NotesWindow.open(shell, { Plan: 'one' });
      notes.refuseSaves();
      await notes.append(' two');
      await notes.saveState().toBe('Not saved');
      await notes.window.close();
      notes.allowSaves();
      await notes.home.call('notes:notes', 'save', 'Plan', 'Plan', 'later');

      await notes.start();
      await notes.headings().toEqual(['Plan', 'Plan (recovered)']);
      expect(await notes.text.inputValue()).toBe('later');
      expect(await notes.stored()).toEqual({ Plan: 'later', 'Plan (recovered)': 'one two' });
    });

    testIf(shell === 'browser')('text typed while the server is down is warned of, can be exported, and is saved at its return', async () => {
      const notes = await NotesWindow.open(shell, { Plan: 'one' });
      const { page } = notes;
      const port = await freePort();
      const serve = async (): Promise<() => Promise<unknown>> => {
        const server = notes.home.start('serve', '--port', port);
        const stop = (): Promise<unknown> => (server.child.kill('SIGTERM'), server.result);
        onTestFinished(async () => void (await stop()));
        await page.goto((await server.waitFor(/http:\/\/127\.0\.0\.1:\d+\S+(?=\s)/))[0]);
        await goTo(page, 'Notes');
        await notes.text.waitFor();
        return stop;
      };
      const asked: string[] = [];
      page.on('dialog', (dialog) => void (asked.push(dialog.type()), dialog.accept()));
      await (await serve())();
      await notes.append(' two');
      await notes.saveState().toBe('Not saved');

      const download = page.waitForEvent('download');
      await notes.frame.getByRole('button', { name: 'Save a copy' }).click();
      expect(readFileSync(await (await download).path(), 'utf8')).toBe('# Plan\n\none two\n');
      expect(await accessibilityFaults(page, page.frames()[1])).toEqual([]);
      expect(asked).toEqual([]);

      await serve();
      expect(asked).toEqual(['beforeunload']);
      await notes.saveState().toBe('Saved');
      expect(await notes.stored()).toEqual({ Plan: 'one two' });
      await page.reload();
      expect(asked).toHaveLength(1);
    });

    testIf(shell === 'browser')('a save that a change of plugins cuts short is tried again, with no alarm', async () => {
      const notes = await NotesWindow.open(shell, { Plan: 'one' });
      notes.refuseSaves('call-interrupted');
      await notes.append('!');
      await eventually(() => readFileSync(join(notes.home.path, 'refused'), 'utf8').length).toBeGreaterThan(1);
      expect(await notes.frame.locator('#saved').textContent()).toBe('Saving…');
      notes.allowSaves();
      await notes.saveState().toBe('Saved');
      expect(await notes.stored()).toEqual({ Plan: 'one!' });
    });

    testIf(shell === 'browser')('a note that cannot be saved is not hidden by saving another, nor by deleting it', async () => {
      const notes = await NotesWindow.open(shell, { Plan: 'one', Other: 'a' });
      notes.refuseSaves('database-io', 'Plan');
      await notes.append(' two');
      await notes.frame.getByRole('button', { name: 'Delete note' }).click();
      await notes.frame.getByText('The note could not be deleted.').waitFor();
      await notes.frame.getByRole('option', { name: 'Other' }).click();
      await notes.append('b');
      await eventually(() => notes.stored()).toEqual({ Plan: 'one', Other: 'ab' });
      expect(await notes.frame.locator('#saved').textContent()).toBe('Not saved');
    });
  });
}
