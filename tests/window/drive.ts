// What a person does to the window, and sees in it.
import axe from 'axe-core';
import type { Frame, Locator, Page } from 'playwright-core';
import { expect, test } from 'vitest';

const PATIENT = { timeout: 20_000, interval: 25 };

/** For a test that one shell is enough for. The other leaves it out, so that a skip always means something is missing. */
export const testIf = (wanted: boolean): ((name: string, body: () => Promise<void>) => void) => (wanted ? test : () => {});

export const eventually = <T>(look: () => T | Promise<T>): ReturnType<typeof expect.poll<T>> => expect.poll(look, PATIENT);

/** The visible text of each match, on one line. */
export async function texts(locator: Locator): Promise<string[]> {
  return (await locator.allInnerTexts()).map((text) => text.replace(/\s+/g, ' ').trim());
}

export const textOf = (locator: Locator): ReturnType<typeof expect.poll<string>> =>
  eventually(async () => (await texts(locator)).join('\n'));

export const button = (within: Page | Locator, name: string): Locator => within.getByRole('button', { name, exact: true });
export const details = (page: Page): Locator => page.getByRole('region', { name: 'Details' });
export const rows = (page: Page, table: string): Locator =>
  page.getByRole('grid', { name: table }).locator('[role=rowgroup] > [role=row]');

export function pluginRow(page: Page, name: string): Locator {
  return page.locator('main [role=option]').filter({ has: page.locator('strong').getByText(name, { exact: true }) });
}

export async function untilRunning(page: Page): Promise<void> {
  await page.getByRole('contentinfo').getByText('Running').waitFor({ timeout: 60_000 });
}

export async function goTo(page: Page, screen: string): Promise<void> {
  await page.getByRole('navigation').getByRole('link', { name: screen, exact: true }).click();
  await textOf(page.locator('h1:visible')).toBe(screen);
}

export async function selectPlugin(page: Page, name: string): Promise<Locator> {
  await goTo(page, 'Plugins');
  await pluginRow(page, name).click();
  await textOf(details(page).getByRole('heading', { level: 2 })).toBe(name);
  return details(page);
}

/** Runs the best match in the palette, and gives what it then shows. */
export async function runCommand(page: Page, query: string): Promise<string> {
  await page.keyboard.press('ControlOrMeta+k');
  await page.getByRole('combobox', { name: 'Search commands' }).fill(query);
  await page.keyboard.press('Enter');
  const outcome = page.getByRole('dialog').getByRole('status');
  await outcome.getByRole('group').waitFor();
  const [text] = await texts(outcome.getByRole('group').first());
  await page.keyboard.press('Escape');
  await page.getByRole('dialog').waitFor({ state: 'detached' });
  return text;
}

/** Drags real files or folders onto the window's sidebar, as from a file manager. */
export async function drop(page: Page, ...files: string[]): Promise<void> {
  const session = await page.context().newCDPSession(page);
  const drag = { x: 100, y: 300, data: { items: [], files, dragOperationsMask: 1 } };
  await session.send('Input.dispatchDragEvent', { type: 'dragEnter', ...drag });
  await session.send('Input.dispatchDragEvent', { type: 'dragOver', ...drag });
  await page.getByText('Drop to install').waitFor();
  await session.send('Input.dispatchDragEvent', { type: 'drop', ...drag });
  await session.detach();
}

/** What axe-core finds serious or critical in what is shown now: all its rules in the light theme, and colours in the dark. */
export async function accessibilityFaults(page: Page, frame: Frame = page.mainFrame()): Promise<string[]> {
  if (await frame.evaluate(() => !('axe' in window))) await frame.evaluate(axe.source);
  const faults: string[] = [];
  for (const colorScheme of ['dark', 'light'] as const) {
    await page.emulateMedia({ colorScheme });
    await frame.waitForFunction(
      (dark) => getComputedStyle(document.body).color.startsWith('rgb(229,') === dark,
      colorScheme === 'dark',
    );
    const options: axe.RunOptions = {
      iframes: false,
      resultTypes: ['violations'],
      ...(colorScheme === 'dark' && { runOnly: ['color-contrast', 'link-in-text-block'] }),
    };
    const found = await frame.evaluate(
      async (chosen) => (await (window as unknown as { axe: typeof axe }).axe.run(chosen)).violations,
      options,
    );
    for (const { id, impact, nodes } of found) {
      if (impact === 'serious' || impact === 'critical') {
        faults.push(`${colorScheme} ${id}: ${nodes[0].html} ${nodes[0].failureSummary}`);
      }
    }
  }
  return faults;
}
