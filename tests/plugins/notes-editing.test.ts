import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { isShellMissing, SHELLS } from '../support/window';
import { eventually, goTo, runCommand, testIf } from '../window/drive';
import { NotesWindow } from './notes-window';

for (const shell of SHELLS) {
  describe.skipIf(isShellMissing(shell))(`editing notes in ${shell}`, () => {
    test('undoing a delete leaves alone a note that was restored and edited since', async () => {
      const notes = await NotesWindow.open(shell, { Plan: 'old', Other: '' });
      await notes.frame.getByRole('button', { name: 'Delete note' }).click();
      await notes.frame.getByText('Deleted “Plan”').waitFor();
      expect(await runCommand(notes.page, 'Restore the last deleted')).toBe('Restored "Plan".');
      await notes.frame.getByRole('option', { name: 'Plan' }).click();
      await notes.append(' new');
      for (const key of ['Escape', 'ControlOrMeta+z']) await notes.page.keyboard.press(key);
      await eventually(() => notes.stored()).toMatchObject({ Plan: 'old new' });
      await notes.append('!');
      await eventually(() => notes.stored()).toMatchObject({ Plan: 'old new!' });
      expect(await notes.frame.getByRole('button', { name: 'Undo' }).count()).toBe(0);
    });

    test('a double click on Delete deletes one note, and Undo is offered for each that is deleted', async () => {
      const notes = await NotesWindow.open(shell, { A: '', B: '', C: '' });
      const undo = notes.frame.getByRole('button', { name: 'Undo' });
      await notes.frame.getByRole('button', { name: 'Delete note' }).dblclick();
      await undo.waitFor();
      expect(await notes.stored()).toEqual({ B: '', C: '' });

      await notes.page.keyboard.press('Delete');
      await notes.frame.getByText('Deleted “B”').waitFor();
      await undo.click();
      await notes.headings().toEqual(['B', 'C']);
      await undo.click();
      await notes.headings().toEqual(['A', 'B', 'C']);
    });

    test("the browser's own undo and redo never carry text from one note to another", async () => {
      const notes = await NotesWindow.open(shell, { A: '', B: '' });
      await notes.append('typed in A');
      await notes.page.keyboard.press('ControlOrMeta+z');
      await notes.frame.getByRole('option', { name: /^B/ }).click();
      await notes.text.press('ControlOrMeta+Shift+z');
      expect(await notes.text.inputValue()).toBe('');
    });

    testIf(shell === 'browser')('the caret stays when the notes are read again, whatever their line ends', async () => {
      const notes = await NotesWindow.open(shell, { Plan: 'one\r\ntwo' });
      await notes.append('');
      await notes.home.call('notes:notes', 'add', 'Other');
      await runCommand(notes.page, 'Count notes');
      await notes.headings().toHaveLength(2);
      await notes.page.keyboard.type('!');
      expect(await notes.text.inputValue()).toBe('one\ntwo!');
    });

    testIf(shell === 'browser')('the order follows its setting at once, from the form or from the file', async () => {
      const notes = await NotesWindow.open(shell, { B: '', C: '', A: '' });
      await goTo(notes.page, 'Settings');
      await notes.page.getByRole('combobox', { name: 'Sort notes by' }).selectOption('title');
      await goTo(notes.page, 'Notes');
      await notes.headings().toEqual(['A', 'B', 'C']);
      writeFileSync(join(notes.home.path, 'settings.json'), '{ "notes.sortBy": "created" }');
      await notes.headings().toEqual(['B', 'C', 'A']);
    });

    test('a list that changes out of sight shows its rows when it is back', async () => {
      const notes = await NotesWindow.open(shell, Object.fromEntries(Array.from({ length: 80 }, (_, n) => [`Note ${79 - n}`, ''])));
      await goTo(notes.page, 'Settings');
      await notes.page.getByRole('combobox', { name: 'Sort notes by' }).selectOption('title');
      await goTo(notes.page, 'Notes');
      await eventually(async () => (await notes.frame.locator('.heading').allTextContents()).slice(-3))
        .toEqual(['Note 77', 'Note 78', 'Note 79']);
    });

    testIf(shell === 'browser')('among 2,000 notes, a key changes only the row of its note', async () => {
      const notes = await NotesWindow.open(shell, Object.fromEntries(Array.from({ length: 2000 }, (_, n) => [`Note ${n}`, 'text'])));
      const list = notes.frame.getByRole('listbox');
      const changes = await list.evaluateHandle((element) => {
        const counter = { count: 0 };
        new MutationObserver((records) => {
          for (const { addedNodes, removedNodes } of records) counter.count += Math.max(1, addedNodes.length + removedNodes.length);
        }).observe(element, { subtree: true, childList: true, attributes: true, characterData: true });
        return counter;
      });
      const changesBy = async (key: string): Promise<number> => {
        await changes.evaluate((counter) => (counter.count = 0));
        await notes.page.keyboard.press(key);
        await notes.saveState().toBe('Saved');
        return changes.evaluate(({ count }) => count);
      };
      await list.focus();
      expect(await changesBy('End')).toBeLessThan(100);
      expect(await changesBy('ArrowUp')).toBeLessThan(10);
      await notes.page.keyboard.press('Enter');
      // The first key takes the note to the top, where other rows are in sight.
      expect(await changesBy('a')).toBeLessThan(100);
      expect(await changesBy('b')).toBeLessThan(10);
      expect(await notes.frame.getByRole('option').first().innerText()).toMatch(/^Note 1998\n.*\nabtext$/);

      await list.evaluate((element) => element.scrollTo(0, element.scrollHeight));
      await notes.frame.getByRole('option', { name: 'Note 1999' }).click();
      expect(await notes.frame.getByRole('textbox', { name: 'Title' }).inputValue()).toBe('Note 1999');
    });
  });
}
