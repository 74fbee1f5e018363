import type { CommandLine } from '../../host/command-line-options';
import { StateFile } from '../../host/storage/state-file';
import type { CliCommand } from '../command';
import { printResult } from '../output';
import { copiesOf, Places, printWarning } from './places';

/** Runs no plugin, so it also works on one that keeps the app from starting. A running app sees the change by itself. */
async function setEnabled({ hostOptions, positionals }: CommandLine, enabled: boolean): Promise<number> {
  const places = new Places(hostOptions);
  const copies = await places.copies();
  const ids = new Set(positionals.flatMap((id) => copiesOf(id, copies)).map(({ id }) => id));
  const state = new StateFile(places.home.stateFile, printWarning);
  for (const id of ids) {
    state.setEnabled(id, enabled);
    printResult(`${enabled ? 'Enabled' : 'Disabled'} ${id}.`);
  }
  return 0;
}

export const enableCommand: CliCommand = {
  summary: 'turn a plugin on, or retry one that crashed',
  arguments: ['ID', '[ID]...'],
  run: (commandLine) => setEnabled(commandLine, true),
};

export const disableCommand: CliCommand = {
  summary: 'turn a plugin off',
  arguments: ['ID', '[ID]...'],
  run: (commandLine) => setEnabled(commandLine, false),
};
