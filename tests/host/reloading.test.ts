import { execFile } from 'node:child_process';
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { PluginHost } from 'beanhost/host';
import { expect, test, vi } from 'vitest';
import { CLI } from '../support/cli';
import { scratch, writeFiles } from '../support/scratch';
import { makeHost, manifest, source, startHost, trace } from './plugins';

const answering = (answer: string): string => source(`@Component() export class A { @Command('Ask') ask() { return '${answer}'; } }`);
const starts = (host: PluginHost): number => host.events().filter(({ type }) => type === 'context.refreshed').length;
const eventually = (check: () => unknown): Promise<unknown> => vi.waitFor(check, 15_000);

test('adding, editing and removing a plugin are each followed', async () => {
  const { host, folder, states } = await startHost({}, { watch: true });
  writeFiles(folder, { 'one.ts': answering('first') });
  await eventually(() => expect(states()).toEqual({ one: 'active' }));
  writeFiles(folder, { 'one.ts': answering('again') });
  await eventually(async () => expect(await host.runCommand('one:a#ask')).toBe('again'));
  rmSync(join(folder, 'one.ts'));
  await eventually(() => expect([states(), host.report().status]).toEqual([{}, 'running']));
  expect(host.events().every(({ seq }, index) => seq === index + 1)).toBe(true);
});

test('reloads that are asked for together are one, and a call waits for the new context', async () => {
  const { host, folder } = makeHost({ 'one.ts': answering('old') });
  const [, early] = await Promise.all([host.start(), host.runCommand('one:a#ask')]);
  const duringHook: unknown[] = [];
  host.onBeforeClose(async () => void duringHook.push(await host.runCommand('one:a#ask')));
  let duringReload: Promise<unknown> | undefined;
  host.onEvent(({ type }) => type === 'context.closing' && (duringReload ??= host.runCommand('one:a#ask')));
  writeFiles(folder, { 'one.ts': answering('new') });
  await Promise.all([host.reload(), host.reload(), host.reload()]);
  expect([early, duringHook, await duringReload, starts(host)]).toEqual(['old', ['old'], 'new', 2]);
});

test('closing cuts a start short, and is for good', async () => {
  const lines = trace();
  const { host } = makeHost({ 'one.ts': source("@Component() export class A { constructor() { trace.push('made'); } }") });
  host.onEvent(({ type }) => type === 'plugin.scanned' && void host.close());
  await host.start();
  await host.close();
  expect([host.report().status, lines]).toEqual(['closed', []]);
  await expect(host.reload()).rejects.toMatchObject({ code: 'host-not-running' });
});

test('disabling blocks dependents, and removing keeps the data', async () => {
  const { host, folder, states } = await startHost({
    'base.ts': source("@Component() export class A { constructor(context: PluginContext) { context.storage.set('kept', 1); } }"),
    'user.ts': source("import 'base'; @Component() export class B {}"),
  });
  await host.setEnabled('base', false);
  expect(states()).toEqual({ base: 'disabled', user: 'blocked' });
  await host.setEnabled('base', true);
  expect(states()).toEqual({ base: 'active', user: 'active' });
  await expect(host.setEnabled('bse', false)).rejects.toThrow('Did you mean "base"?');
  await expect(host.remove(host.home)).rejects.toMatchObject({ code: 'unknown-plugin' });
  await host.remove(join(folder, 'base.ts'));
  expect(states()).toEqual({ user: 'failed' });
  expect(existsSync(join(host.home, 'data', 'base'))).toBe(true);
});

test('an update that does not start leaves the working version in place, with its data', async () => {
  const version = (number: string, code: string): string =>
    scratch({ 'package.json': manifest('app', {}, { version: number }), 'index.ts': code });
  const { host } = await startHost({});
  await host.install(version('1.0.0', source(`@Component() export class A {
    constructor(private context: PluginContext) { context.storage.update('format', (format = 'one') => format); }
    @Command('Ask') ask() { return this.context.storage.get('format'); } }`)));
  const bad = version('2.0.0', source(`@Component() export class A {
    constructor(context: PluginContext) { context.storage.set('format', 'two'); throw new Error('bad'); } }`));
  await expect(host.install(bad)).rejects.toThrow(/stays.*bad/);
  expect(await host.runCommand('app:a#ask')).toBe('one');
  expect(await host.install(version('3.0.0', answering('three')))).toMatchObject({ version: '3.0.0', replaces: '1.0.0' });
  expect(await host.runCommand('app:a#ask')).toBe('three');
  expect(readdirSync(join(host.home, 'data'))).toEqual(['app']);
});

