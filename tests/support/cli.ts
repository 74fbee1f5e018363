import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { HostEvent, HostReport, PluginReport } from '../../main/host/report';
import { scratch, writeFiles, type Files } from './scratch';

export const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));

export interface CliOptions {
  readonly cwd?: string;
  /** Added to this process's variables. */
  readonly env?: NodeJS.ProcessEnv;
}

export interface CliResult {
  readonly code: number | null;
  readonly signal: NodeJS.Signals | null;
  readonly stdout: string;
  readonly stderr: string;
}

export interface RunningCli {
  readonly child: ChildProcessWithoutNullStreams;
  readonly result: Promise<CliResult>;
  /** Resolves with the first match in what it has printed on either stream, and rejects if it ends without one. */
  waitFor(pattern: RegExp): Promise<RegExpExecArray>;
}

/** Starts the built command line. */
export function startCli(args: readonly string[], { cwd, env }: CliOptions = {}): RunningCli {
  const child = spawn(process.execPath, [CLI, ...args], { cwd, env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined, ...env } });
  const printed = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) child[name].setEncoding('utf8').on('data', (text) => (printed[name] += text));
  const result = new Promise<CliResult>((resolve, reject) => {
    child.on('error', reject).on('close', (code, signal) => resolve({ code, signal, ...printed }));
  });
  const waitFor = (pattern: RegExp): Promise<RegExpExecArray> => new Promise((resolve, reject) => {
    const look = (): void => {
      const match = pattern.exec(printed.stdout) ?? pattern.exec(printed.stderr);
      if (match) resolve(match);
    };
    child.stdout.on('data', look);
    child.stderr.on('data', look);
    look();
    result.then(() => reject(new Error(`It ended without printing ${pattern}:\n${printed.stdout}${printed.stderr}`)), reject);
  });
  return { child, result, waitFor };
}

/** Runs the built command line to its end. */
export function runCli(args: readonly string[], options?: CliOptions): Promise<CliResult> {
  return startCli(args, options).result;
}

export interface CheckResult extends HostReport, CliResult {
  readonly events: readonly HostEvent[];
  /** The state of each plugin that is not shadowed, by id. */
  readonly states: Record<string, string>;
  /** The copy with that id that is not shadowed. */
  plugin(id: string): PluginReport;
}

/** A scratch home, and the command line pointed at it. */
export class TestHome {
  readonly path: string = scratch();
  readonly plugins: string = join(this.path, 'plugins');
  private readonly options: readonly string[];

  /** `files` go in its plugins folder. The bundled plugins are left out unless asked for. */
  constructor(files: Files = {}, { bundled = false }: { bundled?: boolean } = {}) {
    this.options = ['--home', this.path, ...(bundled ? [] : ['--no-bundled'])];
    mkdirSync(this.plugins);
    this.write(files);
  }

  write(files: Files): void {
    writeFiles(this.plugins, files);
  }

  start(...args: string[]): RunningCli {
    return startCli([...args, ...this.options]);
  }

  run(...args: string[]): Promise<CliResult> {
    return this.start(...args).result;
  }

  /** `check --json`, parsed. */
  async check(...args: string[]): Promise<CheckResult> {
    const result = await this.run('check', '--json', ...args);
    if (!result.stdout) throw new Error(`check printed no report (${result.signal ?? `exit ${result.code}`}):\n${result.stderr}`);
    const report: HostReport & { events: HostEvent[] } = JSON.parse(result.stdout);
    const chosen = report.plugins.filter(({ state }) => state !== 'shadowed');
    const plugin = (id: string): PluginReport => {
      const found = chosen.find((each) => each.id === id);
      if (!found) throw new Error(`No plugin "${id}" among: ${chosen.map((each) => each.id).join(', ')}`);
      return found;
    };
    return { ...report, ...result, states: Object.fromEntries(chosen.map(({ id, state }) => [id, state])), plugin };
  }

  /** The parsed result of `call`, which must succeed. */
  async call(bean: string, method: string, ...args: unknown[]): Promise<unknown> {
    const { code, stdout, stderr } = await this.run('call', bean, method, ...args.map((each) => JSON.stringify(each)));
    if (code !== 0) throw new Error(`call ${bean} ${method} ended with ${code}:\n${stderr}`);
    return JSON.parse(stdout);
  }
}
