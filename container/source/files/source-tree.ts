import { readdirSync, realpathSync, type Dirent } from 'node:fs';
import { dirname, sep } from 'node:path';
import { ContainerError } from '../../errors/errors';
import { describeThrown } from '../../errors/thrown';
import { isFile, isWithin, statOf } from '../../files/paths';
import type { PluginLocation } from '../plugin-source';
import { isSourceName, SourceFile, Unit } from './source-file';

const SKIPPED_FOLDERS = new Set(['node_modules', 'test', 'tests', '__tests__', '__mocks__', '__MACOSX']);
const SKIPPED_FILES = /\.(?:d|test|spec)\.[cm]?[jt]sx?$/i;
const MAX_SCANNED_FILES = 20_000;

interface Listing {
  readonly unit: Unit;
  /** Each path as it is reached, and the file that it is. They differ behind a link. */
  readonly found: [reached: string, file: SourceFile][];
  readonly visited: Set<string>;
  readonly links: [reached: string, path: string][];
}

/** All units and their files. */
export class SourceTree {
  readonly application = new Unit(undefined);
  readonly plugins = new Map<string, Unit>();
  private readonly byLocation = new Map<string, Unit>();
  private readonly files = new Map<string, SourceFile>();
  private readonly realLocations = new Map<Unit, string>();

  addPlugin(plugin: PluginLocation): void {
    const unit = new Unit(plugin);
    this.plugins.set(plugin.id, unit);
    this.byLocation.set(plugin.location, unit);
  }

  known(path: string): SourceFile | undefined {
    return this.files.get(path);
  }

  /** The plugin whose folder holds the path. */
  pluginAt(path: string): Unit | undefined {
    for (let place = path, before = ''; place !== before; before = place, place = dirname(place)) {
      const unit = this.byLocation.get(place);
      if (unit) return unit;
    }
    return undefined;
  }

  /** One spelling for each file, whatever links and letter case lead to it. Inside a plugin it starts with the plugin's location. */
  canonical(path: string, unit: Unit): string {
    const real = realpathSync.native(path);
    const holder = unit.contains(path) ? unit : this.pluginAt(path);
    if (!holder) return real;
    let realLocation = this.realLocations.get(holder);
    if (realLocation === undefined) this.realLocations.set(holder, (realLocation = realpathSync.native(holder.location)));
    return isWithin(real, realLocation) ? holder.location + real.slice(realLocation.length) : real;
  }

  /** `path` must be canonical. A file outside every plugin belongs to whoever first asks for it. */
  fileAt(path: string, asker: Unit, isLibrary = false): SourceFile {
    let file = this.files.get(path);
    if (!file) {
      const unit = asker.contains(path) ? asker : (this.pluginAt(path) ?? asker);
      this.files.set(path, (file = new SourceFile(path, unit, isLibrary)));
    }
    file.isLibrary &&= isLibrary;
    return file;
  }

  /** The source files that a scan of a folder, or of one file, covers, by path. Nothing if there is no such place. */
  list(location: string, unit: Unit): SourceFile[] | undefined {
    const listing: Listing = { unit, found: [], visited: new Set(), links: [] };
    if (!this.listFolder(location, location, listing)) {
      return isSourceName(location) && isFile(location) ? [this.fileAt(location, unit)] : undefined;
    }
    // Links come last, so that what is also there under its own name is found under that name.
    for (const [reached, path] of listing.links) this.listLink(reached, path, listing);
    const files = listing.found.sort(([a], [b]) => (a < b ? -1 : 1)).map(([, file]) => file);
    return listing.links.length ? [...new Set(files)] : files;
  }

  private listFolder(reached: string, folder: string, listing: Listing): boolean {
    const entries = readFolder(folder);
    if (!entries) return false;
    listing.visited.add(folder);
    for (const entry of entries) {
      const { name } = entry;
      if (name[0] === '.' || SKIPPED_FOLDERS.has(name)) continue;
      const path = folder + sep + name;
      // With `/` on every system, so that the order is the same.
      const step = sep === '/' && reached === folder ? path : `${reached}/${name}`;
      if (entry.isFile()) {
        if (isScanned(name) && !isCompiledTwin(name, entries)) listing.found.push([step, this.fileAt(path, listing.unit)]);
      } else if (entry.isDirectory()) {
        if (!listing.visited.has(path)) this.listFolder(step, path, listing);
      } else if (entry.isSymbolicLink()) {
        listing.links.push([step, path]);
      }
      if (listing.found.length > MAX_SCANNED_FILES) throw tooManyFiles(folder);
    }
    return true;
  }

  private listLink(reached: string, link: string, listing: Listing): void {
    const stats = statOf(link);
    if (!stats) return;
    const path = this.canonical(link, listing.unit);
    if (stats.isFile() && isScanned(link)) listing.found.push([reached, this.fileAt(path, listing.unit)]);
    // A link to a folder above it is a loop, and would bring in the plugin's neighbours too.
    const isLoop = isWithin(realpathSync.native(dirname(link)), realpathSync.native(link));
    if (stats.isDirectory() && !isLoop && !listing.visited.has(path)) this.listFolder(reached, path, listing);
  }
}

function isScanned(name: string): boolean {
  return isSourceName(name) && !SKIPPED_FILES.test(name);
}

/** What a compiler wrote next to its source would give every bean twice. */
function isCompiledTwin(name: string, entries: readonly Dirent[]): boolean {
  if (!name.endsWith('js')) return false;
  const source = `${name.slice(0, -2)}ts`;
  return entries.some((entry) => entry.name === source);
}

function readFolder(folder: string): Dirent[] | undefined {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'ELOOP'].includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw unreadable(folder, error);
  }
}

export function unreadable(path: string, cause: unknown): ContainerError {
  return new ContainerError({
    code: 'unreadable-file',
    summary: `${path} cannot be read: ${describeThrown(cause)}.`,
    fix: 'check that it exists and that you may read it.',
  }, { cause });
}

function tooManyFiles(folder: string): ContainerError {
  return new ContainerError({
    code: 'too-many-sources',
    summary: `The scan passed the limit of ${MAX_SCANNED_FILES} source files in ${folder}.`,
    fix: 'scan only the folders that hold beans; in a plugin, list them in "beanhost.scan".',
  });
}
