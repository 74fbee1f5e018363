import { sep } from 'node:path';
import { statOf } from '../../base/paths';
import { settledStampOf, type SourceCache } from '../cache/source-cache';
import { entryCandidates, type Packages } from './packages';

/** What a package's manifest says of one of its subpaths. */
export interface PackageEntry {
  readonly candidates: readonly string[];
  readonly needsFramework: boolean;
}

/** The answer is cached for as long as the manifest is the same: some are hundreds of kilobytes, and every start asks. */
export function packageEntry(root: string, subpath: string, imports: boolean, packages: Packages, cache: SourceCache): PackageEntry {
  const stats = cache.directory === undefined ? undefined : statOf(`${root}${sep}package.json`);
  const tag = stats && settledStampOf(stats)?.join();
  const key = `${imports ? 'import' : 'require'}:${encodeURI(subpath)}`;
  const stored = tag && cache.packageEntry(root, key, tag);
  if (stored) return JSON.parse(stored) as PackageEntry;
  const manifest = packages.manifestIn(root) ?? {};
  const needsFramework = Object.hasOwn({ ...manifest.dependencies, ...manifest.peerDependencies }, 'beanhost');
  const entry = { candidates: entryCandidates(root, manifest, subpath, imports), needsFramework };
  if (tag) cache.setPackageEntry(root, key, tag, JSON.stringify(entry));
  return entry;
}
