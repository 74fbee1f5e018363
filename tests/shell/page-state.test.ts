import type { Frame, Page } from 'playwright-core';
import { beforeAll, describe, expect, test } from 'vitest';
import { TestHome } from '../support/cli';
import { isShellMissing, openWindow, SHELLS, viewFrame } from '../support/window';
import { goTo, testIf } from '../window/drive';

const plugin = (name: string): Record<string, string> => ({
  [`${name}/view.ts`]: `import { View } from 'beanhost/plugin'; @View({ title: '${name}', page: '${name}.html' }) export class Page {}`,
  [`${name}/${name}.html`]: '<!doctype html><script type="module" src="./page/main.ts"></script>',
  [`${name}/page/main.ts`]: `import { pageState } from 'beanhost/view'; Object.assign(window, { pageState });`,
});

for (const shell of SHELLS) {
  describe.skipIf(isShellMissing(shell))(`pageState in ${shell}`, () => {
    const home = new TestHome({ ...plugin('one'), ...plugin('two') });
    let page: Page;

    async function open(name: string): Promise<Frame> {
      await goTo(page, name);
      return viewFrame(page, `${name}.html`);
    }

    beforeAll(async () => void ({ page } = await openWindow(shell, { home: home.path })));

    test('a value outlasts a reload, unless it was removed', async () => {
      await (await open('one')).evaluate(`Promise.all([
        pageState.set('kept', { at: [1] }), pageState.set('gone', 1, { unsaved: true }), pageState.set('gone', undefined)])`);
      await page.reload();
      expect(await (await open('one')).evaluate('pageState.read()')).toEqual({ kept: { at: [1] } });
    });

    test("a page does not see another's values", async () => {
      expect(await (await open('two')).evaluate('pageState.read()')).toEqual({});
    });

    test('a key that is no string is refused', async () => {
      expect(await (await open('one')).evaluate('pageState.set(1, 1).catch(({ code }) => code)')).toBe('bad-request');
    });

    // Electron's limit depends on its version.
    testIf(shell === 'browser')('a value that does not fit is refused, and the one before it stays', async () => {
      const frame = await open('one');
      expect(await frame.evaluate(`pageState.set('kept', 'x'.repeat(12e6)).catch(({ code }) => code)`)).toBe('cannot-keep');
      expect(await frame.evaluate('pageState.read()')).toEqual({ kept: { at: [1] } });
    });
  });
}
