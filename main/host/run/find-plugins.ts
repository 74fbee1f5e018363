import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Problem } from '../../../container';
import { isWithin, replacedNativeModules } from '../../../container/hosting';
import { discoverPlugins } from '../plugins/find/discover';
import type { PluginCopy } from '../plugins/find/plugin-copy';
import { readPlugin } from '../plugins/find/read-plugin';
import { chooseCopies } from '../plugins/find/shadowing';
import type { HostParts } from '../host-parts';
import type { PluginState } from '../report';
import type { Warning } from '../reporting/notices';
import { VERSION } from '../base/version';
import type { Roster } from './roster';

const disabledProblem = (id: string): Problem =>
  ({ code: 'disabled', summary: `Plugin "${id}" is disabled.`, fix: `enable it in the window, or with "beanhost enable ${id}".` });

const safeModeProblem = (id: string): Problem =>
  ({ code: 'safe-mode', summary: `Plugin "${id}" is not started in safe mode.`, fix: 'start again without --safe-mode.' });

const missingFolderProblem = (folder: string): Problem =>
  ({ code: 'missing-folder', summary: `The plugins folder ${folder} does not exist.`, fix: 'correct its path, or make the folder.' });

const staleNativeProblem = (file: string): Problem => ({
  code: 'restart-needed',
  summary: `The native module ${file} has been replaced, and the old one goes on running, since a process cannot unload it.`,
  fix: 'quit beanhost, and start it again.',
});

/** A copy, with the reason if it is known not to start before any source is read. */
interface Listed {
  readonly copy: PluginCopy;
  readonly refusal: { readonly state: PluginState; readonly problem: Problem } | undefined;
}

export interface Listing {
  /** The copy that stands for each id. */
  readonly chosen: ReadonlyMap<string, Listed>;
  readonly others: readonly Listed[];
  readonly warnings: readonly Problem[];
  /** In safe mode, the plugins that are held back and have crashed or frozen the app. */
  readonly suspects?: readonly Warning[];
  /** The ids that the user has turned off. */
  readonly disabled: readonly string[];
}

/** Finds the plugins. Those on trial count as turned on. Those that are `known`, by their paths, are not read again. */
export async function findPlugins(parts: HostParts, known?: ReadonlyMap<string, PluginCopy>): Promise<Listing> {
  const { options, home, pluginFolders: folders, bundledFolder, events, crashes, trial } = parts;
  const state = parts.stateFile.read();
  const reading = { cacheFolder: home.cache, hostVersion: VERSION };
  const { copies: found, warnings } = await discoverPlugins({ folders, bundledFolder, known, ...reading });
  const copies = trial?.paths.length ? found.filter(({ id, bundled }) => bundled || !trial.ids.includes(id)) : found;
  for (const path of [...options.pluginPaths ?? [], ...trial?.paths ?? []]) {
    copies.unshift(known?.get(resolve(path)) ?? await readPlugin(path, reading));
  }
  warnings.push(...folders.filter((folder) => folder !== home.plugins && !existsSync(folder)).map(missingFolderProblem));
  warnings.push(...replacedNativeModules().filter((file) => copies.some(({ root }) => isWithin(file, root))).map(staleNativeProblem));
  for (const { id, path } of copies) if (!known?.has(path)) events.add({ type: 'plugin.discovered', plugin: id, path });

  parts.notices.archives = copies.filter(({ form }) => form === 'archive');

  const disabled = new Set(state.disabled.filter((id) => !trial?.ids.includes(id)));
  const { chosen, others } = chooseCopies(options.safeMode ? copies.filter(({ bundled }) => bundled) : copies);
  // A crash is taken note of in safe mode too, since that is how a person may start next.
  const usual = options.safeMode ? chooseCopies(copies).chosen : chosen;
  const crashed = crashes.pluginsToSkip(usual, state.crashes);
  const refusalOf = (copy: PluginCopy): Listed['refusal'] => {
    const problem = copy.problem ?? crashed.get(copy);
    return disabled.has(copy.id) ? { state: 'disabled', problem: disabledProblem(copy.id) } : problem && { state: 'failed', problem };
  };
  const heldBack = (options.safeMode ? copies.filter(({ bundled }) => !bundled) : []).map((copy): Listed =>
    ({ copy, refusal: { state: 'disabled', problem: (disabled.has(copy.id) ? disabledProblem : safeModeProblem)(copy.id) } }));
  return {
    chosen: new Map(chosen.map((copy) => [copy.id, { copy, refusal: refusalOf(copy) }])),
    others: [...others.map(({ copy, ...refusal }) => ({ copy, refusal })), ...heldBack],
    warnings,
    suspects: options.safeMode ? crashes.suspectsAmong(usual.filter(({ id, bundled }) => !bundled && !disabled.has(id))) : [],
    disabled: state.disabled,
  };
}

export function fillRoster(roster: Roster, { chosen, others, warnings, suspects = [] }: Listing): void {
  for (const problem of warnings) roster.warn(null, problem);
  for (const { plugin, problem } of suspects) roster.warn(plugin, problem);
  for (const [id, { copy, refusal }] of chosen) {
    roster.add(copy);
    if (refusal) roster.refuse(id, refusal.state, refusal.problem);
    else for (const warning of copy.warnings) roster.warn(id, warning);
  }
  for (const { copy, refusal } of others) roster.addAside(copy, refusal!.state, refusal!.problem);
}
