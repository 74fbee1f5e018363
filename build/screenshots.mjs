// Takes the pictures in docs/images/ from the real app: node build/screenshots.mjs
// With a folder as its argument, it puts every screen there instead, in both themes and at two sizes, to be looked over.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { _electron } from 'playwright-core';
import { tsImport } from 'tsx/esm/api';
import { main, root, run, say, StepError } from './project.mjs';
import { NOTES, PLUGINS, PUBLISHED } from './screenshot-content.mjs';

const { electronBinary, electronSwitches, openDisplay } = await tsImport('../tests/support/electron-binary.ts', import.meta.url);
const { npmEnvironment, startRegistry } = await tsImport('../tests/support/registry.ts', import.meta.url);

const LARGE = { width: 1280, height: 800 };
const SMALL = { width: 800, height: 600 };
const FOR_THE_DOCS = { plugins: 'light', browse: 'light', beans: 'light', graph: 'dark', startup: 'light', palette: 'dark' };

const open = (page, screen) => page.getByRole('navigation').getByRole('link', { name: screen, exact: true }).click();
const select = (page, text) => page.locator('.list-row').filter({ hasText: text }).first().click();

const SCENES = {
  plugins: (page) => open(page, 'Plugins').then(() => page.locator('.source mark').waitFor()),
  plugin: (page) => open(page, 'Plugins').then(() => select(page, /^bookmarks/)),
  async browse(page) {
    await open(page, 'Plugins');
    await page.getByRole('link', { name: 'Browse' }).click();
    await select(page, /^pomodoro/);
  },
  beans: (page) => open(page, 'Beans').then(() => select(page, /^bookmarks:bookmarkMapper/)),
  async graph(page) {
    await open(page, 'Graph');
    await page.locator('[data-node=bookmarks]').dispatchEvent('click');
  },
  startup: (page) => open(page, 'Start-up').then(() => page.locator('.track').first().waitFor()),
  events: (page) => open(page, 'Events'),
  problems: (page) => open(page, 'Problems'),
  settings: (page) => open(page, 'Settings'),
  notes: (page) => open(page, 'Notes'),
  async palette(page) {
    await open(page, 'Notes');
    await page.getByRole('button', { name: 'Commands' }).click();
    await page.keyboard.type('book');
    await page.keyboard.press('Enter');
    await page.getByRole('group', { name: 'Result' }).waitFor();
  },
};

async function shoot(page, scene, colorScheme, size, path) {
  await page.setViewportSize(size);
  await page.emulateMedia({ colorScheme });
  await SCENES[scene](page);
  await page.mouse.move(0, 0);
  await page.waitForTimeout(400);
  await page.screenshot({ path });
  await page.keyboard.press('Escape');
  say(`wrote ${path}`);
}

async function writeNotes(page) {
  await open(page, 'Notes');
  const notes = page.frameLocator('iframe');
  for (const [title, text] of NOTES) {
    await notes.getByRole('button', { name: 'New note' }).first().click();
    await notes.locator('#title:placeholder-shown').fill(title);
    await notes.getByLabel('Text', { exact: true }).fill(text);
  }
}

async function takeAll(page, folder) {
  await page.locator('footer').getByText('Running').waitFor();
  await writeNotes(page);
  // A second start is the one that people see from day to day: its cache is warm.
  await open(page, 'Start-up');
  await page.getByRole('button', { name: 'Restart plugins' }).click();
  await page.locator('.screen-bar [aria-disabled=true]').waitFor({ state: 'detached' });

  if (!folder) {
    for (const [scene, theme] of Object.entries(FOR_THE_DOCS)) {
      await shoot(page, scene, theme, LARGE, join(root, 'docs', 'images', `${scene}.png`));
    }
    return;
  }
  for (const size of [LARGE, SMALL]) {
    for (const theme of ['light', 'dark']) {
      for (const scene of Object.keys(SCENES)) {
        await shoot(page, scene, theme, size, join(folder, `${scene}-${theme}-${size.width}.png`));
      }
    }
  }
}

await main(async () => {
  if (!electronBinary) throw new StepError('There is no Electron to take screenshots of. "npm test" sets one up.');
  run(process.execPath, [join(root, 'build', 'build.mjs'), 'library', 'app']);
  const home = mkdtempSync(join(tmpdir(), 'beanhost-'));
  for (const [name, text] of Object.entries(PLUGINS)) {
    mkdirSync(dirname(join(home, 'plugins', name)), { recursive: true });
    writeFileSync(join(home, 'plugins', name), text);
  }
  const display = await openDisplay();
  const registry = await startRegistry();
  let app;
  try {
    for (const manifest of PUBLISHED) await registry.publish({ 'package.json': JSON.stringify(manifest) });
    const env = { ...process.env, ...npmEnvironment(registry.url), ...display.env };
    const args = [root, '--home', home, ...electronSwitches];
    app = await _electron.launch({ executablePath: electronBinary.executable, args, env });
    await takeAll(await app.firstWindow(), process.argv[2]);
  } finally {
    await app?.close();
    await registry.close();
    display.close();
    rmSync(home, { recursive: true, force: true });
  }
});
