import { realpathSync } from 'node:fs';
import { basename, join, sep } from 'node:path';
import { ContainerError, type SourcePosition } from '../../container';
import { isWithin } from '../../container/hosting';
import { VERSION } from '../host/base/version';
import type { PluginHost } from '../host/plugin-host';
import { mapPlaces } from '../host/plugins/find/archives/places';
import type { PluginCopy } from '../host/plugins/find/plugin-copy';
import { sameId } from '../host/plugins/find/plugin-id';
import { readPlugin } from '../host/plugins/find/read-plugin';
import { Home } from '../host/storage/home';
import type { QuotedPosition } from './protocol';
import { readExcerpt } from './source-excerpt';
import { withoutUploadFolder, type LocalSource } from './uploads';

/** A position may name a place by its real path, or as the user does. */
function liesIn(file: string, place: string): boolean {
  try {
    return isWithin(file, place) || isWithin(file, realpathSync.native(place));
  } catch {
    return false;
  }
}

/** Whether the file was one of the refused copy's, while that was read or tried. */
function wasOf(copy: PluginCopy, file: string, host: PluginHost): boolean {
  const others = host.report().plugins.filter(({ id }) => !sameId(id, copy.id));
  if (others.some(({ path }) => liesIn(file, path) || liesIn(file, host.fileBehind(path)))) return false;
  return [copy.path, host.pluginFolders[0], host.home].some((place) => liesIn(file, place));
}

/** The place where the copy was tried is gone, so the file is found by the longest end of its path that the copy has. */
function quote(copy: PluginCopy, position: SourcePosition): QuotedPosition {
  const parts = position.file.split(sep);
  // A package that was downloaded for the trial is not the copy's, though both may have an `index.js`.
  const starts = parts.slice(0, parts.lastIndexOf('node_modules') + 1 || undefined);
  const ends = copy.file ? [''] : starts.map((_, index) => parts.slice(index).join(sep));
  for (const end of ends) {
    const file = copy.file ?? join(copy.root, end);
    const excerpt = (copy.file || isWithin(file, copy.root)) && readExcerpt(file, position.line);
    if (excerpt) return { ...position, file: join(basename(copy.path), end), excerpt };
  }
  return { ...position, excerpt: { firstLine: 1, lines: [] } };
}

/** Tells why `source` was refused in terms of its own files, with their lines, which a window could not ask for afterwards. */
export async function explainRefusal(host: PluginHost, error: unknown, source: LocalSource | undefined): Promise<unknown> {
  if (!(error instanceof ContainerError) || !source) return error;
  const copy = await readPlugin(source.path, { cacheFolder: new Home(host.home).cache, hostVersion: VERSION }).catch(() => undefined);
  const place = (position: SourcePosition): SourcePosition => {
    try {
      return copy && wasOf(copy, position.file, host) ? quote(copy, position) : position;
    } catch {
      // The refusal matters more than its lines.
      return position;
    }
  };
  return error.amend(withoutUploadFolder(mapPlaces(error.problem, place, (text) => text), source));
}
