// On plain Node, so that `npm run test:node24` tries these threads on the Node that today's Electron embeds.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { start, waitForOutput, type Program } from '../package/programs';
import { TestHome } from '../support/cli';
import { PROJECT } from '../support/project';

const TIDY = `import { writeFileSync } from 'node:fs';
import { PreDestroy, Service } from 'beanhost';
@Service() export class Tidy {
  hello() { console.log('chatter'); return 'hello'; }
  @PreDestroy() close() { writeFileSync(__dirname + '/../closed', ''); }
}`;

function startInThreads(home: TestHome, ...words: string[]): Program {
  const command = JSON.stringify({ args: [...words, '--no-bundled', '--home', home.path], ownArgs: [] });
  return start(process.execPath, ['-e', `process.exit(require('./dist/main-thread.js').runCommand(${command}))`], { cwd: PROJECT });
}

test('a command prints and ends while the main thread waits', async () => {
  const program = startInThreads(new TestHome({ 'tidy.ts': TIDY }), 'call', 'tidy', 'hello');
  expect(await program.ended).toEqual({ code: 0, stdout: '"hello"\n', stderr: 'chatter\n' });
});

test.skipIf(process.platform === 'win32')('Ctrl+C reaches the command, which closes the plugins', async () => {
  const home = new TestHome({ 'tidy.ts': TIDY });
  const program = startInThreads(home, 'serve');
  await waitForOutput(program, /http:/);
  program.child.kill('SIGINT');
  expect((await program.ended).code).toBe(0);
  expect(existsSync(join(home.path, 'closed'))).toBe(true);
});
