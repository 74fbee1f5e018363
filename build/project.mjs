// What every build script needs. Only Node's built-ins: some scripts run before anything is installed.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = dirname(dirname(fileURLToPath(import.meta.url)));

export const readJson = (file) => JSON.parse(readFileSync(file, 'utf8'));

export const manifest = readJson(join(root, 'package.json'));

/** A step that failed for a reason its message explains, so a stack trace would only be noise. */
export class StepError extends Error {}

/** Progress goes to standard error, since standard output may be a command's JSON. */
export function say(message) {
  console.error(`beanhost: ${message}`);
}

/** Runs a program to its end, with no shell, and throws if it fails. */
export function run(command, args, options = {}) {
  const result = spawnSync(command, args, { cwd: root, stdio: ['ignore', 2, 2], encoding: 'utf8', ...options });
  if (result.status === 0) return result.stdout;
  const reason = result.error?.message ?? result.signal ?? `exit code ${result.status}`;
  throw new StepError([`"${[command, ...args].join(' ')}" failed (${reason}).`, result.stdout, result.stderr].filter(Boolean).join('\n'));
}

/** The script behind a dependency's command. Node runs it directly, as Windows can start the `.cmd` shims only in a shell. */
export function toolScript(packageName, command = packageName) {
  const folder = join(root, 'node_modules', packageName);
  const { bin } = readJson(join(folder, 'package.json'));
  return join(folder, typeof bin === 'string' ? bin : bin[command]);
}

export function npm(args, options) {
  const script = process.env.npm_execpath;
  if (script?.endsWith('npm-cli.js')) return run(process.execPath, [script, ...args], options);
  if (process.platform !== 'win32') return run('npm', args, options);
  return run(process.execPath, [join(dirname(process.execPath), 'node_modules/npm/bin/npm-cli.js'), ...args], options);
}

/** Runs a script's work, and reports a failed step without a stack trace. */
export async function main(work) {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof StepError)) throw error;
    say(error.message);
    process.exitCode = 1;
  }
}
