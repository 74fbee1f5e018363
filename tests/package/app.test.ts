import { existsSync, readFileSync, readdirSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { listPackage } from '@electron/asar';
import { FuseV1Options, getCurrentFuseWire } from '@electron/fuses';
import { chromium } from 'playwright-core';
import { beforeAll, describe, expect, test } from 'vitest';
import { testEdition } from '../../build/package/edition.mjs';
import { root } from '../../build/project.mjs';
import { hasCommand } from '../../build/setup/system-packages.mjs';
import { WRITING_BOOKMARKS } from '../support/bookmarks';
import { Debugger, INSPECTOR_ADDRESS } from '../support/debugger';
import { electronBinary, electronSwitches, isMissing, openDisplay } from '../support/electron-binary';
import { scratch, writeFiles } from '../support/scratch';
import { testCommands } from './app-commands';
import { print, start, startNpm, succeed, waitForOutput } from './programs';

const cannotPackage =
  process.platform !== 'linux' || isMissing(electronBinary, 'Electron') || isMissing(hasCommand('dpkg-deb'), 'dpkg-deb');

describe.skipIf(cannotPackage)('the packages for Linux', () => {
  const output = scratch();
  const system = scratch();
  const app = join(system, 'opt/beanhost');
  const made = (ending: string): string => join(output, readdirSync(output).find((name) => name.endsWith(ending))!);

  beforeAll(async () => {
    await succeed(startNpm(['run', 'package', '--', 'deb', 'tar.gz', '--quick', '--out', output], { cwd: root }));
    await print('dpkg-deb', ['--extract', made('.deb'), system]);
  }, 300_000);

  test('the app in the .deb needs no Node to run a plugin on sql-mapper that is dropped in, and takes a command meanwhile', async () => {
    const user = scratch();
    const display = await openDisplay();
    const env = { ...display.env, PATH: scratch(), HOME: user, XDG_CONFIG_HOME: undefined, XDG_CACHE_HOME: undefined };
    const program = start(join(app, 'beanhost'), [...electronSwitches, '--remote-debugging-port=0'], { cwd: user, env });
    try {
      const [endpoint] = await waitForOutput(program, /ws:\/\/\S+/);
      const [context] = (await chromium.connectOverCDP(endpoint, { noDefaults: true })).contexts();
      const page = context.pages()[0] ?? (await context.waitForEvent('page'));
      await page.locator('footer').getByText('3 plugins').waitFor();

      writeFiles(user, { '.config/beanhost/home/plugins/bookmarks.ts': WRITING_BOOKMARKS });
      await page.locator('footer').getByText('4 plugins').waitFor();
      expect(await page.locator('footer').innerText()).not.toContain('problem');
      await page.keyboard.press('Control+k');
      await page.keyboard.type('Add a bookmark');
      await page.keyboard.press('Enter');
      await page.getByText('Stored 1 https://example.org').first().waitFor();
      expect(readdirSync(join(user, '.config/beanhost/home/data/bookmarks'))).not.toEqual([]);

      const call = [...electronSwitches, 'call', 'bookmarks:bookmarkMapper', 'all'];
      expect(await print(join(app, 'beanhost'), call, { env })).toContain('https://example.org');
    } finally {
      await program.stop();
      display.close();
    }
  });

  test.each([['the app', []], ['a command', ['check']]])('%s takes a debugger, though the fuse is off', async (_, command) => {
    const home = scratch({
      'plugins/calc.ts': `import { Service } from 'beanhost';
        @Service() export class Calc { constructor() { const sum: number = 40 + 2;
          console.log(sum); } }`,
    });
    const display = await openDisplay();
    const args = [...electronSwitches, ...command, '--inspect-wait=0', '--home', home];
    const program = start(join(app, 'beanhost'), args, { env: { ...display.env, HOME: scratch() } });
    try {
      const attached = await Debugger.attach((await waitForOutput(program, INSPECTOR_ADDRESS))[0]);
      attached.breakAt(join(home, 'plugins/calc.ts'), 3);
      await attached.run();
      expect(await (await attached.nextStop()).read('sum')).toBe(42);
    } finally {
      await program.stop();
      display.close();
    }
  });

  describe('its commands, with no Node and no display', () => testCommands(join(app, 'beanhost')));

  test('the .deb has a command, a desktop entry, icons, and a sandbox helper that belongs to root', async () => {
    expect(readlinkSync(join(system, 'usr/bin/beanhost'))).toBe('/opt/beanhost/beanhost');
    expect(readFileSync(join(system, 'usr/share/applications/beanhost.desktop'), 'utf8')).toContain(
      'Exec=/opt/beanhost/beanhost\nIcon=beanhost\n',
    );
    expect(existsSync(join(system, 'usr/share/icons/hicolor/256x256/apps/beanhost.png'))).toBe(true);
    expect(await print('dpkg-deb', ['--contents', made('.deb')])).toMatch(/^-rwsr-xr-x root\/root .*chrome-sandbox$/m);
  });

  test('the tar.gz holds the same app, in one folder', async () => {
    const listing = await print('tar', ['-tvzf', made('.tar.gz')]);
    const paths = listing.split('\n').map((line) => /\S+$/.exec(line)![0].replace(/^beanhost[^/]+\/|\/$/g, ''));
    expect(paths.sort()).toEqual(readdirSync(app, { recursive: true }).sort());
    expect(listing).toMatch(/^-rwxr-xr-x .*\/beanhost$/m);
  });

  test('the asar holds only what runs, and native modules lie beside it', () => {
    const paths = listPackage(join(app, 'resources/app.asar'), { isPack: false });
    const unpacked = readdirSync(join(app, 'resources/app.asar.unpacked'), { recursive: true, encoding: 'utf8' });
    expect(readdirSync(join(app, 'resources')).filter((name) => !name.startsWith('app.asar'))).toEqual([]);
    expect([...new Set(paths.map((path) => path.split('/')[1]))].sort()).toEqual([
      'LICENSE',
      'dist',
      'node_modules',
      'out',
      'package.json',
      'plugins',
      'schema',
    ]);
    expect(paths.filter((path) => /\.map$|\.test\.|-musl|node_modules\/(electron|vite|typescript|preact|@types)$/.test(path))).toEqual([]);
    const native = paths.filter((path) => path.endsWith('.node')).map((path) => path.slice(1));
    // The compiler's, and libsql's only for an Electron that has no `node:sqlite`.
    expect(native).toHaveLength(electronBinary!.official ? 1 : 2);
    expect(unpacked).toEqual(expect.arrayContaining(native));
  });

  test('the fuses keep the app from being used as Node, taking Node\'s switches or being swapped', async () => {
    const wire = await getCurrentFuseWire(join(app, 'beanhost'));
    const { RunAsNode, EnableNodeOptionsEnvironmentVariable, EnableNodeCliInspectArguments, OnlyLoadAppFromAsar } = FuseV1Options;
    const fuses = [RunAsNode, EnableNodeOptionsEnvironmentVariable, EnableNodeCliInspectArguments, OnlyLoadAppFromAsar];
    expect(fuses.map((fuse) => String.fromCharCode(wire[fuse]!))).toEqual(['0', '0', '0', '1']);
  });

  test('cookies are not encrypted, which would have an unsigned app ask for the Keychain', async () => {
    const wire = await getCurrentFuseWire(join(app, 'beanhost'));
    expect(String.fromCharCode(wire[FuseV1Options.EnableCookieEncryption]!)).toBe('0');
  });

  test('a package says that it is for tests only if, and only if, its Electron is', async () => {
    const marks = [made('.deb'), made('.tar.gz'), await print('dpkg-deb', ['--field', made('.deb'), 'Package'])].map((text) =>
      text.includes('test-only'),
    );
    expect([...marks, existsSync(join(app, 'TEST-ONLY.txt'))]).toEqual(Array(4).fill(!electronBinary!.official));
  });
});

test('a package of the test-only Electron never goes in the release folder', () => {
  const electron = { version: '25.1.1', folder: scratch() };
  expect(testEdition(electron).output).toBe(join(root, '.cache/test-packages'));
  for (const folder of ['release', 'release/deeper', 'docs/../release']) {
    expect(() => testEdition(electron, join(root, folder))).toThrow('may not go in');
  }
});
