import { existsSync, promises as fs, realpathSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ContainerError } from '../../../../container';
import { discoverPlugins } from '../find/discover';
import { isStrayName, pluginEndingOf } from '../find/file-names';
import type { PluginCopy } from '../find/plugin-copy';
import { isOnePlugin } from '../find/plugin-folder';
import { folderNameOf, sameId } from '../find/plugin-id';
import { readPlugin } from '../find/read-plugin';
import { chooseCopies } from '../find/shadowing';
import type { InstallPreview } from '../../report';
import { createFolder, discard, writeError } from '../../storage/disk';
import { lockedError } from '../../storage/lock';
import { copyTree } from './copy-tree';
import { InstallJournal, isThere } from './journal';
import { removePlugin, type TrashOptions } from './remove';

const WAIT_MS = 60_000;
const NOT_INSTALLED = /^(?:\.git|\.hg|\.svn|node_modules\/(?:beanhost|@types|\.cache|\.vite))$/;

export interface InstalledPlugin extends InstallPreview {
  readonly path: string;
}

export interface InstallOptions extends TrashOptions {
  /** The plugins folder to install in. */
  readonly folder: string;
  readonly bundledFolder?: string;
  readonly hostVersion: string;
  /** Tries the new copy once it is in place. If this throws, or the process dies, the old copy is put back. */
  readonly verify?: (installed: InstalledPlugin) => Promise<void>;
}

async function readSource(source: string, { home, hostVersion }: InstallOptions): Promise<PluginCopy> {
  const copy = await readPlugin(source, { cacheFolder: home.cache, hostVersion });
  if (copy.problem) throw new ContainerError(copy.problem);
  return copy;
}

async function installedCopies(id: string, { folder, bundledFolder, home, hostVersion }: InstallOptions): Promise<PluginCopy[]> {
  const { copies } = await discoverPlugins({ folders: [folder], bundledFolder, cacheFolder: home.cache, hostVersion });
  return copies.filter((other) => sameId(other.id, id));
}

function previewOf(copy: PluginCopy, installed: readonly PluginCopy[]): InstallPreview {
  const { displayName, version, description } = copy.manifest;
  const namesake = installed.find(({ id }) => id !== copy.id);
  if (namesake && !installed.some(({ id }) => id === copy.id)) {
    const summary = `"${copy.id}" differs only in case from the installed plugin "${namesake.id}", and would not find its data or settings.`;
    throw new ContainerError({ code: 'name-taken', summary, fix: `name it "${namesake.id}", or remove that plugin first.` });
  }
  const [winner] = chooseCopies([copy, ...installed.filter(({ bundled }) => bundled)]).chosen;
  if (winner !== copy) {
    const summary = `${copy.id} ${version} would never be used, since version ${winner.manifest.version} is bundled.`;
    throw new ContainerError({ code: 'shadowed', summary, fix: 'install a version that is at least as high as the bundled one.' });
  }
  return { id: copy.id, displayName, version, description, replaces: chooseCopies(installed).chosen[0]?.manifest.version };
}

/** Says what `source` is and what it would replace, or throws why it cannot be installed. Runs none of its code. */
export async function previewInstall(source: string, options: InstallOptions): Promise<InstallPreview> {
  const copy = await readSource(source, options);
  return previewOf(copy, await installedCopies(copy.id, options));
}

/** A plugin with a name in its manifest can lie under any name. Another gets its id from where it lies. */
function placeFor(copy: PluginCopy, folder: string, displaced: readonly string[]): string {
  const named = copy.manifest.packageJson.name !== undefined;
  const ending = copy.form === 'folder' ? '' : pluginEndingOf(basename(copy.path)).toLowerCase();
  for (let attempt = 1; attempt === 1 || named; attempt++) {
    const name = `${folderNameOf(copy.id)}${attempt > 1 ? `-${attempt}` : ''}${ending}`;
    const free = !isThere(join(folder, name)) || displaced.includes(name);
    if (free && !isStrayName(name) && name !== 'node_modules') return name;
  }
  throw new ContainerError({
    code: 'name-taken',
    summary: `"${copy.id}${ending}" cannot be installed in ${folder}: that name is taken by something else, or is one that is passed over.`,
    fix: 'rename the plugin, or give it a package.json with a "name".',
  });
}

async function stage(copy: PluginCopy, destination: string, { folder, home }: InstallOptions): Promise<void> {
  if (copy.form !== 'folder') return fs.copyFile(copy.path, destination);
  // An author may keep a home for trials inside the plugin.
  const ours = [folder, home.path].filter((path) => existsSync(path)).map((path) => realpathSync.native(path));
  await copyTree(copy.root, destination, {
    keepLinks: true,
    skip: ({ path, realPath }) => NOT_INSTALLED.test(path) || ours.includes(realPath),
  });
}

async function lock(journal: InstallJournal, folder: string): Promise<() => void> {
  for (const deadline = Date.now() + WAIT_MS; Date.now() < deadline; await sleep(20 + Math.random() * 60)) {
    const release = journal.tryLock();
    if (release) return release;
  }
  throw lockedError(folder);
}

async function trashDisplaced(holder: string, names: readonly string[], options: TrashOptions): Promise<void> {
  try {
    for (const name of names) await removePlugin(join(holder, 'old', name), options);
    discard(holder);
  } catch {
    // The install has succeeded. What could not go to the trash stays in its hidden folder, rather than be lost.
  }
}

async function replace(copy: PluginCopy, journal: InstallJournal, options: InstallOptions): Promise<InstalledPlugin> {
  const { folder, verify } = options;
  const asWriteError = (thrown: unknown): never => {
    throw writeError(thrown, folder);
  };
  journal.begin();
  const installed = await installedCopies(copy.id, options);
  const displaced = installed.filter(({ bundled }) => !bundled).map(({ path }) => relative(folder, path));
  const name = placeFor(copy, folder, displaced);
  const result = { ...previewOf(copy, installed), path: join(folder, name) };
  await stage(copy, journal.staged, options)
    .then(() => journal.swap(name, displaced))
    .catch(asWriteError);
  await verify?.(result);
  await trashDisplaced(journal.commit(), displaced, options);
  return result;
}

/** Installs a folder, file or archive, whole or not at all, in place of the folder's other copies of that plugin. */
export async function installPlugin(source: string, options: InstallOptions): Promise<InstalledPlugin> {
  const { folder } = options;
  if (isOnePlugin(folder)) {
    const summary = `Nothing can be installed in ${folder}, which is itself a plugin.`;
    throw new ContainerError({
      code: 'not-a-plugins-folder',
      summary,
      fix: 'give --plugins a folder that holds plugins, or leave it out.',
    });
  }
  const copy = await readSource(source, options);
  createFolder(folder);
  const journal = new InstallJournal(folder);
  const release = await lock(journal, folder).catch((thrown: unknown) => Promise.reject(writeError(thrown, folder)));
  try {
    return await replace(copy, journal, options);
  } catch (thrown) {
    journal.rollBack();
    throw thrown;
  } finally {
    release();
  }
}
