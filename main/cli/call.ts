import { ContainerError } from '../../container';
import { formatProblem, problemOf } from '../../container/hosting';
import { UsageError } from '../host/command-line-options';
import { isSharedProblem } from '../host/base/plugin-state';
import type { HostEvent } from '../host/report';
import type { CliCommand } from './command';
import { printResult, reserveStandardOutput } from './output';
import { resultToJson } from './result-json';
import { withHost } from './with-host';

function parseArgument(text: string, index: number): unknown {
  try {
    return JSON.parse(text);
  } catch {
    const quoted = process.platform === 'win32' ? `"\\"${text}\\""` : `'${JSON.stringify(text)}'`;
    throw new UsageError(`Argument ${index + 1} is not JSON: ${text}\nTo pass it as text, write ${quoted}.`);
  }
}

/** Without this, Node would end in silence, and with exit code 0, when a promise is left that nothing can settle. */
function unlessStranded<T>(result: Promise<T>, what: string): Promise<T> {
  return new Promise((resolve, reject) => {
    const summary = `The promise that ${what} returned can never settle.`;
    const fix = 'resolve or reject it on every path.';
    process.once('beforeExit', () => reject(new ContainerError({ code: 'call-failed', summary, fix })));
    result.then(resolve, reject);
  });
}

/** A `process.exit(0)` on the way must not pass for the call's success. */
async function unlessExited<T>(call: () => Promise<T>, what: string): Promise<T> {
  const tell = (): void => {
    const summary = `The process was ended before ${what} returned.`;
    console.error(formatProblem({ code: 'call-failed', summary, fix: 'do not call process.exit().' }));
    process.exitCode ||= 1;
  };
  process.on('exit', tell);
  try {
    return await call();
  } finally {
    process.off('exit', tell);
  }
}

function problemTeller(): (event: HostEvent) => void {
  let firstToShare: string | null | undefined;
  return (event) => {
    if (event.type !== 'plugin.failed' && event.type !== 'plugin.blocked' && event.type !== 'warning') return;
    const { type, plugin, problem } = event;
    const first = isSharedProblem(problem) ? (firstToShare ??= plugin) : plugin;
    const summary = first === plugin ? problem.summary : `The same problem as "${first}".`;
    const kind = type === 'warning' ? 'Warning' : 'Not started';
    console.error(`${kind}${plugin === null ? '' : ` (${plugin})`}: [${problem.code}] ${summary}`);
  };
}

export const callCommand: CliCommand = {
  summary: 'start, call a method of a bean, and print its result as JSON',
  arguments: ['BEAN', 'METHOD', '[JSON-ARG]...'],
  run({ hostOptions, positionals: [bean, method, ...texts] }) {
    const args = texts.map(parseArgument);
    const what = `${bean}.${method}()`;
    reserveStandardOutput();
    return withHost({ ...hostOptions, unobserved: true }, async (host) => {
      try {
        const result = await unlessExited(() => unlessStranded(host.call(bean, method, args), what), what);
        printResult(resultToJson(result));
        return 0;
      } catch (thrown) {
        throw new ContainerError(problemOf(thrown, { code: 'call-failed', summary: `${what} threw` }));
      }
    }, problemTeller());
  },
};
