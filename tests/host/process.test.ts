import { describe, expect, test, vi } from 'vitest';
import { writeFiles } from '../support/scratch';
import { makeHost, source } from './plugins';
import { Application } from './program';

const making = (code: string): string => source(`@Component() export class A { constructor() { ${code} } }`);
const QUIET = { 'quiet.ts': making('') };
const SNAPSHOT = `const snapshot = () => [process.exit, process.kill, process.abort, setTimeout, setInterval, setImmediate,
    ...['uncaughtException', 'uncaughtExceptionMonitor', 'unhandledRejection', 'exit', 'newListener'].map((e) => process.listenerCount(e))];
  const before = snapshot();
  const isAsBefore = () => snapshot().every((each, index) => each === before[index]);`;

test('a host with no plugin leaves the process as it is', () => {
  expect(new Application({}).run(`${SNAPSHOT} await host.start(); console.log(isAsBefore()); await host.close();`).lines).toEqual(['true']);
});

test('a host that has closed leaves the process as it was, with no hook on promises', () => {
  const { lines } = new Application(QUIET).run(`${SNAPSHOT} await host.start(); await host.close(); await turn();
    console.log(isAsBefore(), Object.getOwnPropertySymbols(Promise.resolve()).length);`);
  expect(lines).toEqual(['true 0']);
});

test.each(['process.kill', 'process.abort', 'process.exit', 'globalThis.setTimeout'])(
  "the application's wrapper around %s outlasts a reload and the close",
  (name) => {
    const { lines } = new Application(QUIET).run(`await host.start();
      const inner = ${name}; let calls = 0;
      const ours = (${name} = () => calls++);
      await host.reload(); ${name}(process.pid, 0);
      await host.close(); console.log(calls, ${name} === ours);`);
    expect(lines).toEqual(['1 true']);
  },
);

describe("the application's own errors meet the fate that they would without a host", () => {
  test.each([
    ['a throw', "setImmediate(() => { throw new Error('ours'); })"],
    ['a rejection', "Promise.reject(new Error('ours'))"],
  ])('%s ends the process', (_, code) => {
    const ending = new Application(QUIET).run(`await host.start(); ${code};`);
    expect(ending).toMatchObject({ code: 1, stderr: expect.stringContaining('Error: ours') });
  });

  test('a rejection is only a warning where Node has been told so', () => {
    const ending = new Application(QUIET).run("await host.start(); Promise.reject(new Error('ours'));", ['--unhandled-rejections=warn']);
    expect(ending).toMatchObject({ code: 0, stderr: expect.stringContaining('Error: ours') });
  });

  test("a listener that acts only when it is the only one, as Electron's dialog does, acts for those and not for a plugin's", () => {
    const app = new Application({ 'p.ts': making("setImmediate(() => { throw new Error('theirs'); });") });
    expect(app.run(`process.on('uncaughtException', (error) =>
        process.listenerCount('uncaughtException') > 1 || console.log(error.message));
      await host.start(); setImmediate(() => { throw new Error('ours'); });`).lines).toEqual(['ours']);
  });
});

describe('an exit is put down to the code that called it', () => {
  const SLOPPY = { 'sloppy.ts': making("if (process.env.FIRST) Promise.reject(new Error('offline'));") };
  function statesAfter(app: Application, first: string): string {
    app.run(`process.env.FIRST = '1'; ${first}`);
    return app.run('await host.start(); console.log(states()); await host.close();').lines[0];
  }

  test.each(['process.exit(1)', "process.kill(process.pid, 'SIGKILL')"])("%s in a plugin's listener", (exit) => {
    const app = new Application({ ...SLOPPY, 'guard.ts': making(`process.on('unhandledRejection', () => ${exit});`) });
    expect(statesAfter(app, 'await host.start();')).toBe('guard failed,sloppy active');
  });

  test("in the application's listener", () => {
    const first = "process.on('unhandledRejection', () => process.exit(1)); await host.start();";
    expect(statesAfter(new Application(SLOPPY), first)).toBe('sloppy active');
  });

  test('in a module that another plugin imports', () => {
    const app = new Application({
      'lib.ts': 'export const x = 1; process.exit(1);',
      'user.ts': `import { x } from 'lib'; ${making('x;')}`,
    });
    expect(statesAfter(app, 'await host.start();')).toBe('lib failed,user blocked');
  });

  test('when it is handed to a timer', () => {
    expect(statesAfter(new Application({ 'p.ts': making('setImmediate(process.exit);') }), 'await host.start();')).toBe('p failed');
  });

  test.skipIf(process.platform === 'win32')('but to no one if it answers a signal', () => {
    const app = new Application({ 'p.ts': making("process.on('SIGUSR2', () => process.exit(0));") });
    expect(statesAfter(app, "await host.start(); setInterval(() => {}, 1000); process.kill(process.pid, 'SIGUSR2');")).toBe('p active');
  });

  test('and to no one if the application has made it throw', () => {
    const app = new Application({ 'p.ts': making('try { if (process.env.FIRST) process.exit(1); } catch {}') });
    expect(statesAfter(app, "process.exit = () => { throw new Error('no'); }; await host.start(); await host.close();")).toBe('p active');
  });
});

test.each(['process.exit(1)', 'process.abort()', "process.kill(process.pid, 'SIGKILL')"])(
  '%s at start fails only its plugin when the state cannot be written',
  (exit) => {
    const app = new Application({ ...QUIET, 'quits.ts': making(`${exit};`) });
    writeFiles(app.home, { 'state.json/in-the-way': '' });
    const { lines } = app.run('await host.start(); console.log(states(), host.report().plugins[1].problem.code); await host.close();');
    expect(lines).toEqual(['quiet active,quits failed exit-refused']);
  },
);

test('a host whose first start failed watches its folders once a reload has succeeded', async () => {
  const configure = vi.fn().mockImplementationOnce(() => {
    throw new Error('not yet');
  });
  const { host, folder, states } = makeHost({}, { watch: true, configure });
  await expect(host.start()).rejects.toThrow('not yet');
  await host.reload();
  writeFiles(folder, QUIET);
  await expect.poll(states, { timeout: 15_000 }).toEqual({ quiet: 'active' });
});
