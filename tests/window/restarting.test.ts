import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { TestHome } from '../support/cli';
import { scratch } from '../support/scratch';
import { isShellMissing, openWindow, type ShellName } from '../support/window';
import { button, details, drop, eventually, textOf, untilRunning } from './drive';
import { pluginPackage } from './published-plugins';

const require = createRequire(import.meta.url);
require('libsql');
const ADDON = readFileSync(Object.keys(require.cache).find((path) => /libsql.*\.node$/.test(path))!);

/** Opens the window on a plugin with a native module, and updates it. Each version notes its starts and stops, with the process. */
async function updateNative(shell: ShellName) {
  const log = join(scratch(), 'log');
  const native = (version: string): string => scratch({
    ...pluginPackage('native', version, {}, `import { appendFileSync } from 'node:fs';
      import { PreDestroy } from 'beanhost';
      require('./addon.node');
      const note = (what: string) => appendFileSync(${JSON.stringify(log)}, what + ' ${version} ' + process.pid + '\\n');
      @Service() export class Witness {
        constructor() { note('start'); }
        @PreDestroy() stop() { note('stop'); }
      }`),
    'addon.node': ADDON,
  });
  const window = await openWindow(shell, { home: new TestHome().path });
  const { page } = window;
  await untilRunning(page);
  for (const version of ['1.0.0', '2.0.0']) {
    await drop(page, native(version));
    await button(page.getByRole('dialog'), 'Install').click();
    await page.getByRole('dialog').waitFor({ state: 'detached' });
  }
  await textOf(details(page)).toContain('Version 2.0.0 waits for a restart.');
  return { ...window, noted: (): string[] => (existsSync(log) ? readFileSync(log, 'utf8').trim().split('\n') : []) };
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

describe('an update that waits for a restart', () => {
  test.skipIf(isShellMissing('electron'))('runs after "Restart now", which stops the plugins in good order', async () => {
    const { page, app, noted } = await updateNative('electron');
    const old = app!.process().pid;
    const startedAnew = (): string | undefined => noted().find((line) => !line.endsWith(` ${old}`));
    await Promise.all([app!.waitForEvent('close'), button(details(page), 'Restart now').dispatchEvent('click')]);
    await eventually(startedAnew).toBeDefined();
    const [line, before] = [startedAnew()!, noted().at(noted().indexOf(startedAnew()!) - 1)];
    const pid = Number(line.split(' ')[2]);
    process.kill(pid);
    await eventually(() => isAlive(pid)).toBe(false);
    expect([before, line]).toEqual([`stop 1.0.0 ${old}`, `start 2.0.0 ${pid}`]);
  });

  test.skipIf(isShellMissing('browser'))('says under serve what to do', async () => {
    const { page, close } = await updateNative('browser');
    await textOf(details(page)).toContain('Stop beanhost serve and start it again.');
    expect(await button(page, 'Restart now').count()).toBe(0);
    await close();
  });
});
