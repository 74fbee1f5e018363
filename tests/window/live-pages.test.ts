// What a change of plugins does to an open page, and what the window says of it.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Frame, Page } from 'playwright-core';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { TestHome } from '../support/cli';
import { isShellMissing, openWindow, SHELLS, viewFrame, type TestWindow } from '../support/window';
import { accessibilityFaults, details, eventually, goTo, rows, textOf, untilRunning } from './drive';

const pad = (edition: number): string => `import { writeFileSync } from 'node:fs';
  import { Service } from 'beanhost';
  import { Expose, View } from 'beanhost/plugin';
  @View({ title: 'Pad', page: 'pad.html' }) export class PadView {}
  @Service() export class Pad {
    private readonly identity = Math.random();
    @Expose() identify() { return this.identity; }
    @Expose() save(text: string) { writeFileSync(__dirname + '/../../saved.txt', text); }
  } // ${edition}`;

// It saves only when it is told to, and does nothing about the focus.
const script = (edition: number): string => `import { bean, onFlush } from 'beanhost/view';
  const pad = bean<any>('pad');
  onFlush(() => pad.save(document.querySelector('textarea')!.value));
  Object.assign(window, { pad, edition: ${edition} });`;

const book = (edition: number): string => `import { Service } from 'beanhost';
  import { Book } from 'shelf';
  @Service() export class Novel extends Book { edition = ${edition}; }`;

const WEAVER = `import { Service, type SourceTransformer } from 'beanhost';
  @Service() export class Weaver implements SourceTransformer { transformSource() { return undefined; } }`;

const PLUGINS = {
  'shelf.ts': `import { Service } from 'beanhost';
    export abstract class Book {}
    @Service() export class Atlas extends Book {}
    @Service() export class Shelf { constructor(readonly books: Book[]) {} }`,
  'novel.ts': book(0),
  'pad/pad.ts': pad(0),
  'pad/main.ts': script(0),
  'pad/pad.html': `<!doctype html><link id="sheet" rel="stylesheet" href="pad.css"><style>@import 'inline.css';</style>
    <input><textarea>one two</textarea><script type="module" src="./main.ts"></script>`,
  'pad/pad.css': `@import 'deep.css'; textarea { width: 100px; padding: 7px }`,
  'pad/deep.css': 'textarea { height: 100px }',
  'pad/inline.css': 'textarea { margin: 1px }',
};

