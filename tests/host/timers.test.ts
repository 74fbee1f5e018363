import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { currentLedger } from '../../container/hosting';
import { manifest, source, startHost, trace } from './plugins';
import { Application } from './program';

const HOUR = 3_600_000;
const IMPORTS = `import * as timers from 'node:timers'; import bare from 'timers'; import * as promises from 'node:timers/promises';
  import { promisify } from 'node:util';`;
const withRun = (body: string, top = ''): string => source(`${IMPORTS} ${top}
  @Component() export class A { constructor(readonly context: PluginContext) {} @Command('Run') async run() { ${body} } }`);

async function resultOf(body: string, top?: string): Promise<unknown> {
  const { host } = await startHost({ 'p.ts': withRun(body, top) });
  return host.runCommand('p:a#run');
}

describe('a timer ends with its plugin', () => {
  const WAYS: Record<string, string> = {
    global: `setInterval(() => {}, ${HOUR})`,
    'global-this': `globalThis.setInterval(() => {}, ${HOUR})`,
    'node-global': `global.setTimeout(() => {}, ${HOUR})`,
    module: `timers.setTimeout(() => {}, ${HOUR})`,
    'bare-module': `bare.setInterval(() => {}, ${HOUR})`,
    promise: `promises.setTimeout(${HOUR}).finally(() => console.log('settled'))`,
    iterator: `promises.setInterval(${HOUR}).next()`,
    scheduler: `promises.scheduler.wait(${HOUR})`,
    promisified: `promisify(setTimeout)(${HOUR})`,
    immediates: '(function again() { setImmediate(again); })()',
    refreshed: `let fire; const timer = setTimeout(() => fire(), 1);
      await new Promise((done) => (fire = done));
      fire = () => console.log('fired again');
      this.context.own(() => void timer.refresh())`,
    'refreshed-at-once': 'await new Promise((done) => { const timer = setTimeout(() => done(timer.refresh()), 1); })',
  };
  const COUNT = "process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout' || kind === 'Immediate').length";

  test.each([
    ['a command', (id: string) => `host.runCommand('${id}:a#run')`],
    ['a call by the application', (id: string) => `host.context.getBean('${id}:a').run()`],
  ])('however it was started in %s', (_, call) => {
    const app = new Application(Object.fromEntries(Object.entries(WAYS).map(([id, code]) => [`${id}.ts`, withRun(code)])));
    const calls = Object.keys(WAYS).map((id) => `await ${call(id)};`).join('');
    expect(app.run(`await host.start(); ${calls} await host.close(); console.log(${COUNT});`))
      .toEqual({ code: 0, lines: ['0'], stderr: '' });
  });

  test('also if a library in it found the function on the global object', () => {
    const app = new Application({
      'p/package.json': manifest('p'),
      'p/node_modules/ticking/index.js': `const root = Function('return this')();
        exports.tick = () => root.setInterval(() => {}, ${HOUR});`,
      'p/index.ts': withRun('await 0; tick();', "import { tick } from 'ticking';"),
    });
    expect(app.run(`await host.start(); await host.runCommand('p:a#run'); await host.close();
      console.log(${COUNT});`).lines).toEqual(['0']);
  });

  test('but not one that the application started when the plugin called it', () => {
    const app = new Application({ 'p.ts': withRun('globalThis.startOurs();') });
    expect(app.run(`globalThis.startOurs = () => (globalThis.ours = setInterval(() => {}, ${HOUR}));
      await host.start(); await host.runCommand('p:a#run'); await host.close();
      console.log(${COUNT}); clearInterval(ours);`).lines).toEqual(['1']);
  });

  test("nor one of the application's, after a plugin has saved the global function and put it back", () => {
    const app = new Application({
      'p.ts': withRun('const saved = setInterval; globalThis.setInterval = () => {}; globalThis.setInterval = saved;'),
    });
    expect(app.run(`await host.start(); await host.runCommand('p:a#run');
      const ours = setInterval(() => {}, ${HOUR});
      await host.close(); console.log(${COUNT}); clearInterval(ours);`).lines).toEqual(['1']);
  });
});

test("a module's timer outlives the failure of the plugin that imported it first", async () => {
  const { host, states } = await startHost({
    'lib.ts': source(`export const waiting = []; setInterval(() => waiting.shift()?.('fired'), 1);
      @Component() @Lazy() export class A { @Command('Wait') wait() { return new Promise((done) => waiting.push(done)); } }`),
    'user.ts': source("import { waiting } from 'lib'; @Component() export class A { constructor() { throw waiting; } }"),
  });
  expect([states(), await host.runCommand('lib:a#wait')]).toEqual([{ lib: 'active', user: 'failed' }, 'fired']);
});

