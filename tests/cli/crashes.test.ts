import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { isAlive } from '../../main/host/storage/lock';
import { source } from '../host/plugins';
import { TestHome } from '../support/cli';

const withInit = (code: string): string => source(`const sleep = (ms) => new Promise((done) => setTimeout(done, ms));
  @Component() export class A { @PostConstruct() async init() { ${code} } ping() { return 'pong'; } }`);
const say = (text: string): string => `require('node:fs').writeSync(2, '${text}');`;
// They are waiting too while the culprit runs, so that being the last to have started proves nothing.
const OTHERS = { 'a-waiting.ts': withInit('await sleep(60);'), 'z-waiting.ts': withInit('await sleep(60);') };

describe.concurrent('a plugin that kills the process', () => {
  test.for([
    ['process.exit(0)', 'process.exit(0);'],
    ['SIGKILL after an await', "await sleep(20); process.kill(process.pid, 'SIGKILL');"],
    ['process.abort() in a timer', 'setTimeout(() => process.abort(), 10); await sleep(500);'],
  ])('with %s is skipped until its files change', async ([, code], { expect }) => {
    const home = new TestHome({ ...OTHERS, 'killer.ts': withInit(code) });
    const death = await home.run('check');
    expect(death.stderr).toContain('Plugin "killer" ended the process');
    expect(death.code).not.toBe(0);
    for (let start = 0; start < 2; start++) {
      const report = await home.check();
      expect(report.states).toEqual({ 'a-waiting': 'active', killer: 'failed', 'z-waiting': 'active' });
      expect(report.plugin('killer').problem).toMatchObject({ code: 'crashed', message: expect.stringContaining('killer.ts:2') });
    }
    home.write({ 'killer.ts': withInit('') });
    expect((await home.check()).states.killer).toBe('active');
  });

  test('in the first module to run, which only its mixin has asked for, is skipped', async ({ expect }) => {
    const home = new TestHome({
      'killer.ts': source(`${say('SPINNING')} for (;;);
        const mix = (base) => class extends base {};
        @Component() export class A extends mix(Object) {}`),
      'quiet.ts': source('@Component() @Lazy() export class A {}'),
    });
    const running = home.start('check');
    await running.waitFor(/SPINNING/);
    running.child.kill('SIGKILL');
    await running.result;
    const report = await home.check();
    expect([report.states, report.plugin('killer').problem?.code]).toEqual([{ killer: 'failed', quiet: 'active' }, 'crashed']);
  });

  test('by a loop after an await is skipped once the app is force-quit, until it is retried', async ({ expect }) => {
    const home = new TestHome({
      ...OTHERS,
      'stuck.ts': withInit(`await sleep(20); if (process.argv.includes('spin=1')) { ${say('SPINNING')} for (;;); }`),
    });
    const running = home.start('check', '--set', 'spin=1');
    await running.waitFor(/SPINNING/);
    running.child.kill('SIGKILL');
    await running.result;
    expect((await home.check()).states).toEqual({ 'a-waiting': 'active', stuck: 'failed', 'z-waiting': 'active' });
    expect((await home.check()).plugin('stuck').problem?.code).toBe('crashed');
    await home.run('enable', 'stuck');
    expect((await home.check()).states.stuck).toBe('active');
  });

  test('by hanging in a timer, after the start, is skipped once the app is force-quit', async ({ expect }) => {
    const home = new TestHome({
      ...OTHERS,
      'late.ts': withInit(`setInterval(() => require('node:fs').existsSync(__filename + '.go') && spin(), 20);
      function spin() { for (;;); }`) });
    const running = home.start('serve');
    await running.waitFor(/http:/);
    home.write({ 'late.ts.go': '' });
    try {
      await expect.poll(() => readdirSync(join(home.path, 'cache', 'running')), { timeout: 20_000 }).toHaveLength(1);
    } finally {
      running.child.kill('SIGKILL');
    }
    await running.result;
    expect((await home.check()).states).toEqual({ 'a-waiting': 'active', late: 'failed', 'z-waiting': 'active' });
  });

  test('is not blamed if it is mended before the next start', async ({ expect }) => {
    const home = new TestHome({ 'stuck.ts': withInit(`await 0; ${say('SPINNING')} for (;;);`) });
    const running = home.start('check');
    await running.waitFor(/SPINNING/);
    running.child.kill('SIGKILL');
    await running.result;
    home.write({ 'stuck.ts': withInit('') });
    expect((await home.check()).states.stuck).toBe('active');
  });

  test('in a call that the person asked for is not blamed', async ({ expect }) => {
    const home = new TestHome({ 'quit.ts': source('@Component() export class A { quit() { process.exit(3); } }') });
    expect((await home.run('call', 'quit:a', 'quit')).code).toBe(3);
    expect((await home.check()).states.quit).toBe('active');
  });
});

describe.concurrent.skipIf(process.platform === 'win32')('a person who quits during start-up', () => {
  const slow = (wait: string): string => withInit(`if (process.argv.includes('slow=1')) { ${wait} }`);
  const waiting = `setTimeout(() => setTimeout(() => require('node:fs').write(2, 'SLOW', () => {}), 1), 1); await sleep(8000);`;
  const busy = `${say('SLOW')} for (const end = Date.now() + 1000; Date.now() < end;);`;

  async function quit(home: TestHome, signal: NodeJS.Signals, afterMs = 0): Promise<void> {
    const running = home.start('check', '--set', 'slow=1');
    await running.waitFor(/SLOW/);
    await new Promise((done) => setTimeout(done, afterMs));
    running.child.kill(signal);
    await running.result;
  }

  test.for([
    ['SIGINT', waiting, 0],
    ['SIGTERM', busy, 0],
    ['SIGKILL', waiting, 300],
  ] as const)('with %s gets no one blamed', async ([signal, wait, after], { expect }) => {
    const home = new TestHome({ 'slow.ts': slow(wait) });
    await quit(home, signal, after);
    expect((await home.check()).states).toEqual({ slow: 'active' });
  });

  test('by force, while a plugin is busy, gets it skipped only once', async ({ expect }) => {
    const home = new TestHome({ 'slow.ts': slow(busy) });
    await quit(home, 'SIGKILL');
    expect((await home.check()).plugin('slow').problem?.summary).toContain('this once');
    expect((await home.check()).states).toEqual({ slow: 'active' });
  });
});

test.runIf(process.platform === 'linux')('a process that has died counts as dead before its parent has collected it', async () => {
  const parent = spawn('sh', ['-c', 'sleep 0.2 & echo $!; exec sleep 30']);
  const [pid] = await once(parent.stdout, 'data');
  try {
    await expect.poll(() => isAlive(Number(String(pid))), { timeout: 10_000 }).toBe(false);
    expect(isAlive(parent.pid!)).toBe(true);
  } finally {
    parent.kill();
  }
});

test('a process that is still starting is not taken for a crashed one', async () => {
  const home = new TestHome({
    'slow.ts': withInit(`if (process.argv.includes('slow=1')) { ${say('SLOW')} require('node:fs').readFileSync(0); }`),
  });
  const first = home.start('check', '--set', 'slow=1');
  await first.waitFor(/SLOW/);
  expect((await home.check()).states).toEqual({ slow: 'active' });
  first.child.stdin.end();
  expect((await first.result).code).toBe(0);
  expect(readdirSync(join(home.path, 'cache', 'running'))).toEqual([]);
});
