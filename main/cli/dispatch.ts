import { ContainerError, didYouMean } from '../../container';
import { findCommandName, parseCommandLine, UsageError } from '../host/command-line-options';
import { VERSION } from '../host/base/version';
import type { CliCommand } from './command';
import { COMMANDS, loadDefaultCommand } from './commands';
import { printResult } from './output';

function loadCommand(name: string | undefined): Promise<CliCommand> {
  if (name === undefined) return loadDefaultCommand();
  if (Object.hasOwn(COMMANDS, name)) return COMMANDS[name]();
  throw new UsageError(`Unknown command "${name}".${didYouMean(name, Object.keys(COMMANDS))}`);
}

function checkArguments(name: string, { arguments: wanted = [] }: CliCommand, given: readonly string[]): void {
  const missing = wanted.slice(given.length).filter((each) => !each.startsWith('['));
  if (missing.length > 0) throw new UsageError(`"${name}" needs ${missing.join(' and ')}.`);
  if (given.length > wanted.length && !wanted.at(-1)?.endsWith('...')) {
    throw new UsageError(`"${name}" does not take the argument "${given[wanted.length]}".`);
  }
}

async function run(args: readonly string[]): Promise<number> {
  if (args[0] === 'help') return run([...args.slice(1), '--help']);
  const name = findCommandName(args);
  const command = await loadCommand(name);
  const commandLine = parseCommandLine(args, { options: command.options });
  if (commandLine.has('version')) {
    printResult(VERSION);
    return 0;
  }
  if (commandLine.has('help')) {
    const { commandHelp, generalHelp } = await import('./help');
    printResult(name ? commandHelp(name, command) : await generalHelp());
    return 0;
  }
  const positionals = commandLine.positionals.slice(name ? 1 : 0);
  checkArguments(name ?? 'beanhost', command, positionals);
  // The desktop app is another process, and opens its own.
  if (name && commandLine.inspection) (await import('../host/inspecting')).openInspector(commandLine.inspection);
  return command.run({ ...commandLine, positionals });
}

/** Runs the command that the arguments name, and resolves to the exit code. */
export async function dispatch(args: readonly string[]): Promise<number> {
  try {
    return await run(args);
  } catch (thrown) {
    if (thrown instanceof UsageError) {
      console.error(`${thrown.message}\nRun "beanhost --help" for usage.`);
      return 2;
    }
    console.error(thrown instanceof ContainerError ? thrown.message : thrown);
    return 1;
  }
}
