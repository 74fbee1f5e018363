import { existsSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { ContainerError } from '../../../../container';
import { parseJson, readText } from '../../../../container/hosting';
import { declaredNeeds, locatePackage } from '../../../host/plugins/fetch/needed-packages';
import type { JsonObject } from '../../../host/storage/json-object';
import { ARCHIVE_LIMITS } from '../../../host/plugins/find/archives/entries';
import { MANIFEST } from '../../../host/plugins/find/file-names';
import { positionInManifest } from '../../../host/plugins/find/manifest-position';

const pathOf = (chain: readonly string[]): string => chain.map((name) => `node_modules/${name}`).join('/');

function notInstalled(name: string, file: string): ContainerError {
  return new ContainerError({
    code: 'package-not-installed',
    summary: `The package "${name}" is a dependency, and is not installed.`,
    position: positionInManifest(file, ['dependencies', name]),
    fix: 'run "npm install" in the plugin. If it is another plugin, list it under "beanhost.dependencies" instead.',
  });
}

/**
 * The packages that the plugin needs to run: each real folder, by its place in the archive. They are laid out as npm would,
 * without links, wherever a package manager or a workspace has put them.
 */
export function productionDependencies(root: string): Map<string, string> {
  const placed = new Map<string, string>();
  const queue = [{ folder: root, chain: [] as string[] }];
  for (const { folder, chain } of queue) {
    const file = join(folder, MANIFEST);
    const json = existsSync(file) ? (parseJson(readText(file), file) as JsonObject) : {};
    for (const { name, kind } of declaredNeeds(json)) {
      const located = locatePackage(name, folder);
      const found = located && realpathSync.native(located);
      if (!found && kind === 'required') throw notInstalled(name, file);
      let visible: string | undefined;
      for (let depth = chain.length; depth >= 0; depth--) visible ??= placed.get(pathOf([...chain.slice(0, depth), name]));
      // Versions that need each other in a circle could nest without end. The check of the archive then refuses its depth.
      if (!found || found === visible || chain.length > ARCHIVE_LIMITS.depth) continue;
      const place = visible === undefined ? [name] : [...chain, name];
      placed.set(pathOf(place), found);
      queue.push({ folder: found, chain: place });
    }
  }
  return placed;
}
