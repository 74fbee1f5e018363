import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { manifest } from '../host/plugins';
import { TestHome } from '../support/cli';
import { scratch, writeFiles, type Files } from '../support/scratch';
import { isShellMissing, openWindow, type TestWindow } from '../support/window';
import { button, details, drop, selectPlugin, textOf, untilRunning } from './drive';
import { greeter } from './sample-plugins';

describe.skipIf(isShellMissing('electron'))('what the window says of an install', () => {
  const home = new TestHome();
  let window: TestWindow;
  let page: Page;
  const dialog = () => page.getByRole('dialog');
  const latestToast = () => page.locator('.toast').last();

  async function install(name: string, files: Files): Promise<void> {
    await drop(page, join(scratch(files), name));
    await button(dialog(), 'Install').click();
  }

  beforeAll(async () => {
    writeFiles(home.path, { 'state.json': JSON.stringify({ version: 1, disabled: ['dormant'] }) });
    window = await openWindow('electron', { home: home.path });
    page = window.page;
    await untilRunning(page);
  });
  afterAll(() => window.close());

  test('a dropped folder stays a folder', async () => {
    await install('kept', { 'kept/package.json': manifest('kept'), 'kept/src/index.ts': greeter('kept') });
    await textOf(details(page)).toMatch(/^kept active/);
    expect(readdirSync(home.plugins).filter((name) => !name.startsWith('.'))).toEqual(['kept']);
    expect(readdirSync(join(home.plugins, 'kept/src'))).toEqual(['index.ts']);
  });

  test('a refused update shows its own faulty lines', async () => {
    await install('lines.ts', { 'lines.ts': `// sound\n${greeter('old')}` });
    await textOf(details(page)).toMatch(/^lines active/);
    await install('lines.ts', { 'lines.ts': `throw new Error('bad update');\n${greeter('new')}` });
    await textOf(dialog().locator('mark')).toBe("throw new Error('bad update');");
    await button(dialog(), 'Close').click();
  });

  test('an install that has begun offers no way to cancel it', async () => {
    const gate = join(scratch(), 'open');
    await install('slow.ts', {
      'slow.ts': `import { existsSync } from 'node:fs';\nimport { PostConstruct, Service } from 'beanhost';
        @Service() export class Slow {
          @PostConstruct() async wait() { while (!existsSync(${JSON.stringify(gate)})) await new Promise((go) => setTimeout(go, 10)); }
        }`,
    });
    await textOf(dialog().getByRole('button')).toBe('Installing…');
    await page.keyboard.press('Escape');
    await page.mouse.click(5, 5);
    expect(await dialog().isVisible()).toBe(true);
    writeFileSync(gate, '');
    await textOf(latestToast()).toBe('Installed slow');
  });

  test('a plugin that does not run is not called installed', async () => {
    await install('broken.ts', { 'broken.ts': `throw new Error('no luck');\n${greeter('never')}` });
    await textOf(latestToast()).toMatch(/^broken was added, but could not start .*no luck/);
    await install('dormant.ts', { 'dormant.ts': greeter('never') });
    await textOf(latestToast()).toMatch(/^dormant was added, but is disabled/);
    await textOf(await selectPlugin(page, 'dormant')).toMatch(/^dormant disabled/);
  });

  test('of ten files dropped at once, the first and the last can be installed', async () => {
    const names = Array.from({ length: 10 }, (_, index) => `many${index}`);
    const folder = scratch(Object.fromEntries(names.map((name) => [`${name}.ts`, greeter(name)])));
    await drop(page, ...names.map((name) => join(folder, `${name}.ts`)));
    for (const name of names) {
      await textOf(dialog().getByRole('heading')).toBe(`Install ${name}?`);
      await button(dialog(), /[09]/.test(name) ? 'Install' : 'Cancel').click();
    }
    await textOf(details(page)).toMatch(/^many9 active/);
    expect(readdirSync(home.plugins).filter((name) => name.startsWith('many'))).toEqual(['many0.ts', 'many9.ts']);
  });
});