test('a listener gets events in order, also those that a listener causes, and history is bounded', async () => {
  const { host } = await startHost({
    'chatty.ts': source('@Component() export class A { constructor(readonly context: PluginContext) {} }'),
  });
  const { logger } = host.context.getBean<{ context: { logger: Console } }>('chatty:a').context;
  const seen: string[] = [];
  host.onEvent((event) => event.type === 'log' && event.message === 'first' && logger.debug('second'));
  const stop = host.onEvent((event) => event.type === 'log' && seen.push(event.message));
  logger.debug('first');
  stop();
  for (let line = 0; line < 12_000; line++) logger.debug(line);
  expect(seen).toEqual(['first', 'second']);
  expect([host.events().length, host.events().at(-1)?.seq]).toEqual([5000, host.report().seq]);
});

test('after 200 reloads there is one of each timer and listener, and the heap has not grown', async () => {
  const home = scratch({
    'plugins/busy.ts': source(`import { setInterval as viaModule } from 'node:timers';
      import { setTimeout as sleep } from 'node:timers/promises';
      const ballast = new Array(50_000).fill(1.5);
      @Component() export class Busy {
        constructor(context: PluginContext) {
          setInterval(() => ballast, 60_000);
          viaModule(() => ballast, 60_000);
          void sleep(60_000).then(() => ballast);
          process.on('custom', () => ballast);
          globalThis.open++;
          context.own({ dispose: () => globalThis.open-- });
        }
      }`),
  });
  const script = `
    const { PluginHost } = require(${JSON.stringify(join(CLI, '..', 'host.js'))});
    const timers = () => process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length;
    globalThis.open = 0;
    (async () => {
      const host = new PluginHost({ home: ${JSON.stringify(home)} });
      const heapAfter = async (reloads) => {
        while (reloads--) await host.reload();
        gc(); await new Promise(setImmediate); gc();
        return process.memoryUsage().heapUsed;
      };
      const before = await heapAfter(50);
      const growth = await heapAfter(150) - before;
      const running = [timers(), process.listenerCount('custom'), open];
      await host.close();
      console.log(
        JSON.stringify(
          { growth, running, closed: [timers(), process.listenerCount('custom'), open, process.listenerCount('uncaughtException')] }
        )
      );
    })();`;
  const { stdout } = await promisify(execFile)(process.execPath, ['--expose-gc', '-e', script]);
  const { growth, running, closed } = JSON.parse(stdout);
  expect({ running, closed }).toEqual({ running: [3, 1, 1], closed: [0, 0, 0, 0] });
  // Keeping the ballast of each would take 60 MB. The history of events fills up meanwhile.
  expect(growth).toBeLessThan(4e6);
});

test('what a plugin adds and takes away again is not kept', async () => {
  const home = scratch({
    'plugins/fickle.ts': `import { ApplicationContext, Component, MapPropertySource } from 'beanhost';
      @Component() export class Fickle {
        constructor(private context: ApplicationContext) {}
        flicker() {
          const [listener, values] = [() => {}, {}];
          const sources = this.context.getEnvironment().getPropertySources();
          this.context.addApplicationListener(listener)();
          sources.addFirst(new MapPropertySource('brief', values));
          sources.remove('brief');
          return [new WeakRef(listener), new WeakRef(values)];
        }
      }`,
  });
  const script = `
    const { PluginHost } = require(${JSON.stringify(join(CLI, '..', 'host.js'))});
    const host = new PluginHost({ home: ${JSON.stringify(home)} });
    host.start().then(async () => {
      const references = Array.from({ length: 500 }, () => host.context.getBean('fickle:fickle').flicker()).flat();
      await new Promise(setImmediate);
      gc();
      console.log(references.filter((each) => each.deref()).length);
      await host.close();
    });`;
  const { stdout } = await promisify(execFile)(process.execPath, ['--expose-gc', '-e', script]);
  expect(Number.parseInt(stdout, 10)).toBeLessThan(10);
});
