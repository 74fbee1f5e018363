import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';
import { source } from '../host/plugins';
import { CLI, TestHome } from '../support/cli';
import { electronBinary, isMissing } from '../support/electron-binary';

const making = (code: string): string => source(`import * as fs from 'node:fs';
  const go = __filename + '.go';
  const whenTold = (work) => setInterval(() => fs.existsSync(go) && work(), 20);
  @Component() export class A { constructor() { ${code} } }`);

test.concurrent.for([
  ['after an await', 'new Promise(whenTold).then(async () => { await fs.promises.stat(go); for (;;); });'],
  ['in an I/O callback', 'whenTold(() => fs.stat(go, () => { for (;;); }));'],
  ['in a regular expression', "whenTold(() => fs.stat(go, () => /(a+)+b/.test('a'.repeat(80))));"],
  ['in a native call in a timer', 'whenTold(() => fs.readFileSync(0));'],
])('a plugin that freezes the app %s is skipped once the app is force-quit', async ([, code], { expect }) => {
  const home = new TestHome({ 'busy.ts': making('setInterval(() => {}, 5);'), 'late.ts': making(code) });
  const running = home.start('serve');
  await running.waitFor(/http:/);
  home.write({ 'late.ts.go': '' });
  try {
    await expect.poll(() => readdirSync(join(home.path, 'cache', 'running')), { timeout: 30_000 }).toHaveLength(1);
  } finally {
    running.child.kill('SIGKILL');
  }
  await running.result;
  expect((await home.check()).states).toEqual({ busy: 'active', late: 'failed' });
});

test.skipIf(isMissing(electronBinary, 'Electron'))("a freeze that ends is seen, and does no harm, on Electron's Node", ({ expect }) => {
  const home = new TestHome({
    'late.ts': making(`globalThis.freeze = () => fs.stat(__filename, () => {
      const marks = __dirname + '/../cache/running';
      while (fs.readdirSync(marks).length === 0);
      globalThis.thawed();
    });`),
  });
  const script = `const host = new (require(${JSON.stringify(join(CLI, '..', 'host.js'))}).PluginHost)(
      { home: ${JSON.stringify(home.path)}, watch: true });
    globalThis.thawed = () => host.close().then(() => console.log('closed'));
    host.start().then(() => freeze());`;
  const env = { ...process.env, ELECTRON_RUN_AS_NODE: '1' };
  const { status, stdout } = spawnSync(electronBinary!.executable, ['-e', script], { env, encoding: 'utf8', timeout: 45_000 });
  expect([status, stdout.trim()]).toEqual([0, 'closed']);
});
