import type { Page } from 'playwright-core';
import { describe, expect, test } from 'vitest';
import type { Transport } from '../../main/workbench/protocol';
import { BOOKMARKS } from '../support/bookmarks';
import { TestHome } from '../support/cli';
import { isShellMissing, openWindow } from '../support/window';
import { goTo, textOf, untilRunning } from '../window/drive';
import { greeter } from '../window/sample-plugins';

const WORDS = 'Pack my box with five dozen liquor jugs. ';

/** Presses keys, wherever the focus is. */
class Typist {
  typed = '';

  constructor(private readonly page: Page) {}

  /** From before the work begins until after it has ended. */
  async typeThrough(work: () => Promise<unknown>): Promise<void> {
    await this.type(5);
    const state = { isDone: false };
    const working = work().finally(() => (state.isDone = true));
    await Promise.all([working, (async () => {
      while (!state.isDone) await this.type(1);
    })()]);
    await this.type(20);
  }

  async type(keys: number): Promise<void> {
    for (let n = 0; n < keys; n++) {
      const key = WORDS[this.typed.length % WORDS.length];
      this.typed += key;
      await this.page.keyboard.type(key);
    }
  }
}

/** As the install dialog does, which itself would take the keyboard. */
function install(page: Page, name: string, text: string): Promise<unknown> {
  return page.evaluate(async ([fileName, content]) => {
    const { beanhost } = globalThis as unknown as { beanhost: Transport };
    const staged = await beanhost.request('stageUpload', fileName, new TextEncoder().encode(content));
    return staged.ok ? beanhost.request('confirmInstall', staged.value.ticket) : staged;
  }, [name, text]);
}

describe.skipIf(isShellMissing('electron'))('typing in Notes, in Electron', () => {
  test("loses no character to another plugin's edit, install or removal, or to the palette", async () => {
    const home = new TestHome({ 'greeter.ts': greeter('first') }, { bundled: true });
    const { page, errors, close } = await openWindow('electron', { home: home.path, bundled: true });
    await untilRunning(page);
    await goTo(page, 'Notes');
    const notes = page.frameLocator('iframe');
    await notes.getByRole('button', { name: 'New note' }).click();
    await page.keyboard.type('Live\n');
    let loads = 0;
    page.on('framenavigated', () => loads++);
    const typist = new Typist(page);
    const status = (): ReturnType<typeof textOf> => textOf(page.getByRole('contentinfo'));

    await typist.typeThrough(async () => {
      home.write({ 'greeter.ts': greeter('second') });
      await status().toContain('Changed greeter in');
    });
    // It has a mapper, as Notes does, so it goes through the same processors.
    await typist.typeThrough(async () => {
      expect(await install(page, 'bookmarks.ts', BOOKMARKS)).toMatchObject({ ok: true });
      await status().toMatch(/5 plugins .*Changed bookmarks in/);
    });
    await typist.typeThrough(async () => {
      expect(await home.run('remove', 'bookmarks')).toMatchObject({ code: 0 });
      await status().toMatch(/4 plugins .*Changed bookmarks in/);
    });
    await page.keyboard.press('ControlOrMeta+k');
    await page.getByRole('combobox', { name: 'Search commands' }).waitFor();
    await page.keyboard.type('greet');
    await page.keyboard.press('Escape');
    await typist.type(20);

    expect(loads).toBe(0);
    expect(errors).toEqual([]);
    await close();
    expect(await home.call('notes:notes', 'list')).toMatchObject([{ title: 'Live', body: typist.typed }]);
  });
});