test('timers that have fired or been cleared, and listeners that have been removed, are let go of', () => {
  const app = new Application({
    'p.ts': withRun(`const made = [];
      for (let i = 0; i < 1000; i++) {
        const [cleared, listener] = [setTimeout(() => {}, ${HOUR}), () => {}];
        clearTimeout(cleared);
        process.on('custom', listener).off('custom', listener);
        const once = () => {};
        process.once('custom', once).emit('custom');
        made.push(cleared, listener, once, setImmediate(() => {}));
      }
      return made.map((each) => new WeakRef(each));`),
  });
  // An optimising job that is under way may hold one immediate, and Node links each to the next.
  const { lines } = app.run(`await host.start(); const refs = await host.runCommand('p:a#run');
    await turn(); await turn(); gc();
    console.log(refs.filter((ref) => ref.deref()).length); await host.close();`, ['--expose-gc', '--jitless']);
  expect(Number(lines[0])).toBeLessThan(100);
});

describe("a plugin's timer functions act as Node's do", () => {
  test('with arguments and `this`', async () => {
    expect(await resultOf(`return new Promise((done) => {
      const timer = setTimeout(function (...args) { done([this === timer, args]); }, 1, 'a', 'b'); });`)).toEqual([true, ['a', 'b']]);
  });

  test('with promisify', async () => {
    expect(await resultOf("return [await promisify(setTimeout)(1, 'a'), await promisify(timers.setImmediate)('b')];")).toEqual(['a', 'b']);
  });

  test('with a signal', async () => {
    expect(await resultOf(`const stop = new AbortController();
      const waiting = promises.setTimeout(${HOUR}, 0, { signal: stop.signal });
      stop.abort('enough');
      return waiting.catch((error) => [error.name, error.cause]);`)).toEqual(['AbortError', 'enough']);
  });

  test.each([
    "setTimeout('text')",
    "await promises.setTimeout(1, 0, { signal: 'no' })",
    'queueMicrotask(1)',
  ])('in refusing %s', async (code) => {
    await expect(resultOf(code)).rejects.toMatchObject({ code: 'ERR_INVALID_ARG_TYPE' });
  });

  test('in giving way to names that the module declares', async () => {
    expect(await resultOf('return [setTimeout(), setInterval(), typeof setImmediate];',
      "const setTimeout = () => 'a'; function setInterval() { return 'b'; } var setImmediate;")).toEqual(['a', 'b', 'undefined']);
  });

  test('under a fake clock that a test installs later', async () => {
    const lines = trace();
    const { host } = await startHost({
      'p.ts': withRun(`setTimeout(() => trace.push('fired'), ${HOUR}); clearTimeout(globalThis.setTimeout(() => trace.push('no'), 1));`),
    });
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    await host.runCommand('p:a#run');
    vi.advanceTimersByTime(HOUR);
    expect(lines).toEqual(['fired']);
  });

  test('under a wrapper that the plugin puts around the global', () => {
    const app = new Application({
      'p.ts': withRun(`const real = setTimeout; let calls = 0;
        globalThis.setTimeout = (...args) => (calls++, real(...args));
        await new Promise((done) => setTimeout(done, 1));
        return calls;`),
    });
    expect(app.run("await host.start(); console.log(await host.runCommand('p:a#run')); await host.close();").lines).toEqual(['1']);
  });
});

test("a timer fires as the plugin in whose name another plugin started it", async () => {
  const { host } = await startHost({
    'client.ts': source('@Component() export class A {}'),
    'p.ts': withRun(`const later = () => new Promise((done) => setTimeout(() => done(globalThis.whoRuns()), 1));
      return [await later(), await this.context.ownerOf('client:a').run(later)];`),
  });
  vi.stubGlobal('whoRuns', () => currentLedger()?.owner);
  onTestFinished(() => void vi.unstubAllGlobals());
  expect(await host.runCommand('p:a#run')).toEqual(['p', 'client']);
});

test('a plugin that stops every timer in the process keeps no one from starting or closing', () => {
  const app = new Application({
    'clock.ts': source(`import { ContextRefreshedEvent } from 'beanhost';
    @Component() export class A { constructor(context: PluginContext) { context.own(async () => {}); }
    @EventListener() on(event: ContextRefreshedEvent) {
      for (const holder of [globalThis, process.mainModule.require('node:timers')]) {
        for (const name of ['setTimeout', 'setInterval', 'setImmediate']) holder[name] = () => {};
      }
    } }`),
    'good.ts': source('@Component() export class A {}'),
  });
  expect(app.run("await host.start(); console.log(states()); await host.close(); console.log('closed');").lines)
    .toEqual(['clock active,good active', 'closed']);
});
