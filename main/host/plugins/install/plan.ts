// The first half of an install: all its files are fetched and read, and nothing has run or changed.
import { join, resolve } from 'node:path';
import { ContainerError } from '../../../../container';
import type { InstallOptions, InstallPreview, PluginOrigin } from '../../report';
import { discard, temporaryFolder } from '../../storage/disk';
import { newWorkFolder } from '../../storage/work-folder';
import { gather } from '../fetch/gather';
import { isRemote } from '../fetch/source';
import type { PluginCopy } from '../find/plugin-copy';
import { isOnePlugin } from '../find/plugin-folder';
import { readPlugin } from '../find/read-plugin';
import { Backups } from './backups';
import { Installed, type InstallPlaces } from './install-places';
import { brokenDependents, cautionsOfReplacing, previewOf } from './preview';

export interface PlannedPlugin {
  readonly copy: PluginCopy;
  readonly origin: PluginOrigin;
  readonly preview: InstallPreview;
  /** Where the user has its files, unless it was downloaded. */
  readonly source: string | undefined;
}

export interface InstallPlan {
  readonly preview: InstallPreview;
  /** The wanted one first. */
  readonly plugins: readonly PlannedPlugin[];
  /** The ids of the plugins that the preview says it breaks. */
  readonly breaks: readonly string[];
  discard(): void;
}

/** A download can be large, and the system's temporary folder is often in memory. */
export function newDownloadFolder({ home }: InstallPlaces): string {
  try {
    return newWorkFolder(join(home.cache, 'downloads'));
  } catch {
    return temporaryFolder();
  }
}

export function originAmong(installed: Installed, { home }: InstallPlaces, id: string): PluginOrigin | undefined {
  const copy = installed.get(id);
  return copy && new Backups(home, copy.id).originOf(copy);
}

async function makePlan(source: string, places: InstallPlaces, options: InstallOptions, scratch: string): Promise<InstallPlan> {
  const { home: { cache: cacheFolder }, hostVersion, registry } = places;
  const installed = await Installed.read(places);
  const originOf = (id: string): PluginOrigin | undefined => originAmong(installed, places, id);
  const gathered = await gather(source, {
    ...options, registry: options.registry ?? registry, scratch, cacheFolder, hostVersion, installed: installed.chosen, originOf,
  });
  const plugins: PlannedPlugin[] = [];
  for (const { path, origin } of gathered.plugins) {
    const copy = await readPlugin(path, { cacheFolder, hostVersion });
    if (copy.problem) throw new ContainerError(copy.problem);
    const isFromItself = plugins.length === 0 && installed.get(copy.id)?.path === resolve(source);
    const preview = { ...previewOf(copy, installed), ...(origin.from !== 'file' && { origin }) };
    const own = origin.from !== 'file' ? undefined : copy.form === 'folder' && copy.path === resolve(source) ? copy.root : resolve(source);
    plugins.push({ copy, origin: (isFromItself && originOf(copy.id)) || origin, preview, source: own });
  }
  const [wanted, ...alongside] = plugins.map(({ preview }) => preview);
  const broken = brokenDependents([wanted, ...alongside], installed);
  const replacing = [wanted, ...alongside].flatMap((each) => cautionsOfReplacing(each, installed));
  const cautions = [...broken.values(), ...replacing, ...gathered.cautions];
  const { lacks } = gathered;
  const more = { ...(alongside.length > 0 && { alongside }), ...(cautions.length > 0 && { cautions }), ...(lacks && { lacks }) };
  return { preview: { ...wanted, ...more }, plugins, breaks: [...broken.keys()], discard: () => void (scratch && discard(scratch)) };
}

/** Takes a folder, file or archive, `npm:NAME` or an address. Throws why it cannot be installed. */
export async function planInstall(source: string, places: InstallPlaces, options: InstallOptions = {}): Promise<InstallPlan> {
  const scratch = isRemote(source) || options.fetchMissing ? newDownloadFolder(places) : '';
  try {
    return await makePlan(source, places, options, scratch);
  } catch (thrown) {
    if (scratch) discard(scratch);
    throw thrown;
  }
}

export function requirePluginsFolder({ folders: [folder] }: InstallPlaces): void {
  if (!isOnePlugin(folder)) return;
  const summary = `Nothing can be installed in ${folder}, which is itself a plugin.`;
  throw new ContainerError({ code: 'not-a-plugins-folder', summary, fix: 'give --plugins a folder that holds plugins, or leave it out.' });
}
