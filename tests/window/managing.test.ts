import { chmodSync, existsSync, readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { TestHome } from '../support/cli';
import { scratch, writeFiles } from '../support/scratch';
import { isShellMissing, openWindow, SHELLS, viewFrame, type TestWindow } from '../support/window';
import {
  accessibilityFaults,
  button,
  details,
  drop,
  eventually,
  goTo,
  pluginRow,
  runCommand,
  selectPlugin,
  testIf,
  textOf,
  untilRunning,
} from './drive';
import { greeter } from './sample-plugins';

const onLinux = process.platform === 'linux';

for (const shell of SHELLS) {
  describe.skipIf(isShellMissing(shell))(`managing plugins in ${shell}`, () => {
    const home = new TestHome();
    const downloads = scratch({
      'v1/greeter.ts': greeter('first'),
      'v2/greeter/package.json': JSON.stringify({ name: 'greeter', version: '2.0.0' }),
      'v2/greeter/src/greeter.ts': greeter('second'),
      'v3/greeter/package.json': JSON.stringify({ name: 'greeter', version: '3.0.0' }),
      'v3/greeter/src/greeter.ts': `${greeter('third')}\nthrow new Error('bad update');`,
      'chosen.ts': `import { Service } from 'beanhost';\n@Service() export class Chosen {}`,
      'half.zip': 'PK\x03\x04',
      'film.zip': '',
    });
    // A desktop of its own: a file manager that notes what it is asked to show, and a trash.
    const desktop = scratch({ 'xdg-open': '#!/bin/sh\nprintf %s "$1" > "$(dirname "$0")/opened"\n' });
    const inElectron = testIf(shell === 'electron');
    let window: TestWindow;
    let page: Page;
    const dialog = () => page.getByRole('dialog');

    beforeAll(async () => {
      chmodSync(join(desktop, 'xdg-open'), 0o755);
      vi.stubEnv('PATH', `${desktop}${delimiter}${process.env.PATH}`).stubEnv('XDG_DATA_HOME', desktop);
      window = await openWindow(shell, { home: home.path });
      page = window.page;
      await untilRunning(page);
    });
    afterAll(async () => {
      vi.unstubAllEnvs();
      await window.close();
    });

    inElectron('with no plugin, each screen says what will appear on it', async () => {
      const hints = {
        Beans: 'No beans yet',
        Graph: 'Nothing to draw',
        Problems: 'No problems',
        Settings: 'Nothing to set',
        Plugins: 'Drop a plugin here',
      };
      for (const [screen, hint] of Object.entries(hints)) {
        await goTo(page, screen);
        await textOf(page.getByRole('heading', { level: 2 })).toBe(hint);
      }
      expect(await accessibilityFaults(page)).toEqual([]);
    });

    test.runIf(onLinux)('a button opens the plugins folder', async () => {
      await button(page, 'Open plugins folder').click();
      await eventually(() => readFileSync(join(desktop, 'opened'), 'utf8')).toBe(home.plugins);
    });

    test('one click on first run makes an example that works', async () => {
      await button(page, 'Create an example').click();
      await textOf(details(page)).toMatch(/^hello active/);
      expect(await runCommand(page, 'Say hello')).toMatch(/^Hello/);
    });

    test('a dropped file is installed only after a confirmation that names the rights it gets', async () => {
      await drop(page, join(downloads, 'v1/greeter.ts'));
      await textOf(dialog()).toMatch(/Install greeter\?.*runs with your rights/);
      if (shell === 'electron') expect(await accessibilityFaults(page)).toEqual([]);
      await page.keyboard.press('Enter');
      await dialog().waitFor({ state: 'detached' });
      expect(readdirSync(home.plugins)).toEqual(['hello']);

      await drop(page, join(downloads, 'v1/greeter.ts'));
      await button(dialog(), 'Install').click();
      await textOf(details(page)).toMatch(/^greeter active/);
      expect(await runCommand(page, 'Greet')).toBe('first');
    });

    test('a dropped folder updates a plugin, and a bad update leaves the working version in place', async () => {
      await drop(page, join(downloads, 'v2/greeter'));
      await textOf(dialog()).toContain('Version 2.0.0 Replaces');
      await button(dialog(), 'Install').click();
      await dialog().waitFor({ state: 'detached' });
      await drop(page, join(downloads, 'v3/greeter'));
      await button(dialog(), 'Install').click();
      await textOf(dialog()).toMatch(/Could not install greeter.*bad update/);
      await button(dialog(), 'Close').click();
      await textOf(pluginRow(page, 'greeter')).toContain('2.0.0 active');
      expect(await runCommand(page, 'Greet')).toBe('second');
    });

    inElectron('of several files dropped at once, each that is no plugin is refused by name', async () => {
      truncateSync(join(downloads, 'film.zip'), 101 * 2 ** 20);
      await drop(page, join(downloads, 'half.zip'), join(downloads, 'film.zip'));
      await textOf(dialog()).toContain('Could not install half.zip');
      await button(dialog(), 'Close').click();
      await textOf(dialog()).toMatch(/Could not install film\.zip.*100 MB/);
      await button(dialog(), 'Close').click();
    });

    // Nothing can press the buttons of Electron's native dialog.
    testIf(shell === 'browser')('a plugin can be chosen in a dialog', async () => {
      const [chooser] = await Promise.all([page.waitForEvent('filechooser'), button(page, 'Install…').click()]);
      await chooser.setFiles(join(downloads, 'chosen.ts'));
      await button(dialog(), 'Install').click();
      await textOf(pluginRow(page, 'chosen')).toContain('active');
    });

    test('a plugin can be disabled and enabled', async () => {
      await button(await selectPlugin(page, 'greeter'), 'Disable').click();
      await textOf(pluginRow(page, 'greeter')).toContain('disabled');
      await button(details(page), 'Enable').click();
      await textOf(pluginRow(page, 'greeter')).toContain('active');
    });

    test('a plugin copied into the folder appears by itself, and one that failed can be retried', async () => {
      const needed = join(downloads, 'needed');
      home.write({
        'picky.ts': `import { readFileSync } from 'node:fs';\nimport { Service } from 'beanhost';
          @Service() export class Picky { constructor() { readFileSync(${JSON.stringify(needed)}); } }`,
      });
      await textOf(pluginRow(page, 'picky')).toMatch(/failed .*ENOENT/);
      writeFileSync(needed, '');
      await button(await selectPlugin(page, 'picky'), 'Retry').click();
      await textOf(pluginRow(page, 'picky')).toContain('active');
    });

    test('removing a plugin asks first, moves it to the trash and keeps its data', async () => {
      writeFiles(home.path, { 'data/picky/kept.txt': 'kept' });
      await button(await selectPlugin(page, 'picky'), 'Remove…').click();
      await button(dialog(), 'Remove').click();
      await pluginRow(page, 'picky').waitFor({ state: 'detached' });
      expect(existsSync(join(home.plugins, 'picky.ts'))).toBe(false);
      expect(readFileSync(join(home.path, 'data/picky/kept.txt'), 'utf8')).toBe('kept');
      const trashed = [desktop, join(home.path, 'trash')]
        .filter(existsSync)
        .flatMap((folder) => readdirSync(folder, { recursive: true }));
      if (onLinux) expect(trashed).toContainEqual(expect.stringMatching(/picky\.ts$/));
    });

    inElectron('an open page follows its plugin through an edit, and says so when the plugin is gone', async () => {
      const view = `import { View } from 'beanhost/plugin';\n@View({ title: 'Board', page: 'board.html' }) export class Board {}`;
      home.write({ 'board/index.ts': view, 'board/board.html': '<p>one</p>' });
      await goTo(page, 'Board');
      await textOf((await viewFrame(page, 'board.html')).locator('p')).toBe('one');
      home.write({ 'board/board.html': '<p>two</p>' });
      await textOf(page.frameLocator('iframe').locator('p')).toBe('two');
      home.write({ 'board/index.ts': `${view} }` });
      await page.getByRole('link', { name: 'Show the plugin' }).click();
      await textOf(details(page)).toMatch(/^board failed/);
    });

    test('nothing above broke the content security policy or threw in the page', () => {
      expect(window.errors).toEqual([]);
    });
  });
}
