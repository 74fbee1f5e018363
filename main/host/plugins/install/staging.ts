// A new copy is put together, and tried, in a hidden folder beside the plugins, from which one rename puts it in place.
import { existsSync, promises as fs, realpathSync } from 'node:fs';
import { basename, join } from 'node:path';
import { ContainerError } from '../../../../container';
import type { PluginOrigin } from '../../report';
import { writeError } from '../../storage/disk';
import { isStrayName, pluginEndingOf } from '../find/file-names';
import type { PluginCopy } from '../find/plugin-copy';
import { folderNameOf } from '../find/plugin-id';
import { readPlugin } from '../find/read-plugin';
import { copyTree, type Skip } from './copy-tree';
import type { InstallPlaces } from './install-places';
import { isThere } from './journal';

const NOT_INSTALLED = /^(?:\.git|\.hg|\.svn|\.beanhost-link|node_modules\/(?:beanhost|\.bin\/beanhost(?:\.cmd)?|@types|\.cache|\.vite))$/;

export interface StagedPlugin {
  /** As it lies in the hidden folder. */
  readonly copy: PluginCopy;
  readonly origin: PluginOrigin;
  readonly replaces: string | undefined;
}

function nameOf(copy: PluginCopy, attempt = 1): string {
  const ending = copy.form === 'folder' ? '' : pluginEndingOf(basename(copy.path)).toLowerCase();
  return `${folderNameOf(copy.id)}${attempt > 1 ? `-${attempt}` : ''}${ending}`;
}

/** A plugin with a name in its manifest can lie under any name. Another gets its id from where it lies. */
export function placeFor(copy: PluginCopy, folder: string, displaced: readonly PluginCopy[]): string {
  const named = copy.manifest.packageJson.name !== undefined;
  for (let attempt = 1; attempt === 1 || named; attempt++) {
    const name = nameOf(copy, attempt);
    const path = join(folder, name);
    const free = !isThere(path) || displaced.some((other) => other.path === path);
    if (free && !isStrayName(name) && name !== 'node_modules') return path;
  }
  throw new ContainerError({
    code: 'name-taken',
    summary: `"${nameOf(copy)}" cannot be installed in ${folder}: that name is taken by something else, or is one that is passed over.`,
    fix: 'rename the plugin, or give it a package.json with a "name".',
  });
}

export async function stageCopy(copy: PluginCopy, stage: string, places: InstallPlaces): Promise<PluginCopy> {
  const { folders: [folder], home, hostVersion } = places;
  const path = join(stage, nameOf(copy));
  // An author may keep a home for trials inside the plugin.
  const ours = [folder, home.path].filter((each) => existsSync(each)).map((each) => realpathSync.native(each));
  const skip: Skip = (entry) => NOT_INSTALLED.test(entry.path) || ours.includes(entry.realPath);
  try {
    if (copy.form !== 'folder') await fs.copyFile(copy.path, path);
    else await copyTree(copy.root, path, { keepLinks: true, skip });
  } catch (thrown) {
    throw writeError(thrown, folder);
  }
  const staged = await readPlugin(path, { cacheFolder: home.cache, hostVersion });
  if (staged.problem) throw new ContainerError(staged.problem);
  if (staged.id === copy.id && staged.manifest.version === copy.manifest.version) return staged;
  const summary = `${copy.path} has changed since it was read, and now holds ${staged.id} ${staged.manifest.version}.`;
  throw new ContainerError({ code: 'install-expired', summary, fix: 'install it again.' });
}
