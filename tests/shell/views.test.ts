import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import type { Frame } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { TestHome } from '../support/cli';
import { docFiles } from '../support/docs';
import { isShellMissing, openWindow, SHELLS, viewFrame, type TestWindow } from '../support/window';

const PATIENT = { timeout: 15_000 };

const PLUGINS = {
  ...Object.fromEntries(Object.entries(docFiles('docs/views.md')).map(([name, text]) => [`counter/${name}`, text])),
  'probe/probe.ts': `import { writeFileSync } from 'node:fs';
    import { Service } from 'beanhost';
    import { Expose, View } from 'beanhost/plugin';
    @View({ title: 'Probe', page: 'page/probe.html' }) export class ProbeView {}
    @View({ title: 'Faulty', page: 'page/faulty.html' }) export class FaultyView {}
    @Service() export class Probe {
      @Expose() echo(value: unknown) { return value; }
      @Expose() fail() { throw Object.assign(new RangeError('outer', { cause: new Error('inner') }), { code: 'E_OUTER' }); }
      @Expose() uncrossable() { return { rows: [{ open() {} }] }; }
      @Expose() save(text: string) { writeFileSync(__dirname + '/../../saved.txt', text); }
      hidden() { return 'hidden'; }
    }`,
  'probe/page/probe.html': '<!doctype html><input><script type="module" src="./main.ts"></script>',
  // It saves slowly, and only when it is told to.
  'probe/page/main.ts': `import * as view from 'beanhost/view';
    const probe = view.bean<any>('probe');
    const heard: unknown[] = [];
    view.onBroadcast('Counted', (event) => heard.push(event));
    view.onFlush(async () => {
      const { value } = document.querySelector('input')!;
      await new Promise((resolve) => setTimeout(resolve, 150));
      if (value) await probe.save(value);
    });
    Object.assign(window, { view, probe, heard });`,
  'probe/page/faulty.html': '<!doctype html><body><script type="module" src="./faulty.ts"></script>',
  'probe/page/faulty.ts': `import './deeper';`,
  'probe/page/deeper.ts': `\n\nimport 'left-pad';`,
};

