import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, join, posix } from 'node:path';
import { isArchiveName, isStrayName, MANIFEST } from '../../../host/plugins/find/file-names';
import type { PluginCopy } from '../../../host/plugins/find/plugin-copy';
import { copyTree } from '../../../host/plugins/install/copy-tree';
import { productionDependencies } from './production-dependencies';

const TESTS = /^(?:tests?|coverage)$|(?:^|\/)__tests__$|\.(?:test|spec)\.[cm]?[jt]sx?$/;
const LOCK_FILE = /^(?:package-lock\.json|pnpm-lock\.yaml|yarn\.lock)$/;
const ALWAYS_PACKED = /^(?:package\.json|tsconfig.*\.json|(?:readme|licen[cs]e|notice)(?:\.\w+)?)$/i;

/** Whether the manifest's `files`, if it has any, let a file in. */
function filesFilter(files: unknown): (path: string) => boolean {
  if (!Array.isArray(files)) return () => true;
  const picomatch = require('picomatch') as typeof import('picomatch');
  const rules = files.map(String).map((rule) => {
    const pattern = posix.normalize(rule.replace(/^!/, '')).replace(/^\/|\/$/g, '');
    return { allows: !rule.startsWith('!'), matches: picomatch([pattern, `${pattern}/**`]) };
  });
  return (path) => ALWAYS_PACKED.test(path) || (rules.findLast(({ matches }) => matches(path))?.allows ?? false);
}

async function stageFolder({ root, manifest }: PluginCopy, destination: string, leftOut: readonly string[]): Promise<void> {
  const listed = filesFilter(manifest.packageJson.files);
  await copyTree(root, destination, {
    keepLinks: false,
    skip({ path, realPath, isFile }) {
      // With no manifest, nothing says which packages are needed.
      if (/^node_modules(?:\/|$)/.test(path)) return manifest.file !== undefined || /^node_modules\/(?:beanhost|\.bin)$/.test(path);
      if (isStrayName(posix.basename(path)) || TESTS.test(path) || LOCK_FILE.test(path) || leftOut.includes(realPath)) return true;
      return isFile && (!listed(path) || (isArchiveName(path) && !path.includes('/')));
    },
  });
  for (const [place, folder] of productionDependencies(root)) {
    await copyTree(folder, join(destination, place), {
      keepLinks: false,
      skip: ({ path }) => /^(?:node_modules|\.git|\.env.*)$/.test(path),
    });
  }
}

/** Puts what goes into a plugin's archive in `destination`. `leftOut` holds real paths. */
export async function stagePlugin(copy: PluginCopy, destination: string, leftOut: readonly string[]): Promise<void> {
  mkdirSync(destination, { recursive: true });
  if (copy.file) copyFileSync(copy.file, join(destination, basename(copy.file)));
  else await stageFolder(copy, destination, leftOut);
  const { packageJson } = copy.manifest;
  if (packageJson.name !== undefined) return;
  // Without a name in it, the plugin's id would change with the name of the archive.
  const named = { name: copy.id, ...packageJson, ...(copy.file && { main: basename(copy.file) }) };
  writeFileSync(join(destination, MANIFEST), `${JSON.stringify(named, undefined, 2)}\n`);
}
