import { once } from 'node:events';
import { realpathSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { describe, expect, onTestFinished, test } from 'vitest';
import { start, waitForOutput } from '../package/programs';
import { CLI, runCli, startCli, TestHome, type RunningCli } from '../support/cli';
import { Debugger, INSPECTOR_ADDRESS } from '../support/debugger';
import { electronBinary } from '../support/electron-binary';
import { PROJECT } from '../support/project';
import { scratch } from '../support/scratch';
import { displayEnvironment, isShellMissing } from '../support/window';

const SHORT_LIMIT = ['--set', 'beanhost.startTimeoutMs=200'];
/** Past that limit, with the second that a loop gets on top of it. */
const PAST_THE_LIMIT_MS = 1500;
/** Past a call's grace, and the time after which a plugin counts as hung. */
const PAST_THE_GRACE_MS = 2500;

/** The types take lines that the compiled code lacks. `sum` is known on line 10. */
const calc = (addend: number, member = 'add'): string => `import { PostConstruct, Service } from 'beanhost';
interface Terms {
  left: number;
}
@Service()
export class Calc {
  ${member}(): number {
    const terms: Terms = { left: 40 };
    const sum = terms.left + ${addend};
    console.error('sum is', sum);
    return sum;
  }
}`;
const LINE = 10;
const AT_START = '@PostConstruct() add';
const fileIn = (home: TestHome, path = 'calc.ts'): string => realpathSync(join(home.plugins, path));

async function attachTo(running: RunningCli, file?: string, line = LINE): Promise<Debugger> {
  onTestFinished(() => void running.child.kill('SIGKILL'));
  const attached = await Debugger.attach((await running.waitFor(INSPECTOR_ADDRESS))[0]);
  if (file) attached.breakAt(file, line);
  await attached.run();
  return attached;
}

async function takePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return (server.address() as AddressInfo).port;
}

test('a breakpoint in a lazy plugin stops on its line of the source, with its locals', async () => {
  const home = new TestHome({ 'calc/package.json': '{ "name": "calc", "beanhost": { "lazy": true } }', 'calc/index.ts': calc(2) });
  const file = fileIn(home, 'calc/index.ts');
  // So that the code comes from the cache.
  await home.call('calc:calc', 'add');
  const running = home.start('call', 'calc:calc', 'add', '--inspect-brk=0');
  const attached = await attachTo(running, file);
  expect((await attached.nextStop()).place).toBeUndefined();
  await attached.resume();

  const stop = await attached.nextStop();
  expect(stop.place).toEqual({ source: pathToFileURL(file).href, line: LINE });
  expect(await stop.read('sum')).toBe(42);
  attached.detach();
  expect(await running.result).toMatchObject({ code: 0, stdout: '42\n' });
});

test('no time limit runs, at the start or at the close', async () => {
  const pause = 'await later(); debugger; await later();';
  const home = new TestHome({
    'slow.ts': `import { PostConstruct, PreDestroy, Service } from 'beanhost';
      import { PluginContext } from 'beanhost/plugin';
      const later = () => new Promise((resolve) => setTimeout(resolve, 20));
      ${pause}
      @Service() export class Slow {
        constructor(plugin: PluginContext) { plugin.own(async () => { ${pause} }); debugger; }
        @PostConstruct() async open() { ${pause} }
        @PreDestroy() async close() { ${pause} }
      }`,
  });
  const running = home.start('check', '--json', '--inspect-wait=0', ...SHORT_LIMIT);
  const attached = await attachTo(running);
  for (const line of [4, 6, 7, 8, 6]) {
    expect((await attached.nextStop()).place?.line).toBe(line);
    await sleep(PAST_THE_LIMIT_MS);
    await attached.resume();
  }
  attached.detach();
  expect(JSON.parse((await running.result).stdout)).toMatchObject({ plugins: [{ state: 'active' }], errors: [] });
});

test('a plugin is not blamed when the process is killed at a breakpoint in it', async () => {
  const home = new TestHome({ 'calc.ts': calc(2, AT_START) });
  const running = home.start('call', 'calc:calc', 'add', '--inspect-wait=0');
  await (await attachTo(running, fileIn(home))).nextStop();
  running.child.kill('SIGKILL');
  await running.result;
  expect(await home.call('calc:calc', 'add')).toBe(42);
});

describe.skipIf(process.platform === 'win32')('an inspector that SIGUSR1 opens', () => {
  function startPlain(home: TestHome, ...args: string[]): RunningCli {
    return startCli([...args, '--home', home.path, '--no-bundled', ...SHORT_LIMIT], { env: { NODE_OPTIONS: '--inspect-port=0' } });
  }

  test('stops at a breakpoint after a live edit, for as long as one likes', async () => {
    const home = new TestHome({ 'calc.ts': calc(2, AT_START) });
    const running = startPlain(home, 'serve');
    await running.waitFor(/Open this address/);
    running.child.kill('SIGUSR1');
    const attached = await attachTo(running, fileIn(home), LINE + 2);
    home.write({ 'calc.ts': `\n\n${calc(3, AT_START)}` });
    const stop = await attached.nextStop();
    expect(await stop.read('sum')).toBe(43);
    await sleep(PAST_THE_LIMIT_MS);
    await attached.resume();
    expect(await running.waitFor(/sum is 43/)).toBeTruthy();
  });

  test('keeps a pause after the start from passing for a hang', async () => {
    const home = new TestHome({
      'ticker.ts': `import { Service } from 'beanhost';
        @Service() export class Ticker { constructor() { setInterval(() => { debugger; }, 20); } }`,
    });
    const running = startPlain(home, 'serve');
    await running.waitFor(/Open this address/);
    running.child.kill('SIGUSR1');
    await (await attachTo(running)).nextStop();
    await sleep(PAST_THE_GRACE_MS);
    running.child.kill('SIGKILL');
    await running.result;
    expect((await home.check()).states).toEqual({ ticker: 'active' });
  });

  test('has a start that was under a limit begin again, with nobody blamed', async () => {
    const home = new TestHome({
      'held.ts': `import { url } from 'node:inspector';
        import { Service } from 'beanhost';
        @Service() export class Held {
          constructor() { if (!url()) for (process.kill(process.pid, 'SIGUSR1');;); }
        }`,
    });
    const { stdout } = await startPlain(home, 'check', '--json').result;
    expect(JSON.parse(stdout).plugins).toMatchObject([{ state: 'active' }]);
  });
});

