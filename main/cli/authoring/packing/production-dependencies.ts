import { existsSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ContainerError } from '../../../../container';
import { parseJson, readText } from '../../../../container/hosting';
import { ARCHIVE_LIMITS } from '../../../host/plugins/find/archives/entries';
import { MANIFEST } from '../../../host/plugins/find/file-names';
import { positionInManifest } from '../../../host/plugins/find/manifest-position';

const PROVIDED = new Set(['beanhost', 'electron']);
const SECTIONS = ['dependencies', 'optionalDependencies', 'peerDependencies'] as const;

type PackageJson = Partial<Record<(typeof SECTIONS)[number], Record<string, string>>>;

/** The real folder that Node would load `name` from, in code that lies in `folder`. */
function locate(name: string, folder: string): string | undefined {
  for (let current = folder; ; current = dirname(current)) {
    const candidate = join(current, 'node_modules', name);
    if (existsSync(candidate)) return realpathSync.native(candidate);
    if (current === dirname(current)) return undefined;
  }
}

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
    const json = existsSync(file) ? (parseJson(readText(file), file) as PackageJson) : {};
    for (const name of new Set(SECTIONS.flatMap((section) => Object.keys(json[section] ?? {})))) {
      if (PROVIDED.has(name)) continue;
      const found = locate(name, folder);
      if (!found && name in (json.dependencies ?? {}) && !(name in (json.optionalDependencies ?? {}))) throw notInstalled(name, file);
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
