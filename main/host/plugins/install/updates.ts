// What is known of an installed plugin's other versions: at its origin, and in the home.
import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { ContainerError, didYouMean } from '../../../../container';
import type { FetchOptions, OutdatedPlugin, PluginHistory } from '../../report';
import { discard } from '../../storage/disk';
import { findLacks } from '../fetch/lacks';
import type { PluginCopy } from '../find/plugin-copy';
import { NO_VERSION } from '../plan/versions';
import { Backups } from './backups';
import { Installed, type InstallPlaces } from './install-places';
import { isThere } from './journal';
import { findPending } from './pending';
import { newDownloadFolder, originAmong, planInstall, type InstallPlan } from './plan';
import { cautionsOfRollback } from './rollback-cautions';

export function requireInstalled(installed: Installed, id: string): PluginCopy {
  const copy = installed.get(id);
  if (copy) return copy;
  const summary = `There is no plugin "${id}".${didYouMean(id, installed.chosen.map((each) => each.id))}`;
  throw new ContainerError({ code: 'unknown-plugin', summary, fix: 'see "beanhost list".' });
}

/** Asks the origin of each plugin that was downloaded. A name alone is never looked up: on a registry it may be someone else's. */
export async function outdatedAmong(
  copies: readonly PluginCopy[], installed: Installed, places: InstallPlaces, options: FetchOptions,
): Promise<OutdatedPlugin[]> {
  const plugins = copies.flatMap((copy) => {
    const origin = originAmong(installed, places, copy.id);
    return origin && origin.from !== 'file' ? { copy, origin } : [];
  });
  if (plugins.length === 0) return [];
  const { findOutdated } = await import('../fetch/outdated');
  const { home: { cache: cacheFolder }, hostVersion } = places;
  const scratch = newDownloadFolder(places);
  try {
    return await findOutdated(plugins, { ...options, registry: options.registry ?? places.registry, hostVersion, cacheFolder, scratch });
  } finally {
    discard(scratch);
  }
}

export async function listOutdated(places: InstallPlaces, options: FetchOptions = {}): Promise<OutdatedPlugin[]> {
  const installed = await Installed.read(places);
  return outdatedAmong(installed.chosen, installed, places, options);
}

/** Nothing if there is no newer version that fits. */
export async function planUpdate(id: string, places: InstallPlaces, options: FetchOptions = {}): Promise<InstallPlan | undefined> {
  const installed = await Installed.read(places);
  const copy = requireInstalled(installed, id);
  const origin = originAmong(installed, places, id);
  if (!origin || origin.from === 'file') {
    const how = copy.bundled ? 'comes with the app' : 'was not installed from a registry or an address';
    const fix = `install the new version from its file, or with "beanhost install npm:${copy.id}" if that package is the same plugin.`;
    throw new ContainerError({ code: 'no-origin', summary: `Plugin "${copy.id}" ${how}, so there is nowhere to look for an update.`, fix });
  }
  const [{ wanted, problem } = {}] = await outdatedAmong([copy], installed, places, options);
  if (problem) throw new ContainerError(problem);
  // Where it states no version, nothing can tell whether it is newer.
  if (wanted === undefined && !(origin.from === 'url' && copy.manifest.version === NO_VERSION)) return undefined;
  const [source, remembered] = origin.from === 'url' ? [origin.url] : [`npm:${origin.name}@${wanted}`, origin.registry];
  const plan = await planInstall(source, places, { ...options, registry: options.registry ?? places.registry ?? remembered });
  if (plan.preview.id === copy.id) return plan;
  plan.discard();
  const summary = `Where "${copy.id}" came from, there is now another plugin, "${plan.preview.id}".`;
  throw new ContainerError({ code: 'no-origin', summary, fix: 'install it from where its author offers it now.' });
}

export async function historyOf(id: string, places: InstallPlaces): Promise<PluginHistory> {
  const installed = await Installed.read(places);
  const copy = installed.get(id);
  const backups = new Backups(places.home, copy?.id ?? id);
  const [backup] = backups.list('update');
  const cautions = backup ? await cautionsOfRollback(id, backup, installed, places) : [];
  // A link leads to an author's own folder, which an install would replace with a copy.
  const isReplaceable = copy && installed.displacedBy(id).includes(copy) && !lstatSync(copy.path).isSymbolicLink();
  return {
    origin: copy && backups.originOf(copy),
    previous: backup && { version: backup.pluginVersion, time: backup.time, ...(cautions.length > 0 && { cautions }) },
    setAside: backups.list('rollback')
      .map(({ pluginVersion, time, path }) => ({ version: pluginVersion, time, path: join(path, 'data') }))
      .filter(({ path }) => isThere(path)),
    pending: findPending(places.folders[0], id)?.pluginVersion,
    lacks: isReplaceable ? findLacks(copy, installed.chosen) : undefined,
  };
}
