import { existsSync } from 'node:fs';
import type { Problem } from '../../../container';
import { discoverPlugins } from '../plugins/find/discover';
import { readPlugin } from '../plugins/find/read-plugin';
import { chooseCopies } from '../plugins/find/shadowing';
import type { HostParts } from '../host-parts';
import type { HostState } from '../storage/state-file';
import { VERSION } from '../base/version';
import type { Roster } from './roster';

const disabledProblem = (id: string): Problem =>
  ({ code: 'disabled', summary: `Plugin "${id}" is disabled.`, fix: `enable it in the window, or with "beanhost enable ${id}".` });

const safeModeProblem = (id: string): Problem =>
  ({ code: 'safe-mode', summary: `Plugin "${id}" is not started in safe mode.`, fix: 'start again without --safe-mode.' });

const missingFolderProblem = (folder: string): Problem =>
  ({ code: 'missing-folder', summary: `The plugins folder ${folder} does not exist.`, fix: 'correct its path, or make the folder.' });

/** Fills the roster, and settles each plugin that is known not to start before any source is read. */
export async function findPlugins(parts: HostParts, state: HostState, roster: Roster): Promise<void> {
  const { options, home, pluginFolders: folders, bundledFolder, notices, events, crashes } = parts;
  const reading = { cacheFolder: home.cache, hostVersion: VERSION };
  const { copies, warnings } = await discoverPlugins({ folders, bundledFolder, ...reading });
  for (const path of options.pluginPaths ?? []) copies.unshift(await readPlugin(path, reading));
  warnings.push(...folders.filter((folder) => folder !== home.plugins && !existsSync(folder)).map(missingFolderProblem));
  for (const problem of warnings) notices.warn(null, problem);
  for (const { id, path } of copies) events.add({ type: 'plugin.discovered', plugin: id, path });

  const disabled = new Set(state.disabled);
  const { chosen, others } = chooseCopies(options.safeMode ? copies.filter(({ bundled }) => bundled) : copies);
  // A crash is taken note of in safe mode too, since that is how a person may start next.
  const crashed = crashes.pluginsToSkip(options.safeMode ? chooseCopies(copies).chosen : chosen, state.crashes);
  for (const copy of chosen) {
    const { id } = copy;
    const problem = copy.problem ?? crashed.get(copy);
    roster.add(copy);
    if (disabled.has(id)) roster.refuse(id, 'disabled', disabledProblem(id));
    else if (problem) roster.refuse(id, 'failed', problem);
    else for (const warning of copy.warnings) notices.warn(id, warning);
  }
  for (const other of others) roster.addAside(other.copy, other.state, other.problem);
  for (const copy of options.safeMode ? copies.filter(({ bundled }) => !bundled) : []) {
    roster.addAside(copy, 'disabled', disabled.has(copy.id) ? disabledProblem(copy.id) : safeModeProblem(copy.id));
  }
}