for (const shell of SHELLS) {
  describe.skipIf(isShellMissing(shell))(`a view in ${shell}`, () => {
    const home = new TestHome(PLUGINS);
    const saved = (): string => readFileSync(join(home.path, 'saved.txt'), 'utf8');
    const reached: unknown[] = [];
    const outside = createServer((_, response) => response.end()).on('request', ({ url }) => reached.push(url));
    let window: TestWindow;

    async function open(title: string, file: string): Promise<Frame> {
      await window.page.getByRole('navigation').getByText(title, { exact: true }).click();
      return viewFrame(window.page, file);
    }
    const probe = (): Promise<Frame> => open('Probe', 'probe.html');
    const failureOf = async (call: string): Promise<unknown> => (await probe()).evaluate(
      `${call}.then(() => 'answered', (e) => ({ name: e.name, message: e.message, code: e.code, cause: e.cause?.message }))`);

    beforeAll(async () => {
      await once(outside.listen(0, '127.0.0.1'), 'listening');
      window = await openWindow(shell, { home: home.path });
    });
    afterAll(() => void outside.close());

    test("the manual's example calls its bean and hears its broadcast, which another plugin's page does not", async () => {
      await probe();
      const frame = await open('Counter', 'index.html');
      await frame.getByText('0').waitFor();
      await frame.getByRole('button').click();
      await frame.getByText('1').waitFor();
      expect(window.errors).toEqual([]);
      expect(await (await probe()).evaluate('heard')).toEqual([]);
    });

    test('a page gets the theme, and follows it', async () => {
      const frame = await probe();
      const background = `getComputedStyle(document.documentElement).backgroundColor`;
      const seen = [];
      for (const colorScheme of ['dark', 'light'] as const) {
        await window.page.emulateMedia({ colorScheme });
        await frame.locator(`html[data-theme=${colorScheme}]`).waitFor({ state: 'attached' });
        seen.push(await frame.evaluate(background));
      }
      expect(new Set([...seen, 'rgba(0, 0, 0, 0)']).size).toBe(3);
    });

    test('dates, bigints, bytes, maps and undefined make the round trip', async () => {
      const echoed = await (
        await probe()
      ).evaluate(`probe.echo([new Date(5), 2n ** 70n, Uint8Array.of(1, 2), new Map([[1, NaN]]), undefined])
        .then(([date, big, bytes, map, nothing]) => [date.getTime(), String(big), bytes.join(), String(map.get(1)), typeof nothing])`);
      expect(echoed).toEqual([5, String(2n ** 70n), '1,2', 'NaN', 'undefined']);
    });

    test('an error keeps its code and cause, and a value that cannot cross is named by its path', async () => {
      expect(await failureOf('probe.fail()')).toEqual({ name: 'RangeError', message: 'outer', code: 'E_OUTER', cause: 'inner' });
      expect(await failureOf('probe.uncrossable()')).toMatchObject({
        code: 'cannot-cross',
        message: expect.stringContaining('result.rows[0].open'),
      });
      expect(await failureOf('probe.echo({ on: [() => {}] })')).toMatchObject({
        code: 'cannot-cross',
        message: expect.stringContaining('arguments[0].on[0]'),
      });
    });

    test("a page cannot call an unexposed method or another plugin's bean", async () => {
      const calls = ['probe.hidden()', 'probe.constructor()', `view.bean('counter').read()`, `view.bean('counter:counter').read()`,
        `view.bean('environment').getSystemEnvironment()`];
      for (const call of calls) {
        expect([call, await failureOf(call)]).toEqual([call, expect.objectContaining({ code: expect.any(String) })]);
      }
    });

    test("a page cannot reach the window's API, its address or storage", async () => {
      const frame = await probe();
      expect(await frame.evaluate('[typeof beanhost, typeof require, typeof process, origin, document.referrer]'))
        .toEqual(['undefined', 'undefined', 'undefined', 'null', '']);
      for (const code of ['parent.beanhost', 'parent.location.href', 'localStorage', 'document.cookie', `top.location = 'about:blank'`]) {
        expect(await frame.evaluate(`try { ${code}; 'allowed' } catch ({ name }) { name }`), code).toBe('SecurityError');
      }
      expect(await frame.evaluate(`open('about:blank')`)).toBeNull();
    });

    test("a page loads its own files, and not another plugin's or the window's", async () => {
      const other = (await open('Counter', 'index.html')).url();
      const frame = await probe();
      const loads = (address: string) => frame.evaluate((url) => fetch(url).then(({ ok }) => ok, () => false), address);
      expect(await loads('./main.ts')).toBe(true);
      for (const address of [other, window.page.url(), '../../counter/counter.ts', '..%2f..%2fcounter%2fcounter.ts']) {
        expect(await loads(address), address).toBe(false);
      }
    });

    test('Ctrl+K in a page opens the palette', async () => {
      await (await probe()).press('input', 'ControlOrMeta+k');
      const palette = window.page.getByRole('dialog');
      await expect.poll(() => palette.isVisible(), PATIENT).toBe(true);
      await window.page.keyboard.press('Escape');
      await palette.waitFor({ state: 'hidden' });
    });

    test('a page can offer a file', async () => {
      const file = join(home.path, 'export.txt');
      const frame = await probe();
      await window.app?.evaluate(
        ({ session }, path) => void session.defaultSession.once('will-download', (_, item) => item.setSavePath(path)),
        file,
      );
      const download = window.app ? undefined : window.page.waitForEvent('download');
      await frame.evaluate(`view.saveFile('export.txt', 'é')`);
      await (await download)?.saveAs(file);
      await expect.poll(() => readFileSync(file, 'utf8'), PATIENT).toBe('é');
    });

    test('a script that cannot be loaded is explained in the page, with file and line', async () => {
      const frame = await open('Faulty', 'faulty.html');
      expect(await frame.getByRole('alert').textContent()).toMatch(/"left-pad".*\n.*deeper\.ts:3/);
    });

    test('a page cannot reach the network, by a request or by navigating', async () => {
      const frame = await probe();
      const address = `127.0.0.1:${(outside.address() as AddressInfo).port}`;
      await frame.evaluate(async (host) => {
        const url = `http://${host}/`;
        const settled = (target: EventTarget) =>
          new Promise((done) => ['load', 'error'].forEach((type) => target.addEventListener(type, done)));
        const add = (tag: string, fields: object) => settled(document.body.appendChild(Object.assign(document.createElement(tag), fields)));
        navigator.sendBeacon(url);
        await Promise.allSettled([
          fetch(url, { mode: 'no-cors' }),
          (async () => settled(new WebSocket(`ws://${host}/`)))(),
          add('img', { src: url }),
          add('script', { src: url }),
          add('link', { rel: 'stylesheet', href: url }),
          add('iframe', { src: url }),
        ]);
        (document.body.appendChild(Object.assign(document.createElement('form'), { action: url }))).submit();
        setTimeout(() => (location.href = url));
      }, address);
      await window.page.reload();
      await probe();
      await fetch(`http://${address}/control`);
      expect(reached).toEqual(['/control']);
    });

    test('no keystroke is lost when the window reloads', async () => {
      await (await probe()).fill('input', 'before reload');
      await window.page.reload();
      expect(saved()).toBe('before reload');
    });

    test('no keystroke is lost when a plugin changes', async () => {
      await (await probe()).fill('input', 'before change');
      writeFileSync(join(home.plugins, 'late.ts'), `import { readFileSync, writeFileSync } from 'node:fs';
        import { Service } from 'beanhost';
        @Service() export class Late { constructor() {
          writeFileSync(__dirname + '/../seen.txt', readFileSync(__dirname + '/../saved.txt')); } }`,
      );
      await expect.poll(() => readFileSync(join(home.path, 'seen.txt'), 'utf8'), PATIENT).toBe('before change');
    });

    test('no keystroke is lost on quitting', async () => {
      await window.page.reload();
      await (await probe()).fill('input', 'before quit');
      await window.close();
      expect(saved()).toBe('before quit');
    });
  });
}
