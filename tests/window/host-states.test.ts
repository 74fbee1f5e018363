import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { startCli, TestHome } from '../support/cli';
import { isShellMissing, openWindow } from '../support/window';
import {
  accessibilityFaults,
  button,
  details,
  eventually,
  goTo,
  pluginRow,
  rows,
  selectPlugin,
  textOf,
  untilRunning,
} from './drive';
import { greeter } from './sample-plugins';

describe.skipIf(isShellMissing('electron'))('the window in Electron', () => {
  test('shows progress and live events while a plugin is slow to start', async () => {
    const home = new TestHome({
      'slow.ts': `import { existsSync } from 'node:fs';
        import { PostConstruct, Service } from 'beanhost';
        @Service() export class Slow {
          @PostConstruct() async wait() {
            while (!existsSync(__dirname + '/../go')) await new Promise((resolve) => setTimeout(resolve, 20));
          }
        }`,
    });
    const { page, close } = await openWindow('electron', { home: home.path, args: ['--set', 'beanhost.startTimeoutMs=60000'] });
    await textOf(pluginRow(page, 'slow')).toContain('starting');
    expect(await page.getByRole('progressbar').isVisible()).toBe(true);
    await goTo(page, 'Events');
    await textOf(rows(page, 'Events')).toContain('context.refreshing');
    await textOf(rows(page, 'Events')).not.toContain('context.refreshed');

    writeFileSync(join(home.path, 'go'), '');
    await textOf(rows(page, 'Events')).toContain('context.refreshed');
    await untilRunning(page);
    expect(await page.getByRole('progressbar').count()).toBe(0);
    await close();
  });

  test('says that it is in safe mode, where plugins can still be disabled and removed', async () => {
    const home = new TestHome({ 'one.ts': greeter('one'), 'two.ts': greeter('two') });
    const { page, close } = await openWindow('electron', { home: home.path, args: ['--safe-mode'] });
    await page.getByText('Safe mode.', { exact: true }).waitFor();
    await button(await selectPlugin(page, 'one'), 'Disable').click();
    await button(details(page), 'Enable').waitFor();
    await button(await selectPlugin(page, 'two'), 'Remove…').click();
    expect(await accessibilityFaults(page)).toEqual([]);
    await button(page.getByRole('dialog'), 'Remove').click();
    await eventually(() => existsSync(join(home.plugins, 'two.ts'))).toBe(false);
    await close();
    expect((await home.check()).states).toEqual({ one: 'disabled' });
  });

  test('marks in safe mode the plugin that hung the start, until it is disabled', async () => {
    const home = new TestHome({
      'fine.ts': greeter('fine'),
      'stuck.ts': `import { writeSync } from 'node:fs';
        import { Service } from 'beanhost';
        @Service() export class Stuck {
          constructor() { writeSync(2, 'hanging'); for (;;); }
        }`,
    });
    const hung = startCli(['call', 'fine:greeter', 'greet', '--home', home.path, '--no-bundled']);
    await hung.waitFor(/hanging/);
    hung.child.kill('SIGKILL');
    await hung.result;
    const { page, close } = await openWindow('electron', { home: home.path, args: ['--safe-mode'] });
    await textOf(page.locator('main [role=option]').first()).toMatch(/^stuck .*disabled .*while plugin "stuck" was running/);
    await textOf(page.getByRole('contentinfo')).toContain('1 problem');
    await textOf((await selectPlugin(page, 'stuck')).locator('.problem-head code')).toBe('crashed');
    await button(details(page), 'Disable').click();
    await textOf(page.getByRole('contentinfo')).not.toContain('problem');
    await close();
  });

  test('shows a lazy bean that cannot be made in Plugins, Beans and Graph, until that is corrected', async () => {
    const needy = (more: string): string => `import { Lazy, Service } from 'beanhost';
      export interface Store {}
      @Service() @Lazy() export class Panel { constructor(readonly store: Store) {} }
      ${more}`;
    const home = new TestHome({ 'needy.ts': needy('') });
    const { page, close } = await openWindow('electron', { home: home.path });
    await textOf(pluginRow(page, 'needy')).toMatch(/active .*no bean provides Store/);
    await goTo(page, 'Graph');
    await textOf(page.locator('.bean-node.failing')).toBe('panel');
    await goTo(page, 'Beans');
    await rows(page, 'Beans').filter({ hasText: 'cannot start' }).click();
    await textOf(details(page)).toContain('no bean provides Store');
    expect(await accessibilityFaults(page)).toEqual([]);
    home.write({ 'needy.ts': needy('@Service() export class Shelf implements Store {}') });
    await textOf(details(page)).toMatch(/^panel not created/);
    await close();
  });

  test('renders only the rows in sight of 1,000 plugins and 10,000 beans, and reaches them all', async () => {
    const parts = Array.from({ length: 10 }, (_, n) => `@Service() @Lazy() export class Part${n} {}`).join('\n');
    const source = `import { Lazy, Service } from 'beanhost';\n${parts}`;
    const home = new TestHome(Object.fromEntries(Array.from({ length: 1000 }, (_, n) => [`p${n}.ts`, source])));
    const { page, close } = await openWindow('electron', { home: home.path });
    await untilRunning(page);
    await textOf(page.locator('footer')).toContain('1,000 plugins 10,000 beans');
    expect(await page.getByRole('option').count()).toBeLessThan(60);
    await page.getByRole('listbox').press('End');
    await textOf(details(page)).toMatch(/^p999 active/);

    await goTo(page, 'Beans');
    await page.getByRole('grid').evaluate((list) => list.scrollTo(0, list.scrollHeight));
    await textOf(rows(page, 'Beans').last()).toMatch(/^p999:part9/);
    expect(await rows(page, 'Beans').count()).toBeLessThan(100);
    await page.getByRole('searchbox').fill('p512: part7');
    await textOf(rows(page, 'Beans')).toMatch(/^p512:part7 [^\n]*$/);

    await goTo(page, 'Graph');
    await page.getByText('100 of 1,000 plugins').waitFor();
    await page.getByRole('searchbox').fill('p777');
    await button(page, 'p777 10 beans').click();
    await eventually(() => page.locator('.bean-node').count()).toBe(10);
    await close();
  });
});

describe.skipIf(isShellMissing('browser'))('the window in a browser', () => {
  test('says when the connection is lost, and catches up when it is back', async () => {
    const home = new TestHome({ 'one.ts': greeter('one') });
    const { page, close } = await openWindow('browser', { home: home.path });
    const sockets: { close(): Promise<void> }[] = [];
    let reachable = true;
    await page.routeWebSocket(/socket/, (socket) => {
      if (!reachable) return socket.close();
      socket.connectToServer();
      sockets.push(socket);
    });
    await page.reload();
    await untilRunning(page);

    reachable = false;
    await sockets[0].close();
    await textOf(page.getByRole('alert')).toContain('Connection lost');
    home.write({ 'two.ts': greeter('two') });
    reachable = true;
    await textOf(pluginRow(page, 'two')).toContain('active');
    expect(await page.getByRole('alert').count()).toBe(0);
    await close();
  });
});
