import { readdirSync, realpathSync, type Dirent } from 'node:fs';
import { dirname, sep } from 'node:path';
import { ContainerError } from '../../base/errors/errors';
import { describeThrown } from '../../base/errors/thrown';
import { isFile, isWithin, statOf } from '../../base/paths';
import { isSourceName, SourceFile } from './source-file';
import { SourceOwner, type OwnerPlace } from './source-owner';

const SKIPPED_FOLDERS = new Set(['node_modules', 'test', 'tests', '__tests__', '__mocks__', '__MACOSX']);
const SKIPPED_FILES = /\.(?:d|test|spec)\.[cm]?[jt]sx?$/i;
const MAX_SCANNED_FILES = 20_000;

interface Listing {
  readonly owner: SourceOwner;
  /** Each file's path as it is reached. */
  readonly found: string[];
  /** The canonical paths, where they differ from that: behind a link, and on Windows. */
  readonly paths: Map<string, string>;
  readonly visited: Set<string>;
  readonly links: [reached: string, path: string][];
}

/** All owners and their files. */
export class SourceTree {
  readonly application = new SourceOwner(undefined);
  readonly owners = new Map<string, SourceOwner>();
  private readonly byLocation = new Map<string, SourceOwner>();
  private readonly files = new Map<string, SourceFile>();
  /** Each owner's first listing, which goes into `files` only once a path in it is asked for. For most lazy owners none is. */
  private readonly unindexed = new Map<SourceOwner, readonly SourceFile[]>();
  private readonly filesByOwner = new Map<SourceOwner, SourceFile[]>();
  private readonly realLocations = new Map<SourceOwner, string>();
  /** The folders that owners lie in, which are few. */
  private readonly parents = new Set<string>();
  private isNested: boolean | undefined;

  addOwner(place: OwnerPlace): SourceOwner {
    const owner = new SourceOwner(place);
    this.owners.set(place.id, owner);
    this.byLocation.set(place.location, owner);
    this.parents.add(dirname(place.location));
    this.isNested = undefined;
    return owner;
  }

  /** Returns the files that are gone. A library that lies outside the owner may serve others too, and passes to the application. */
  removeOwner(owner: SourceOwner): SourceFile[] {
    const gone: SourceFile[] = [];
    for (const file of this.filesByOwner.get(owner) ?? []) {
      if (file.isLibrary && !owner.contains(file.path)) {
        file.owner = this.application;
      } else {
        this.files.delete(file.path);
        gone.push(file);
      }
    }
    this.owners.delete(owner.id!);
    if (this.byLocation.get(owner.location) === owner) this.byLocation.delete(owner.location);
    for (const table of [this.filesByOwner, this.unindexed, this.realLocations]) table.delete(owner);
    owner.detach();
    return gone;
  }

  isPresent(owner: SourceOwner): boolean {
    return !owner.place || this.owners.get(owner.id!) === owner;
  }

  /** `likely` is the owner that the file probably belongs to. */
  known(path: string, likely?: SourceOwner): SourceFile | undefined {
    if (likely) this.index(likely);
    const file = this.files.get(path);
    if (file || this.unindexed.size === 0) return file;
    const holder = this.ownerAt(path);
    if (holder) this.index(holder);
    return this.files.get(path);
  }

  private index(owner: SourceOwner): void {
    const files = this.unindexed.get(owner);
    if (!files) return;
    this.unindexed.delete(owner);
    for (const file of files) this.files.set(file.path, file);
  }

  /** The owner whose folder holds the path. */
  ownerAt(path: string): SourceOwner | undefined {
    for (let place = path, before = ''; place !== before; before = place, place = dirname(place)) {
      const owner = this.byLocation.get(place);
      if (owner) return owner;
    }
    return undefined;
  }

  /** Then two owners may list one file. */
  private hasNestedOwners(): boolean {
    return (this.isNested ??= [...this.parents].some((folder) => this.ownerAt(folder)));
  }

  /** One spelling for each file, whatever links and letter case lead to it. Inside an owner it starts with the owner's location. */
  canonical(path: string, owner: SourceOwner): string {
    const real = realpathSync.native(path);
    const holder = owner.contains(path) ? owner : this.ownerAt(path);
    if (!holder) return real;
    let realLocation = this.realLocations.get(holder);
    if (realLocation === undefined) this.realLocations.set(holder, (realLocation = realpathSync.native(holder.location)));
    return isWithin(real, realLocation) ? holder.location + real.slice(realLocation.length) : real;
  }

  /** `path` must be canonical. A file outside every owner belongs to whoever first asks for it. */
  fileAt(path: string, asker: SourceOwner, isLibrary = false): SourceFile {
    let file = this.known(path, asker);
    if (!file) {
      const owner = asker.contains(path) ? asker : (this.ownerAt(path) ?? asker);
      this.files.set(path, (file = new SourceFile(path, owner, isLibrary)));
      const files = this.filesByOwner.get(owner);
      if (files) files.push(file);
      else this.filesByOwner.set(owner, [file]);
    }
    file.isLibrary &&= isLibrary;
    return file;
  }

  /** As `fileAt`, for the many files of one of the owner's packages. */
  librariesAt(paths: readonly string[], owner: SourceOwner): SourceFile[] {
    this.index(owner);
    if (!this.filesByOwner.has(owner)) this.filesByOwner.set(owner, []);
    const own = this.filesByOwner.get(owner)!;
    return paths.map((path) => {
      let file = this.files.get(path);
      if (!file) this.files.set(path, (file = own[own.length] = new SourceFile(path, owner, true)));
      return file;
    });
  }

  /** The source files that a scan of a folder, or of one file, covers, by path. Nothing if there is no such place. */
  list(location: string, owner: SourceOwner): SourceFile[] | undefined {
    const listing: Listing = { owner, found: [], paths: new Map(), visited: new Set(), links: [] };
    if (!this.listFolder(location, location, listing)) {
      return isSourceName(location) && isFile(location) ? [this.fileAt(location, owner)] : undefined;
    }
    // Links come last, so that what is also there under its own name is found under that name.
    for (const [reached, path] of listing.links) this.listLink(reached, path, listing);
    const found = isSorted(listing.found) ? listing.found : listing.found.sort();
    const paths = listing.paths.size === 0 ? found : found.map((reached) => listing.paths.get(reached) ?? reached);
    const areAllNew = listing.links.length === 0 && !this.filesByOwner.has(owner) && owner.contains(location) && !this.hasNestedOwners();
    if (areAllNew) {
      const first = paths.map((path) => new SourceFile(path, owner, false));
      this.filesByOwner.set(owner, first.slice());
      this.unindexed.set(owner, first);
      return first;
    }
    const files = paths.map((path) => this.fileAt(path, owner));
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
        if (isScanned(name) && !isCompiledTwin(name, entries)) add(listing, step, path);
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
    const path = this.canonical(link, listing.owner);
    if (stats.isFile() && isScanned(link)) add(listing, reached, path);
    // A link to a folder above it is a loop, and would bring in the owner's neighbours too.
    const isLoop = isWithin(realpathSync.native(dirname(link)), realpathSync.native(link));
    if (stats.isDirectory() && !isLoop && !listing.visited.has(path)) this.listFolder(reached, path, listing);
  }
}

function add({ found, paths }: Listing, reached: string, path: string): void {
  found.push(reached);
  if (reached !== path) paths.set(reached, path);
}

/** Most systems list a folder in order. */
const isSorted = (paths: readonly string[]): boolean => paths.every((path, at) => at === 0 || paths[at - 1] < path);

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
