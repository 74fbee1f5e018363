import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { TestHome } from '../support/cli';
import { isShellMissing, openWindow, SHELLS, viewFrame, type TestWindow } from '../support/window';
import {
  accessibilityFaults,
  button,
  details,
  eventually,
  goTo,
  pluginRow,
  rows,
  runCommand,
  selectPlugin,
  testIf,
  textOf,
  texts,
  untilRunning,
} from './drive';
import { SAMPLE_PLUGINS } from './sample-plugins';

for (const shell of SHELLS) {
  describe.skipIf(isShellMissing(shell))(`the screens in ${shell}`, () => {
    const home = new TestHome(SAMPLE_PLUGINS, { bundled: true });
    const inElectron = testIf(shell === 'electron');
    let window: TestWindow;
    let page: Page;

    beforeAll(async () => {
      window = await openWindow(shell, { home: home.path, bundled: true });
      page = window.page;
      await untilRunning(page);
    });
    afterAll(() => window.close());

    test('the first screen shows each plugin with its state and its problem', async () => {
      await textOf(pluginRow(page, 'weather')).toMatch(/failed .*ForecastSource.* weather\.ts:7$/);
      await textOf(pluginRow(page, 'commute')).toMatch(/^commute 2\.1\.0 blocked .*"weather"/);
      await textOf(pluginRow(page, 'bookmarks')).toContain('active');
    });

    test('a problem shows its lines of source, its path and its fix, and can be copied whole', async () => {
      const problem = (await selectPlugin(page, 'weather')).getByRole('group', { name: 'Problem' });
      await textOf(problem.locator('mark')).toBe('constructor(readonly source: ForecastSource) {}');
      await textOf(problem.getByRole('listitem')).toMatch(/Panel.*\nneeds .*Forecast.*\nneeds ForecastSource missing/i);
      await textOf(problem).toMatch(/Fix \w+/);
      await button(problem, 'Copy').click();
      await page.getByRole('searchbox').focus();
      await page.keyboard.press('ControlOrMeta+v');
      await eventually(() => page.getByRole('searchbox').inputValue()).toMatch(/^\[missing-bean\].*weather\.ts:7.*Fix: /);
      await button(page, 'Clear filters').click();
    });

    test('a plugin shows its start time and what it adds, needs and is needed by', async () => {
      const bookmarks = await selectPlugin(page, 'bookmarks');
      await textOf(bookmarks).toMatch(/Start time <?[\d.]+ m?s/);
      await textOf(bookmarks.getByRole('group', { name: 'Adds' })).toMatch(/Count bookmarks.*bookmarkMapper/);
      await bookmarks.getByRole('group', { name: 'Needs' }).getByRole('link', { name: 'sql-mapper' }).click();
      await textOf(details(page).getByRole('group', { name: 'Needed by' })).toMatch(/bookmarks notes/);
    });

    test('the list of beans names the processor that registered each, with no click', async () => {
      await goTo(page, 'Beans');
      const { beans } = await home.check();
      const { registeredBy } = beans.find(({ name }) => name === 'bookmarks:bookmarkMapper')!;
      expect(registeredBy).toMatch(/mapper/i);
      await textOf(rows(page, 'Beans').filter({ hasText: /^bookmarks:bookmarkMapper/ })).toContain(registeredBy);
      const listed = await texts(rows(page, 'Beans').locator('.bean-name'));
      expect(listed).toEqual(expect.arrayContaining(beans.map(({ name }) => name)));
    });

    test('a bean shows its source, dependents and history, and a reload keeps the screen, filter and selection', async () => {
      await page.getByRole('searchbox').fill('ENGINE tuner');
      await eventually(() => rows(page, 'Beans').count()).toBe(1);
      await rows(page, 'Beans').click();
      await eventually(() => page.url()).toContain('id=');
      await page.reload();
      await textOf(details(page)).toMatch(
        /Type Engine .*Scope prototype tuner\.ts:2 .*Changed by tuner:tuner scope: .*prototype/,
      );
      expect(await rows(page, 'Beans').count()).toBe(1);

      await goTo(page, 'Beans');
      await rows(page, 'Beans')
        .filter({ hasText: /^bookmarks:bookmarkMapper/ })
        .click();
      await details(page).getByRole('group', { name: 'Dependents' }).getByRole('link').click();
      await textOf(details(page).getByRole('group', { name: 'Dependencies' })).toContain('bookmarks:bookmarkMapper');
    });

    inElectron('a bean that a condition left out is listed with the reason', async () => {
      await goTo(page, 'Beans');
      await page.getByRole('combobox', { name: 'Show' }).selectOption('Left out');
      await textOf(rows(page, 'Beans')).toMatch(/^tuner:turbo .*Left out because .*racing/);
    });

    test('events are in order with no gap or repeat, and the same after a reload', async () => {
      await goTo(page, 'Events');
      await runCommand(page, 'Write a log line');
      await textOf(rows(page, 'Events').last()).toContain('log.warn tools the kettle is on');
      const before = await texts(rows(page, 'Events'));
      expect(before.map((text) => parseInt(text))).toEqual(before.map((_, index) => index + 1));
      expect(before.join('\n')).toMatch(
        /context\.refreshing[^]*definition\.registered bookmarks bookmarks:bookmarkMapper by[^]*context\.refreshed/,
      );
      await page.reload();
      await eventually(() => texts(rows(page, 'Events'))).toEqual(before);
    });

    inElectron('events can be filtered, and wait while the list is paused', async () => {
      await page.getByRole('searchbox').fill('kettle');
      await eventually(() => rows(page, 'Events').count()).toBe(1);
      await button(page, 'Pause').click();
      await runCommand(page, 'Write a log line');
      await page.getByText('paused, 1 new').waitFor();
      expect(await rows(page, 'Events').count()).toBe(1);
      await button(page, 'Resume').click();
      await eventually(() => rows(page, 'Events').count()).toBe(2);
    });

    test('the palette finds a command by a few letters, and a lazy plugin sleeps until it is run', async () => {
      await page.keyboard.press('ControlOrMeta+k');
      await page.keyboard.type('wts');
      await textOf(page.getByRole('dialog').getByRole('option', { selected: true })).toBe('Wake the sleeper sleeper');
      expect(existsSync(join(home.path, 'awake'))).toBe(false);
      expect(await runCommand(page, 'wts')).toBe('{ "awake": true }');
      expect(existsSync(join(home.path, 'awake'))).toBe(true);
      await goTo(page, 'Beans');
      await textOf(rows(page, 'Beans').filter({ hasText: 'sleeper:sleeper' })).toMatch(/singleton created$/);
    });

    test('the palette opens again when Ctrl+K follows Escape at once', async () => {
      await page.keyboard.press('ControlOrMeta+k');
      for (let round = 0; round < 5; round++) {
        await page.getByRole('dialog').getByRole('combobox').fill('old');
        await page.keyboard.press('Escape');
        await page.keyboard.press('ControlOrMeta+k');
        await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))));
        expect(await page.locator('dialog[open] input').evaluateAll((all) => all.map((input: any) => input.value))).toEqual(['']);
      }
      await page.keyboard.press('Escape');
    });

    inElectron('a narrow sidebar that has to scroll still shows its labels whole', async () => {
      const size = await page.evaluate(() => ({ width: innerWidth, height: innerHeight }));
      await page.setViewportSize({ width: 800, height: 400 });
      const label = page.getByRole('navigation').getByText('Commands');
      const hidden = await label.evaluate(({ scrollWidth, clientWidth }) => scrollWidth - clientWidth);
      await page.setViewportSize(size);
      expect(hidden).toBe(0);
    });

    test('names, titles, results and errors from plugins are shown as text', async () => {
      expect(await runCommand(page, '<b>x</b>')).toBe('<script>1</script>');
      expect(await runCommand(page, 'Burn the toast')).toContain('<em>smoke</em>');
      await textOf(await selectPlugin(page, '<i>Tools</i>')).toMatch(/<img src=x>.*<u>Pad<\/u>.*<b>x<\/b>/);
      expect(await page.locator('body').locator('b, i, u, em, script, main img').count()).toBe(0);
    });

    test('a setting of each type reaches the bean, lasts, is validated and can be reset', async () => {
      const field = (name: string) => page.getByLabel(name, { exact: true });
      await goTo(page, 'Settings');
      await field('Cook').fill('me');
      await field('Guests').fill('13');
      await field('Guests').press('Enter');
      await page.getByRole('status').getByText('at most 12').waitFor();
      expect(await field('Guests').getAttribute('aria-invalid')).toBe('true');
      await field('Guests').fill('5');
      await field('Spices').fill('salt\n\n cumin ');
      await field('Dessert').check();
      await field('Heat').selectOption('hot');
      await eventually(() => page.getByText('Saved').count()).toBe(5);
      const order = '["me",5,true,"hot",["salt","cumin"]]';
      expect(await runCommand(page, 'Read the order')).toBe(order);
      expect(await home.call('tools:tools', 'order')).toBe(order);

      await button(page, 'Reset Guests').click();
      await eventually(() => field('Guests').inputValue()).toBe('2');
      expect(await runCommand(page, 'Read the order')).toBe(order.replace('5', '2'));
    });

    test('a setting that is typed and never confirmed is kept, through a shortcut or a reload', async () => {
      const cook = page.getByLabel('Cook', { exact: true });
      await cook.fill('you');
      await page.keyboard.press('ControlOrMeta+1');
      await eventually(() => runCommand(page, 'Read the order')).toContain('"you"');
      await goTo(page, 'Settings');
      await cook.fill('them');
      await page.reload();
      await eventually(() => cook.inputValue()).toBe('them');
    });

    test("a plugin's page opens from the sidebar, and keeps its state while another screen is shown", async () => {
      await goTo(page, '<u>Pad</u>');
      const scribble = (await viewFrame(page, 'pad.html')).getByLabel('Scribble');
      await scribble.fill('half a thought');
      await goTo(page, 'Plugins');
      await goTo(page, '<u>Pad</u>');
      expect(await scribble.inputValue()).toBe('half a thought');
    });

    test("the graph marks a failure's path, opens a plugin to its beans, pans and zooms", async () => {
      await goTo(page, 'Graph');
      const graph = page.getByRole('group', { name: 'Dependency graph' });
      await textOf(graph.locator('.failing')).toMatch(/^Panel\nForecast\nForecastSource \(missing\)$/i);
      expect(await graph.locator('.arrow-failing > path').count()).toBe(3);
      const bookmarks = graph.getByRole('button', { name: /^bookmarks \d+ beans/ });
      await bookmarks.click();
      await button(graph, 'bookmarkMapper').click();
      await textOf(details(page)).toContain('Type BookmarkMapper');
      await button(page, 'Close details').click();

      await button(page, 'Fit to window').click();
      const [frame, before] = [(await graph.boundingBox())!, (await bookmarks.boundingBox())!];
      await page.mouse.move(frame.x + 5, frame.y + 5);
      await page.mouse.down();
      await page.mouse.move(frame.x + 85, frame.y + 45, { steps: 2 });
      await page.mouse.up();
      await eventually(async () => (await bookmarks.boundingBox())!.x).toBeCloseTo(before.x + 80, 0);
      await page.keyboard.press('+');
      await eventually(async () => (await bookmarks.boundingBox())!.width).toBeCloseTo(before.width * 1.25, 0);
    });

    inElectron('the timeline shows steps, processors and beans, and narrows to one plugin by its cost', async () => {
      await goTo(page, 'Start-up');
      await textOf(rows(page, 'Timeline')).toMatch(/Read tuner[^]*invokeBeanFactoryPostProcessors[^]*tuner:tuner[^]*tools:tools/);
      await rows(page, 'Cost of each plugin').filter({ hasText: 'tuner' }).click();
      await textOf(rows(page, 'Timeline')).toMatch(/^Read tuner .*s\nCreate tuner:tuner .*s(\nRun tuner:tuner .*s)+$/);
    });

    inElectron('a later error is announced, and listed with failures and warnings', async () => {
      await runCommand(page, 'Throw later');
      await page.getByRole('link', { name: 'Show details' }).click();
      await textOf(page.getByRole('option')).toMatch(
        /^weather failed.*\ncommute blocked.*\ntools error .*boiled over.*\nidle warning/,
      );
    });

    inElectron('the keyboard alone reaches a screen, its search, its list and the details', async () => {
      await page.keyboard.press('ControlOrMeta+2');
      await textOf(page.locator('h1:visible')).toBe('Beans');
      await page.keyboard.type('/bookmarks:');
      for (const key of ['ArrowDown', 'End', 'Home', 'Enter', 'Tab']) await page.keyboard.press(key);
      await textOf(rows(page, 'Beans').and(page.locator('[aria-selected=true]'))).toBe((await texts(rows(page, 'Beans')))[0]);
      expect(await page.locator(':focus').getAttribute('aria-label')).toBe('Close details');
      await page.keyboard.press('Escape');
      await details(page).waitFor({ state: 'detached' });
      expect(await page.locator(':focus').getAttribute('role')).toBe('grid');
    });

    inElectron('the native menu changes the screen', async () => {
      await window.app!.evaluate(({ Menu }) => void Menu.getApplicationMenu()!.getMenuItemById('settings')!.click());
      await textOf(page.locator('h1:visible')).toBe('Settings');
    });

    for (const screen of ['Plugins', 'Beans', 'Graph', 'Start-up', 'Events', 'Problems', 'Settings']) {
      inElectron(`axe-core finds nothing serious on ${screen}`, async () => {
        await goTo(page, screen);
        await page.locator('main').locator('.list-row, .node, .setting').first().waitFor();
        if (screen === 'Events') await page.getByRole('searchbox').fill('weather');
        if (screen === 'Beans' || screen === 'Events') await rows(page, screen).last().click();
        expect(await accessibilityFaults(page)).toEqual([]);
      });
    }

    inElectron('axe-core finds nothing serious in the palette, or on the page of notes', async () => {
      await page.keyboard.press('ControlOrMeta+k');
      await page.keyboard.press('Enter');
      await page.getByRole('group', { name: 'Result' }).waitFor();
      expect(await accessibilityFaults(page)).toEqual([]);
      await page.keyboard.press('Escape');

      await goTo(page, 'Notes');
      const notes = await viewFrame(page, 'notes.html');
      await notes.getByRole('button').first().waitFor();
      expect(await accessibilityFaults(page, notes)).toEqual([]);
    });

    test('nothing above broke the content security policy or threw in the page', () => {
      expect(window.errors).toEqual([]);
    });
  });
}
