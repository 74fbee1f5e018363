import { expect, test } from 'vitest';
import { manifest } from '../host/plugins';
import { TestHome } from '../support/cli';
import { isShellMissing, openWindow } from '../support/window';
import { button, details, eventually, goTo, pluginRow, textOf, texts, untilRunning } from './drive';
import { greeter } from './sample-plugins';

test.skipIf(isShellMissing('browser'))('a failed and a working copy of one id each have their own row, problem and buttons', async () => {
  const home = new TestHome();
  home.write({
    'old/package.json': manifest('twin'),
    'old/index.ts': greeter('old'),
    'new/package.json': manifest('twin', {}, { version: '2.0.0', engines: { beanhost: '>=99' } }),
    'new/index.ts': greeter('new'),
  });
  const { page, close } = await openWindow('browser', { home: home.path });
  await untilRunning(page);

  await pluginRow(page, 'twin').filter({ hasText: 'active' }).click();
  await textOf(details(page)).toMatch(/^twin active/);
  expect(await details(page).getByRole('group', { name: 'Problem' }).count()).toBe(0);

  await goTo(page, 'Graph');
  await eventually(() => texts(page.locator('[data-node=twin]'))).toEqual(['twin 1 bean']);

  await goTo(page, 'Problems');
  await page.getByRole('link', { name: 'Show the plugin' }).click();
  await textOf(details(page)).toMatch(/^twin failed/);
  expect(await button(details(page), 'Disable').count()).toBe(0);
  expect(await button(details(page), 'Remove…').count()).toBe(1);
  await details(page).getByRole('link', { name: 'another copy' }).click();
  await textOf(details(page)).toMatch(/^twin active/);
  await close();
});