for (const shell of SHELLS) {
  describe.skipIf(isShellMissing(shell))(`an open page in ${shell}`, () => {
    const home = new TestHome(PLUGINS);
    let window: TestWindow;
    let page: Page;
    let frame: Frame;
    let edition = 0;

    const saved = (): string => readFileSync(join(home.path, 'saved.txt'), 'utf8');
    const status = (): ReturnType<typeof textOf> => textOf(page.getByRole('contentinfo'));
    const inPage = (code: string): Promise<unknown> => frame.evaluate(code).catch(() => undefined);
    const styleOf = (name: string): Promise<unknown> => inPage(`getComputedStyle(document.querySelector('textarea')).${name}`);
    const isSamePage = (): Promise<unknown> => inPage(`'marked' in window`);
    const untilReloaded = (): Promise<void> =>
      eventually(() => inPage(`!window.marked && !!window.pad && document.readyState`)).toBe('complete');
    const untilFocused = (): Promise<void> => eventually(() => inPage('document.activeElement.tagName')).toBe('TEXTAREA');

    async function textAfterTyping(keys: string): Promise<string> {
      await page.keyboard.type(keys);
      return frame.locator('textarea').inputValue();
    }

    beforeAll(async () => {
      window = await openWindow(shell, { home: home.path });
      page = window.page;
      await untilRunning(page);
    });
    afterAll(() => window.close());
    beforeEach(async () => {
      await goTo(page, 'Pad');
      frame = await viewFrame(page, 'pad.html');
      await frame.locator('textarea').click();
      await frame.evaluate(() => {
        const field = Object.assign(document.querySelector('textarea')!, { value: 'one two' });
        field.setSelectionRange(3, 3);
        Object.assign(globalThis, { marked: true });
      });
    });

    test('is left alone by a change of another plugin, as is the window around it', async () => {
      await page.evaluate(`window.mutations = [];
        new MutationObserver((records) => mutations.push(...records.map(({ target }) => target.nodeName)))
          .observe(document.querySelector('main'), { childList: true, attributes: true, subtree: true });
        window.link = [...document.querySelectorAll('nav a')].at(-1)`);
      home.write({ 'novel.ts': book(++edition) });
      await status().toContain('Changed novel in');
      expect(await isSamePage()).toBe(true);
      expect(await textAfterTyping('!')).toBe('one! two');
      expect(await page.evaluate('[mutations, link.isConnected]')).toEqual([[], true]);
    });

    test('gets new styles, imported ones too, and is never without them', async () => {
      await frame.evaluate(`window.paddings = new Set();
        const look = () => paddings.add(getComputedStyle(document.querySelector('textarea')).padding);
        new MutationObserver(look).observe(document, { childList: true, subtree: true });
        setInterval(look);`);
      home.write({ 'pad/pad.css': `@import 'deep.css'; textarea { min-width: 200px; padding: 7px }` });
      await eventually(() => styleOf('minWidth')).toBe('200px');
      home.write({ 'pad/deep.css': 'textarea { height: 120px }' });
      await eventually(() => styleOf('height')).toBe('120px');
      home.write({ 'pad/inline.css': '/* The margin is gone. */' });
      await eventually(() => styleOf('margin')).toBe('0px');

      await eventually(() => inPage(`[...document.querySelectorAll('link')].map(({ id }) => id)`)).toEqual(['sheet']);
      expect(await inPage('[...paddings]')).toEqual(['7px']);
      expect(await isSamePage()).toBe(true);
      expect(await textAfterTyping('!')).toBe('one! two');
      expect(window.errors).toEqual([]);
    });

    test('saves and reloads when its script changes, and keeps its bean, the focus and the caret', async () => {
      const identity = await frame.evaluate('pad.identify()');
      await page.keyboard.type('?');
      home.write({ 'pad/main.ts': script(++edition) });
      await untilReloaded();
      expect(saved()).toBe('one? two');
      expect(await inPage('edition')).toBe(edition);
      expect(await inPage('pad.identify()')).toBe(identity);
      await untilFocused();
      expect(await textAfterTyping('!')).toBe('one !two');
    });

    test("reloads when its plugin's code changes, and keeps the focus", async () => {
      const identity = await frame.evaluate('pad.identify()');
      home.write({ 'pad/pad.ts': pad(++edition) });
      await untilReloaded();
      expect(await frame.evaluate('pad.identify()')).not.toBe(identity);
      await untilFocused();
      expect(await textAfterTyping('!')).toBe('one! two');
    });

    test('takes no focus that it did not have', async () => {
      const link = page.getByRole('navigation').getByRole('link', { name: 'Beans' });
      await link.focus();
      home.write({ 'pad/main.ts': script(++edition) });
      await untilReloaded();
      await frame.evaluate('pad.identify()');
      expect(await link.evaluate((element) => element === document.activeElement)).toBe(true);
    });

    test('reloads when all plugins restart, and keeps the focus', async () => {
      await page.keyboard.press('ControlOrMeta+k');
      await page.getByRole('combobox', { name: 'Search commands' }).fill('Restart plugins');
      await page.keyboard.press('Enter');
      await untilReloaded();
      await untilFocused();
      expect(await textAfterTyping('!')).toBe('one! two');
    });

    test('makes way for a notice while its plugin has failed, and comes back with it', async () => {
      home.write({ 'pad/pad.ts': 'export const = ;' });
      await page.getByText('This page is not available').waitFor();
      home.write({ 'pad/pad.ts': pad(++edition) });
      await eventually(() => page.frameLocator('iframe').locator('textarea').inputValue()).toBe('one two');
      await eventually(() => page.evaluate('document.activeElement.tagName')).toBe('IFRAME');
    });

    test('has a status bar below it that tells which other beans a change has cost, and why', async () => {
      rmSync(join(home.plugins, 'novel.ts'));
      await status().toMatch(/Changed novel in [\d.]+ m?s\. Also made again: shelf:shelf, because \w/);
      await page.getByRole('contentinfo').getByRole('link').click();
      await textOf(details(page)).toMatch(/Took [\d.]+ m?s Plugins that changed novel Other beans made again shelf:shelf, because \w/);
      await textOf(rows(page, 'Events')).toContain('Changing novel');
      expect(await accessibilityFaults(page)).toEqual([]);
    });

    test('reloads when a change has to restart everything, and the status bar says why', async () => {
      home.write({ 'weaver.ts': WEAVER });
      await untilReloaded();
      await status().toMatch(/Running .*Restarted all plugins.*, because \w/);
    });
  });
}
