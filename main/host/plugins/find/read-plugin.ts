import { realpathSync, statSync } from 'node:fs';
import { basename, dirname, resolve, sep } from 'node:path';
import { ContainerError } from '../../../../container';
import { problemOf } from '../../../../container/hosting';
import { problemInArchives } from './archives/places';
import { isArchiveName, isRunnableName, MANIFEST, pluginEndingOf } from './file-names';
import { type ManifestReading, readManifest, withoutManifest } from './manifest';
import type { PluginCopy, PluginForm } from './plugin-copy';
import { findPluginRoot } from './plugin-root';

export interface ReadOptions {
  /** Archives are unpacked below it. Without it, or if it cannot be written, they go to a temporary folder. */
  readonly cacheFolder?: string;
  readonly hostVersion: string;
}

/** Something that may be a plugin, going by its name and kind. */
export interface Candidate {
  readonly path: string;
  readonly realPath: string;
  /** Its id if no manifest gives one. */
  readonly name: string;
  readonly form: PluginForm;
  readonly bundled: boolean;
}

export function formOfFile(name: string): PluginForm | undefined {
  return isArchiveName(name) ? 'archive' : isRunnableName(name) ? 'file' : undefined;
}

/** A file's or folder's name as an id. macOS spells accents apart from their letters, and source code does not. */
export function nameAsId(name: string, form: PluginForm): string {
  return (form === 'folder' ? name : name.slice(0, -pluginEndingOf(name).length)).normalize();
}

function copyOf(
  { path, realPath, form, bundled }: Candidate,
  root: string,
  { id, manifest, problem, warnings }: ManifestReading,
): PluginCopy {
  return { id, path, form, root, file: form === 'file' ? realPath : undefined, bundled, manifest, problem, warnings };
}

function unreadable(candidate: Candidate, thrown: unknown): PluginCopy {
  const fix = 'check that you may read it and all that is in it.';
  const problem = problemOf(thrown, { code: 'unreadable-file', summary: `${candidate.path} cannot be read`, fix });
  return copyOf(candidate, candidate.realPath, withoutManifest(candidate.name, problem));
}

function readFolder(candidate: Candidate, folder: string, hostVersion: string): PluginCopy | undefined {
  const withManifest = (root: string): PluginCopy | undefined => {
    const reading = readManifest(root + sep + MANIFEST, candidate.name, hostVersion);
    return reading && copyOf(candidate, root, reading);
  };
  // Most plugins have their manifest at the top, and then no folder needs to be listed.
  const plain = withManifest(folder);
  if (plain) return plain;
  const root = findPluginRoot(folder);
  return root === undefined ? undefined : (withManifest(root) ?? copyOf(candidate, root, withoutManifest(candidate.name)));
}

/** Reads a folder or a single file. Undefined if it holds no plugin. */
export function readInPlace(candidate: Candidate, { hostVersion }: ReadOptions): PluginCopy | undefined {
  if (candidate.form === 'file') return copyOf(candidate, dirname(candidate.realPath), withoutManifest(candidate.name));
  try {
    return readFolder(candidate, candidate.realPath, hostVersion);
  } catch (thrown) {
    return unreadable(candidate, thrown);
  }
}

/** Undefined if the archive is sound and holds no plugin. */
export async function readArchive(
  candidate: Candidate,
  { cacheFolder, hostVersion }: ReadOptions,
): Promise<PluginCopy | undefined> {
  try {
    const { unpacked } = await import('./archives/archive-cache');
    const copy = readFolder(candidate, await unpacked(candidate.path, cacheFolder), hostVersion);
    return copy?.problem ? { ...copy, problem: problemInArchives(copy.problem, [copy]) } : copy;
  } catch (thrown) {
    return unreadable(candidate, thrown);
  }
}

/** Reads the one plugin at `path`. Throws if there is none; the faults of one that is there are in its `problem`. */
export async function readPlugin(given: string, options: ReadOptions): Promise<PluginCopy> {
  const path = resolve(given);
  const refuse = (reason: string, hint = ''): never => {
    const fix = `name a plugin's folder, a .ts or .js file, or a .zip or .tgz archive.${hint}`;
    throw new ContainerError({ code: 'not-a-plugin', summary: `${path} is not a plugin: ${reason}.`, fix });
  };
  let realPath: string;
  try {
    realPath = realpathSync.native(path);
  } catch {
    return refuse('it does not exist', /^(?:@[\w.-]+\/)?\w[\w-]*(?:@.+)?$/.test(given) ? ` To install a package, write npm:${given}.` : '');
  }
  const stats = statSync(realPath);
  const form =
    (stats.isDirectory() ? 'folder' : stats.isFile() && formOfFile(basename(path))) || refuse('it is another kind of file');
  const candidate = { path, realPath, name: nameAsId(basename(path), form), form, bundled: false };
  const copy = form === 'archive' ? await readArchive(candidate, options) : readInPlace(candidate, options);
  return copy ?? refuse('it holds no package.json and no TypeScript or JavaScript');
}
