import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { TestHome } from '../support/cli';
import { npmEnvironment, startRegistry, type Registry } from '../support/registry';
import { scratch, writeFiles } from '../support/scratch';
import { isShellMissing, openWindow, type TestWindow } from '../support/window';
import {
  accessibilityFaults, button, details, drop, eventually, pluginRow, runCommand, selectPlugin, texts, textOf, untilRunning,
} from './drive';
import { pluginPackage, SHOUT, tally } from './published-plugins';
import { RegistryLine } from './registry-line';

const MARKUP = '<img src=x onerror=alert(1)> <b>bold</b>';

describe.skipIf(isShellMissing('electron'))('plugins from a registry, in Electron', () => {
  const home = new TestHome();
  let registry: Registry;
  let line: RegistryLine;
  let window: TestWindow;
  let page: Page;
  const dialog = () => page.getByRole('dialog');
  const closed = () => dialog().waitFor({ state: 'detached' });
  const latestToast = () => page.locator('.toast').last();
  const updateRows = () => page.getByRole('list', { name: 'Updates' }).getByRole('listitem');
  const installed = () => readdirSync(home.plugins).filter((name) => !name.startsWith('.'));
  const expectAccessible = async () => expect(await accessibilityFaults(page)).toEqual([]);

  async function browse(text: string): Promise<void> {
    await page.getByRole('link', { name: 'Browse', exact: true }).click();
    await page.getByRole('searchbox', { name: 'Search the registry' }).fill(text);
  }

  async function download(source: string): Promise<void> {
    await browse(source);
    await page.keyboard.press('Enter');
  }

  async function answer(label: string): Promise<void> {
    await button(dialog(), label).click();
    await closed();
  }

  beforeAll(async () => {
    registry = await startRegistry();
    line = await RegistryLine.to(registry.url);
    for (const [name, value] of Object.entries(npmEnvironment(line.url))) vi.stubEnv(name, value);
    const packages = [
      SHOUT,
      tally('1.0.0'),
      pluginPackage('marked', '1.0.0', { description: MARKUP }),
      pluginPackage('base', '1.0.0', { scripts: { postinstall: 'exit 1' } }),
      pluginPackage('tower', '1.0.0', { beanhost: { dependencies: { base: '^1.0.0' } } }),
    ];
    const opening = openWindow('electron', { home: home.path, args: ['--registry', line.url] });
    for (const files of packages) await registry.publish(files);
    window = await opening;
    page = window.page;
    await untilRunning(page);
  });
  afterEach(() => void Object.assign(line, { hold: undefined, offline: false }));
  afterAll(async () => {
    vi.unstubAllEnvs();
    await window.close();
    line.close();
    await registry.close();
  });

  test('nothing is asked of the registry until the user asks', async () => {
    await page.getByRole('link', { name: 'Updates' }).click();
    await textOf(page.getByRole('heading', { level: 2 })).toBe('Not checked yet');
    await page.getByRole('link', { name: 'Installed' }).click();
    await textOf(page.getByRole('heading', { level: 2 })).toBe('Drop a plugin here');
    expect(line.asked).toEqual([]);
  });

  test('a plugin with an npm dependency is found, installed, used, updated and rolled back with its data', async () => {
    await button(page, 'Browse plugins').click();
    await textOf(page.locator('main').getByRole('status')).toBe(`4 plugins at ${line.url}`);
    await page.keyboard.type('tally');
    await textOf(page.locator('main [role=option] strong')).toBe('tally');
    await expectAccessible();
    for (const key of ['ArrowDown', 'Enter', 'Tab', 'Enter']) await page.keyboard.press(key);
    await textOf(dialog()).toMatch(/^Install tally\? Keeps a tally\..*From npm:tally.*runs with your rights/);
    expect(installed()).toEqual([]);
    await answer('Install');
    await textOf(pluginRow(page, 'tally')).toContain('installed');
    expect(await runCommand(page, 'Tally')).toBe('V1.0.0');

    await registry.publish(tally('1.1.0'));
    const asked = line.asked.length;
    await textOf(await selectPlugin(page, 'tally')).toContain('From npm:tally');
    expect(line.asked).toHaveLength(asked);
    await button(page, 'Check for updates').click();
    await textOf(updateRows()).toMatch(/^tally .*1\.0\.0 → 1\.1\.0/);
    await button(updateRows(), 'Update…').click();
    await answer('Update');
    await textOf(page.getByRole('heading', { level: 2 })).toBe('No updates');
    expect(await runCommand(page, 'Tally')).toBe('V1.0.0 V1.1.0');

    await button(await selectPlugin(page, 'tally'), 'Roll back to 1.0.0…').click();
    await textOf(dialog()).toMatch(/Its data goes back too.*kept aside/);
    await button(dialog(), 'Roll back').click();
    await textOf(dialog().getByRole('heading')).toBe('tally is back at 1.0.0');
    const aside = await dialog().locator('pre').innerText();
    expect(readFileSync(join(aside, 'values.json'), 'utf8')).toContain('v1.1.0');
    await answer('Close');
    await textOf(details(page).getByRole('group', { name: 'Data kept aside' })).toContain(aside);
    await expectAccessible();
    expect(await runCommand(page, 'Tally')).toBe('V1.0.0 V1.0.0');
  });

  test('Browse marks a plugin of which the registry has a newer version', async () => {
    await browse('');
    await textOf(pluginRow(page, 'tally')).toMatch(/^tally 1\.1\.0.* update/);
  });

  test('what the registry sends is shown as text', async () => {
    await browse('marked');
    await textOf(details(page)).toContain(MARKUP);
    await button(details(page), 'Download…').click();
    await textOf(dialog()).toContain(MARKUP);
    expect(await page.locator('main img, main b, dialog img, dialog b').count()).toBe(0);
    await answer('Cancel');
  });

  test('a search that is overtaken is given up', async () => {
    line.hold = /search/;
    await browse('tower');
    await eventually(() => line.held.size).toBe(1);
    line.hold = undefined;
    await browse('nothing-of-the-kind');
    await textOf(page.getByRole('heading', { level: 2 })).toBe('No plugins match');
    await eventually(() => line.held.size).toBe(0);
  });

  test.each([
    ['Cancel', () => answer('Cancel')],
    ['a reload', () => page.reload().then(() => untilRunning(page))],
  ])('%s ends a download, and nothing is installed', async (_, interrupt) => {
    line.hold = /\.tgz$/;
    await download('npm:tower');
    await textOf(dialog()).toMatch(/^Downloading npm:tower .*kB/);
    await eventually(() => line.held.size).toBeGreaterThan(0);
    await interrupt();
    await eventually(() => line.held.size).toBe(0);
    expect(installed()).toEqual(['tally']);
  });

  test('offline, a search and a download each say so, and the search can be tried again', async () => {
    line.offline = true;
    await download('npm:tower');
    await textOf(dialog()).toMatch(/^Could not install npm:tower Your plugins are as they were\..*127\.0\.0\.1/);
    await answer('Close');
    await browse('tower');
    await textOf(page.getByRole('alert')).toContain('Could not search the registry');
    line.offline = false;
    await button(page, 'Try again').click();
    await pluginRow(page, 'tower').waitFor();
  });

  test('one confirmation lists every plugin, with its origin and the cautions, and Enter declines it', async () => {
    await download('npm:tower@1');
    await textOf(dialog().getByRole('list', { name: 'Installed with it' })).toMatch(/^base npm:base.* 1\.0\.0, new$/);
    await textOf(dialog()).toMatch(/^Install tower\?.*"postinstall"/);
    await expectAccessible();
    await page.keyboard.press('Enter');
    await closed();
    expect(installed()).toEqual(['tally']);

    await download('npm:tower@1');
    await answer('Install');
    await textOf(details(page)).toMatch(/^tower active/);
    expect(installed()).toEqual(['base', 'tally', 'tower']);
  });

  test('Update all asks once, installs what two need once, and goes on past an update that fails', async () => {
    await registry.publish(pluginPackage('spire', '1.0.0', { beanhost: { dependencies: { base: '^1.0.0' } } }));
    await download('npm:spire');
    await answer('Install');
    await registry.publish(pluginPackage('spire', '2.0.0', { beanhost: { dependencies: { base: '^2.0.0' } } }));
    await registry.publish(pluginPackage('base', '2.0.0'));
    await registry.publish(pluginPackage('base', '3.0.0', { engines: { beanhost: '>=99' } }));
    await registry.publish(pluginPackage('tower', '2.0.0', { beanhost: { dependencies: { base: '^2.0.0' } } }));
    await registry.publish(pluginPackage('tally', '1.2.0', {}, `throw new Error('bad update');`));
    await button(page, 'Check for updates').click();
    await textOf(updateRows().first()).toMatch(/^base .*Version 3\.0\.0 needs another version of beanhost\. 1\.0\.0 → 2\.0\.0/);
    await expectAccessible();
    await button(page, 'Update all…').click();
    await textOf(dialog().getByRole('heading')).toBe('Update 4 plugins?');
    expect((await texts(dialog().locator('li strong'))).sort()).toEqual(['base', 'spire', 'tally', 'tower']);
    await button(dialog(), 'Update').click();
    await textOf(dialog()).toMatch(/^Could not update tally Only the other updates are installed.*bad update/);
    await answer('Close');
    await textOf(latestToast()).toBe('Updated 3 plugins');
    await textOf(await selectPlugin(page, 'base')).toMatch(/^base active .*Roll back to 1\.0\.0.*Version 2\.0\.0/);
    for (const name of ['spire', 'tower']) await textOf(pluginRow(page, name)).toContain('2.0.0 active');
  });

  test('an update whose trial stops another plugin is installed only when the user insists', async () => {
    home.write({
      'leaner.ts': `import { Service } from 'beanhost';\nimport { version } from 'base';
        @Service() export class Leaner { constructor() { if (version !== '2.0.0') throw new Error('too new'); } }`,
    });
    await textOf(pluginRow(page, 'leaner')).toContain('active');
    await registry.publish(pluginPackage('base', '2.1.0'));
    await download('npm:base@2.1.0');
    await button(dialog(), 'Install').click();
    await textOf(dialog()).toMatch(/^base 2\.1\.0 would stop other plugins.*leaner/);
    await answer('Install anyway');
    await textOf(details(page)).toMatch(/^base active .*Version 2\.1\.0/);
  });

  test('a path on the machine cannot be passed off as a package or its range', async () => {
    const path = join(home.plugins, 'tower');
    for (const source of [`npm:${path}`, `npm:tower@${path}`, `npm:tower@file:${path}`]) {
      await download(source);
      await textOf(dialog()).toContain('bad-source');
      await answer('Close');
    }
  });

  describe('a folder that lacks an npm package', () => {
    async function dropNeedy(name: string): Promise<void> {
      const folder = join(scratch(), name);
      writeFiles(folder, pluginPackage(name, '1.0.0', { dependencies: { shout: '*' } }, `import { shout } from 'shout';\nshout('');`));
      const asked = line.asked.length;
      await drop(page, folder);
      await textOf(dialog()).toContain('It needs the npm package shout');
      expect(line.asked).toHaveLength(asked);
    }

    test('gets it when dropped, on one answer', async () => {
      await dropNeedy('fed');
      await answer('Download and install');
      await textOf(details(page)).toMatch(/^fed active/);
    });

    test('can be installed without, and gets it later from its details', async () => {
      await dropNeedy('hungry');
      await answer('Install without');
      await textOf(details(page)).toMatch(/^hungry failed/);
      expect(existsSync(join(home.plugins, 'hungry/node_modules'))).toBe(false);
      await button(details(page), 'Download what it needs…').click();
      await answer('Install');
      await textOf(details(page)).toMatch(/^hungry active/);
      await button(details(page), 'Download what it needs…').waitFor({ state: 'detached' });
    });
  });

  test('nothing above broke the content security policy or threw in the page', () => {
    expect(window.errors).toEqual([]);
  });
});
