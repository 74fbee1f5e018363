import { SHARED_OPTIONS, type OptionSpecs } from '../host/command-line-options';
import type { CliCommand } from './command';
import { COMMANDS } from './commands';
import { formatTable } from './table';

function usageOf(name: string, command: CliCommand): string {
  return [name, ...(command.arguments ?? [])].join(' ').trim();
}

function formatOptions(heading: string, options: OptionSpecs): string {
  return `${heading}:\n${formatTable(Object.entries(options).map(([name, { value, optionalValue, short, multiple, description }]) => [
    `${short ? `-${short}, ` : ''}--${name}${value ? ` ${value}` : ''}${optionalValue ? `[=${optionalValue}]` : ''}`,
    description + (multiple ? ' (repeatable)' : ''),
  ]))}`;
}

export async function generalHelp(): Promise<string> {
  const rows = await Promise.all(Object.entries(COMMANDS).map(async ([name, load]) => {
    const command = await load();
    return [usageOf(name, command), command.summary];
  }));
  return [
    'Usage: beanhost [command] [options]',
    `Commands:\n${formatTable([['(none)', 'open the desktop app'], ...rows])}`,
    formatOptions('Options', SHARED_OPTIONS),
    'Run "beanhost COMMAND --help" for the options of one command.',
  ].join('\n\n');
}

export function commandHelp(name: string, command: CliCommand): string {
  return [
    `Usage: beanhost ${usageOf(name, command)} [options]`,
    `${command.summary[0].toUpperCase()}${command.summary.slice(1)}.`,
    ...(command.options ? [formatOptions('Options', command.options)] : []),
    formatOptions('Options of every command', SHARED_OPTIONS),
  ].join('\n\n');
}
