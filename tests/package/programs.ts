import { spawn, type ChildProcess } from 'node:child_process';
import { cpSync, existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { root } from '../../build/project.mjs';
import { scratch } from '../support/scratch';

export interface Output {
  code: number | null;
  stdout: string;
  stderr: string;
}

export interface Program {
  child: ChildProcess;
  /** Grows while it runs. */
  output: Output;
  ended: Promise<Output>;
  /** Ends it, with all that it started. */
  stop(): Promise<Output>;
}

interface Options {
  cwd?: string;
  env?: NodeJS.ProcessEnv;
}

const isWindows = process.platform === 'win32';
// What `npm test` tells its children about this project must not reach the npm of another.
const OF_THIS_PROJECT = /^(npm_(package_|lifecycle_|command$|config_local_prefix$)|INIT_CWD$|NODE_ENV$|VITEST)/i;
const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => !OF_THIS_PROJECT.test(name)));

export function start(command: string, args: string[], { cwd, env }: Options = {}): Program {
  const child = spawn(command, args, {
    cwd,
    env: { ...inherited, ELECTRON_SKIP_BINARY_DOWNLOAD: '1', ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: !isWindows,
  });
  const output: Output = { code: null, stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const ended = new Promise<Output>((resolve, reject) => {
    child.on('error', reject).on('close', (code) => resolve(Object.assign(output, { code })));
  });
  function stop(): Promise<Output> {
    if (child.exitCode !== null || child.signalCode !== null) return ended;
    if (isWindows) spawn('taskkill', ['/pid', String(child.pid), '/t', '/f']);
    else process.kill(-child.pid!, 'SIGKILL');
    return ended;
  }
  return { child, output, ended, stop };
}

export function startNpm(args: string[], options?: Options): Program {
  if (!isWindows) return start('npm', args, options);
  return start(process.execPath, [join(dirname(process.execPath), 'node_modules/npm/bin/npm-cli.js'), ...args], options);
}

/** Waits for a program that must succeed. */
export async function succeed(program: Program): Promise<Output> {
  const output = await program.ended;
  if (output.code !== 0) {
    throw new Error(`${program.child.spawnargs.join(' ')} ended with ${output.code}:\n${output.stdout}${output.stderr}`);
  }
  return output;
}

/** What a program that must succeed prints. */
export async function print(command: string, args: string[], options?: Options): Promise<string> {
  return (await succeed(start(command, args, options))).stdout.trim();
}

/** The first match in what a running program prints. */
export async function waitForOutput({ child, output }: Program, pattern: RegExp): Promise<RegExpExecArray> {
  for (const deadline = Date.now() + 50_000; ; await new Promise((resolve) => setTimeout(resolve, 25))) {
    const printed = `${output.stdout}\n${output.stderr}`;
    const match = pattern.exec(printed);
    if (match) return match;
    if (output.code !== null || child.signalCode || Date.now() > deadline) throw new Error(`It did not print ${pattern}:\n${printed}`);
  }
}

/** The project as a clone would have it, with changes that are not committed yet. */
export async function copyOfProject(): Promise<string> {
  const copy = join(scratch(), 'a clone');
  const listed = await print('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: root });
  for (const path of listed.split('\0')) {
    if (path && existsSync(join(root, path))) cpSync(join(root, path), join(copy, path), { recursive: true });
  }
  return copy;
}
