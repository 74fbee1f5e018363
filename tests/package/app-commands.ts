import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root, toolScript } from '../../build/project.mjs';
import { hasCommand } from '../../build/setup/system-packages.mjs';
import { runCli, TestHome } from '../support/cli';
import { electronSwitches, isMissing } from '../support/electron-binary';
import { scratch, writeFiles } from '../support/scratch';
import { print, start, waitForOutput, type Output, type Program } from './programs';

const TOOL = `import { writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline/promises';
import { isMainThread } from 'node:worker_threads';
import { PreDestroy, Service } from 'beanhost';
@Service() export class Tool {
  echo(value: unknown) { console.log('chatter'); return value; }
  surroundings() { return { isMainThread, electron: process.versions.electron ?? null }; }
  long() { return 'x'.repeat(500_000); }
  quit() { process.exit(0); }
  stray() {
    void Promise.reject(new Error('unheard'));
    return new Promise((done) => setTimeout(() => { setTimeout(done); throw new Error('late'); }));
  }
  spin() { console.log('spinning'); for (;;); }
  async ask() {
    const lines = createInterface(process.stdin, process.stderr);
    return [process.stdin.isTTY, await lines.question('Sure? ').finally(() => lines.close())];
  }
  @PreDestroy() close() { writeFileSync(__dirname + '/../closed', ''); }
}`;

const counter = (version: string, body: string): string => scratch({
  'package.json': JSON.stringify({ name: 'counter', version }),
  'index.ts': `import { Service } from 'beanhost';\n@Service() export class Counter { ${body} }`,
});

/** Chromium prints this before the app's script runs, on a machine with no D-Bus. */
const withoutBusError = (text: string): string => text.replace(/^\[.*:ERROR:.*bus\.cc.*\n/gm, '');

const withoutHome = ({ code, stdout, stderr }: Output): Output => ({ code, stdout, stderr: stderr.replace(/\S+tool\.ts/g, 'tool.ts') });

/** The tests of the packaged app's commands. They share a file's packaging, which is slow. */
export function testCommands(executable: string): void {
  const user = scratch();
  const folders = { PATH: scratch(), HOME: user, TMPDIR: scratch(), XDG_CONFIG_HOME: undefined };
  const env = { ...folders, DISPLAY: undefined, WAYLAND_DISPLAY: undefined };
  const tools = new TestHome({ 'tool.ts': TOOL });
  const inHome = (home: TestHome): string[] => ['--no-bundled', '--home', home.path];
  const begin = (args: string[], home = tools): Program => start(executable, [...electronSwitches, ...args, ...inHome(home)], { env });
  async function run(args: string[], home = tools): Promise<Output> {
    const output = await begin(args, home).ended;
    return { ...output, stderr: withoutBusError(output.stderr) };
  }

  test.each([
    ['--help'], ['chek'], ['check', '--jsno'], ['list'], ['call', 'tool:tool', 'echo', '"Mixed Case"'],
    ...['surroundings', 'long', 'quit', 'stray'].map((method) => ['call', 'tool', method]),
  ].map((args) => [args.join(' '), args] as const))('%s prints and ends as the command line does', async (_, args) => {
    const home = (): TestHome => (args.includes('quit') ? new TestHome({ 'tool.ts': TOOL }) : tools);
    expect(withoutHome(await run(args, home()))).toEqual(withoutHome(await runCli([...args, ...inHome(home())])));
  });

  test("check reports a failed plugin, whatever switches of Chromium's it is given", async () => {
    const home = new TestHome({ 'broken.ts': 'export class {' });
    const { code, stdout } = await run(['--disable-gpu', '--', 'check', '--json', '--ozone-platform=x11'], home);
    expect(code).toBe(1);
    expect(JSON.parse(stdout).plugins).toMatchObject([{ id: 'broken', state: 'failed' }]);
  });

  test('install takes a plugin, and refuses an update that does not start', async () => {
    const home = new TestHome();
    expect(await run(['install', counter('1.0.0', 'count() { return 1; }')], home)).toMatchObject({ code: 0, stderr: '' });
    const refused = await run(['install', counter('2.0.0', 'constructor() { throw new Error("out of order"); }')], home);
    expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('out of order') });
    expect(await run(['call', 'counter', 'count'], home)).toMatchObject({ code: 0, stdout: '1\n' });
  });

  test('create makes a plugin whose types and test work with the library that the app holds', async () => {
    const cwd = join(scratch(), 'rows');
    expect(await run(['create', cwd, '--template', 'mapper'], new TestHome())).toMatchObject({ code: 0, stderr: '' });
    const node = (...args: string[]): Promise<string> => print(process.execPath, args, { cwd, env });
    expect(await node('--test')).toMatch(/pass 1\b/);
    writeFiles(cwd, { 'src/jobs.ts': "export type { Scheduled } from 'scheduler';" });
    expect(await node(toolScript('typescript', 'tsc'), '--typeRoots', join(root, 'node_modules/@types'))).toBe('');
    expect(await node('node_modules/.bin/beanhost', 'link', '--home', scratch())).toContain('Linked');
  });

  test('serve gives the window to a browser, and Ctrl+C closes the plugins', async () => {
    const home = new TestHome({ 'tool.ts': TOOL });
    const program = begin(['serve'], home);
    try {
      const [address] = await waitForOutput(program, /http:\/\/\S+/);
      expect((await fetch(address, { redirect: 'manual' })).status).toBeLessThan(400);
      program.child.kill('SIGINT');
      expect((await program.ended).code).toBe(0);
      expect(existsSync(join(home.path, 'closed'))).toBe(true);
    } finally {
      await program.stop();
    }
  });

  test('Ctrl+C ends a call that never returns', async () => {
    const program = begin(['call', 'tool', 'spin'], new TestHome({ 'tool.ts': TOOL }));
    await waitForOutput(program, /spinning/);
    program.child.kill('SIGINT');
    await program.ended;
    expect(program.child.signalCode).toBe('SIGINT');
  });

  test.skipIf(isMissing(hasCommand('script'), 'script'))('an answer is read from the terminal', async () => {
    const words = [executable, ...electronSwitches, 'call', 'tool', 'ask', ...inHome(tools)];
    const terminal = spawn('script', ['-qec', words.map((word) => `'${word}'`).join(' '), '/dev/null'], {
      env: { ...env, PATH: process.env.PATH },
    });
    let shown = '';
    terminal.stdout.on('data', (text) => {
      shown += text;
      if (String(text).includes('Sure?')) terminal.stdin.write('y\r');
    });
    expect(await once(terminal, 'close')).toEqual([0, null]);
    expect(shown).toContain('[true,"y"]');
  });

  test('a command leaves no profile of Chromium behind', async () => {
    expect((await run(['check'])).code).toBe(0);
    expect(existsSync(join(user, '.config'))).toBe(false);
    expect(readdirSync(tools.path)).not.toContain('chromium');
    expect(readdirSync(folders.TMPDIR).filter((name) => /chromium|electron|scoped_dir/i.test(name))).toEqual([]);
  });
}