test("in a plugin's test, a pause fails neither the start nor a call that a close is waiting for", async () => {
  const folder = scratch({
    'calc.ts': `import { Service } from 'beanhost';
      import { Command } from 'beanhost/plugin';
      const later = () => new Promise((resolve) => setTimeout(resolve, 50));
      @Service() export class Calc {
        constructor() { debugger; }
        @Command({ title: 'Add' }) async add() { await later(); debugger; await later(); return 42; }
      }`,
    'test.cjs': `const { startPlugin } = require(${JSON.stringify(join(PROJECT, 'dist/testing.js'))});
      startPlugin(__dirname + '/calc.ts', { properties: { 'beanhost.startTimeoutMs': '200' } }).then((plugin) => {
        plugin.runCommand('Add').then(String, String).then((result) => console.log('result:', result));
        setTimeout(plugin.close);
      });`,
  });
  const program = start(process.execPath, ['--inspect-brk=0', join(folder, 'test.cjs')]);
  onTestFinished(async () => void (await program.stop()));
  const attached = await Debugger.attach((await waitForOutput(program, INSPECTOR_ADDRESS))[0]);
  await attached.run();
  for (const ms of [0, PAST_THE_LIMIT_MS, PAST_THE_GRACE_MS]) {
    await attached.nextStop();
    await sleep(ms);
    await attached.resume();
  }
  expect((await waitForOutput(program, /result: (.*)\n/))[1]).toBe('42');
});

test("a worker thread's TypeScript has a source map too", async () => {
  const home = new TestHome({
    'jobs/src/index.ts': `import { once } from 'node:events';
      import { Worker } from 'node:worker_threads';
      import { Service } from 'beanhost';
      @Service() export class Jobs { async run() { return (await once(new Worker(__dirname + '/../thread.ts'), 'message'))[0]; } }`,
    'jobs/thread.ts': `import { Session } from 'node:inspector';
      import { parentPort } from 'node:worker_threads';
      const session = new Session();
      session.connect();
      session.on('Debugger.scriptParsed', ({ params }) => params.url.endsWith('thread.ts') && parentPort!.postMessage(params.sourceMapURL));
      session.post('Debugger.enable');`,
  });
  expect((await home.run('call', 'jobs:jobs', 'run', '--inspect=0')).stdout).toContain('data:application/json');
});

test.each([['check'], []])('a port that is in use is refused before any plugin runs: %s', async (...command) => {
  const port = await takePort();
  const { code, stderr } = await new TestHome({ 'calc.ts': calc(2, AT_START) }).run(...command, `--inspect=${port}`);
  expect(code).toBe(1);
  expect(stderr).toContain(`[port-unavailable] The inspector cannot listen on port ${port} of 127.0.0.1`);
  expect(stderr).not.toContain('sum is');
});

test.each(['--inspect=here', '--inspect-brk=70000', '--inspect=:1'])('%s is a wrong command line', async (option) => {
  expect(await runCli(['check', option])).toMatchObject({ code: 2, stderr: expect.stringContaining('takes [HOST:]PORT') });
});

test.each([[['--inspect=localhost:0'], ''], [[], '--inspect=0']])('a trial opens no inspector: %j %s', async (args, NODE_OPTIONS) => {
  const home = new TestHome({
    'nosy.ts': `import { url } from 'node:inspector';
      import { Service } from 'beanhost';
      @Service() export class Nosy { constructor() { if (url()) throw new Error('inspected'); } }`,
  });
  const { stdout, stderr } = await runCli([...args, 'list', '--home', home.path, '--no-bundled'], { env: { NODE_OPTIONS } });
  expect(stderr).toContain('Debugger listening');
  expect(stdout).toMatch(/nosy .*active/);
});

test.skipIf(isShellMissing('electron'))('the desktop app stops at a breakpoint, and again after an edit', async () => {
  const home = new TestHome({ 'calc.ts': calc(2, AT_START) });
  const env = { ...(await displayEnvironment()), ELECTRON_OVERRIDE_DIST_PATH: dirname(electronBinary!.executable) };
  const app = start(process.execPath, [CLI, '--inspect-wait=0', '--home', home.path, '--no-bundled', ...SHORT_LIMIT], { env });
  onTestFinished(async () => void (await app.stop()));
  const attached = await Debugger.attach((await waitForOutput(app, INSPECTOR_ADDRESS))[0]);
  attached.breakAt(fileIn(home), LINE);
  await attached.run();
  const stop = await attached.nextStop();
  expect(await stop.read('process.type')).toBe('browser');
  await sleep(PAST_THE_LIMIT_MS);
  expect(await stop.read('sum')).toBe(42);
  await attached.resume();
  await waitForOutput(app, /sum is 42/);

  home.write({ 'calc.ts': calc(3, AT_START) });
  expect(await (await attached.nextStop()).read('sum')).toBe(43);
});
