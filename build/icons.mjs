// Draws build/icons/ from the logo. Run it after changing the logo: node build/icons.mjs [path of a Chromium]
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { root } from './project.mjs';

const SIZES = [16, 32, 48, 64, 128, 256, 512, 1024];
// The largest becomes the macOS icon, which leaves a margin of about a tenth.
const marginOf = (size) => (size === 1024 ? 100 : Math.floor(size / 24));

const logo = readFileSync(join(root, 'renderer', 'logo.svg'), 'utf8');
const browser = await chromium.launch({ executablePath: process.argv[2] ?? '/usr/bin/chromium' });
const page = await browser.newPage();
for (const size of SIZES) {
  await page.setViewportSize({ width: size, height: size });
  await page.setContent(`<style>body { margin: ${marginOf(size)}px } svg { display: block }</style>${logo}`);
  await page.screenshot({ path: join(root, 'build', 'icons', `${size}x${size}.png`), omitBackground: true });
}
await browser.close();
