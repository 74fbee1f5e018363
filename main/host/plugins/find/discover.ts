import { dirname, resolve } from 'node:path';
import type { Problem } from '../../../../container';
import { settleInstalls } from '../install/journal';
import { Home } from '../../storage/home';
import type { PluginCopy } from './plugin-copy';
import { candidatesIn } from './plugin-folder';
import { readArchive, readInPlace, type ReadOptions } from './read-plugin';

export interface DiscoveryOptions extends ReadOptions {
  readonly folders: readonly string[];
  readonly bundledFolder?: string;
  /** By path: the copies that need not be read again. */
  readonly known?: ReadonlyMap<string, PluginCopy>;
}

export interface Discovery {
  /** In the order of the folders, then by name. The bundled ones come last. */
  readonly copies: PluginCopy[];
  /** About the folders. Each copy carries its own. */
  readonly warnings: Problem[];
}

/** It may be a stray, but it was more likely put there to be run, and then silence would be baffling. */
function emptyArchiveWarning(path: string): Problem {
  const summary = `${path} is passed over: it holds no package.json and no TypeScript or JavaScript.`;
  return { code: 'not-a-plugin', summary, fix: "if the plugin's own archive is inside it, unpack that into the folder." };
}

/** Finds every copy of every plugin. Runs none of their code, and never throws. */
export async function discoverPlugins(options: DiscoveryOptions): Promise<Discovery> {
  const warnings: Problem[] = [];
  const copies: PluginCopy[] = [];
  const idByRealPath = new Map<string, string>();
  const bundledFolder = options.bundledFolder && resolve(options.bundledFolder);
  const folders = new Set(options.folders.map((folder) => resolve(folder)));
  const ofTheHome = new Set(options.cacheFolder ? new Home(dirname(options.cacheFolder)).withoutPlugins : []);
  if (bundledFolder) folders.add(bundledFolder);
  for (const folder of folders) {
    if (folder !== bundledFolder) warnings.push(...await settleInstalls(folder));
    for (const candidate of candidatesIn(folder, folder === bundledFolder, warnings)) {
      if (ofTheHome.has(candidate.path) && candidate.path !== folder) continue;
      const copy = options.known?.get(candidate.path)
        ?? (candidate.form === 'archive' ? await readArchive(candidate, options) : readInPlace(candidate, options));
      if (!copy && candidate.form === 'archive') warnings.push(emptyArchiveWarning(candidate.path));
      // The same files under two names would be two plugins that share every class.
      if (!copy || (idByRealPath.get(candidate.realPath) ?? copy.id) !== copy.id) continue;
      idByRealPath.set(candidate.realPath, copy.id);
      copies.push(copy);
    }
  }
  return { copies, warnings };
}
