import { type Dirent, existsSync, readdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { ContainerError } from '../../../../container';
import { fsToRead } from '../../storage/plain-fs';
import { isRunnableName, isStrayName, MANIFEST } from './file-names';

const PAPERWORK = /^(?:readme|licen[cs]e|changelog|notice|pax_global_header)\b|\.(?:md|txt|pdf|url)$/i;

interface Listing {
  readonly files: string[];
  readonly folders: string[];
}

/** What a link leads to, or undefined if it is dead or a loop. */
export function followLink(entry: Dirent, folder: string): Pick<Dirent, 'isFile' | 'isDirectory'> | undefined {
  try {
    return entry.isSymbolicLink() ? fsToRead(folder).statSync(join(folder, entry.name)) : entry;
  } catch {
    return undefined;
  }
}

function list(folder: string): Listing {
  const listing: Listing = { files: [], folders: [] };
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    if (isStrayName(entry.name) || entry.name === 'node_modules') continue;
    const target = followLink(entry, folder);
    if (target) listing[target.isDirectory() ? 'folders' : 'files'].push(entry.name);
  }
  return listing;
}

function holdsCode(folder: string): boolean {
  const folders = new Set([realpathSync.native(folder)]);
  for (const current of folders) {
    const listing = list(current);
    if (listing.files.some((name) => name === MANIFEST || isRunnableName(name))) return true;
    for (const name of listing.folders) folders.add(realpathSync.native(join(current, name)));
  }
  return false;
}

function severalPlugins(names: readonly string[]): ContainerError {
  return new ContainerError({
    code: 'several-plugins',
    summary: `It holds several plugins (${names.join(', ')}), and a folder or archive may hold only one.`,
    fix: 'put each of them directly in the plugins folder.',
  });
}

/**
 * The real folder of the plugin in `folder`, past any folders that only wrap it, or undefined if there is no plugin.
 * `folder` must be a real path.
 */
export function findPluginRoot(folder: string): string | undefined {
  const seen = new Set<string>();
  // The last folder that had something of its own. Only a manifest further down shows that it was a wrapper even so.
  let root: string | undefined;
  for (let current = folder; !seen.has(current); ) {
    seen.add(current);
    const { files, folders } = list(current);
    if (files.includes(MANIFEST)) return current;
    if (files.some(isRunnableName)) return root ?? current;
    const withCode = folders.filter((name) => holdsCode(join(current, name)));
    if (withCode.length === 0) return undefined;
    if (withCode.includes('src')) return root ?? current;
    if (withCode.length > 1) {
      if (withCode.every((name) => existsSync(join(current, name, MANIFEST)))) throw severalPlugins(withCode);
      return root ?? current;
    }
    if (folders.length > 1 || !files.every((name) => PAPERWORK.test(name))) root ??= current;
    current = realpathSync.native(join(current, withCode[0]));
  }
  return undefined;
}
