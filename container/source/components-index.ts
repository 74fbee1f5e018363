import { dirname, join } from 'node:path';
import { ContainerError } from '../base/errors/errors';
import { isFile, isWithin, statOf } from '../base/paths';
import { parseJson } from '../base/text/json';
import { readText } from '../base/text/read-text';
import { hashText } from './cache/hash';
import { readSource } from './files/read-source';
import type { SourceFile } from './files/source-file';
import type { SourceOwner } from './files/source-owner';
import { type SourceTree } from './files/source-tree';
import type { ParameterSummary, Summary } from './summary';

export const INDEX_FILE = 'beanhost-index.json';
export const INDEX_VERSION = 1;

/** The summary of one TypeScript file, and what became of the file. */
export interface IndexEntry extends Summary {
  /** Absent if no file was written for it: it went into the bundle, or only declares types. */
  readonly output?: { readonly hash: string; readonly commonJs: boolean };
  /** The entry that each specifier stands for, since the compiled code has no tsconfig to tell. */
  readonly links: Readonly<Record<string, string>>;
  /** The names under which the bundle exports the file's declarations. */
  readonly exportedAs?: Readonly<Record<string, string>>;
}

/** `beanhost-index.json`. Entries are named by the `/`-separated path of the JavaScript that each file compiles to. */
export interface ComponentsIndex {
  readonly version: number;
  readonly files: Readonly<Record<string, IndexEntry>>;
  /** The one file that all went into, if the program was bundled. */
  readonly bundle?: string;
}

/** An index that has been read. */
export interface LoadedIndex {
  readonly path: string;
  readonly files: ReadonlyMap<string, SourceFile>;
  readonly bundle: SourceFile | undefined;
}

/** Of the text, so that a checkout with other line ends does not count as a change. */
export function hashCompiled(path: string): string {
  return hashText(readSource(path));
}

/** The format has each constructor's parameters as JSON text. */
export function formatIndex(index: ComponentsIndex): string {
  const types = new Set<unknown>(Object.values(index.files).flatMap(({ outline }) => outline.types));
  return JSON.stringify(index, function (this: unknown, key, value: unknown) {
    return key === 'parameters' && types.has(this) ? JSON.stringify(value) : value;
  });
}

/** Undoes that in place. False if a text is damaged. */
function parseParameters({ files }: ComponentsIndex): boolean {
  try {
    for (const type of Object.values(files).flatMap(({ outline }) => outline.types)) {
      if (typeof type.parameters === 'string') type.parameters = JSON.parse(type.parameters) as ParameterSummary[];
    }
    return true;
  } catch {
    return false;
  }
}

function unusable(file: string, summary: string): ContainerError {
  const fix = 'run "beanhost index" again after compiling, or delete the index.';
  return new ContainerError({ code: 'stale-index', summary, position: { file, line: 1 }, fix });
}

function isWellFormed({ version, files }: ComponentsIndex): boolean {
  const isEntry = (entry: IndexEntry | null): boolean =>
    [entry?.outline?.imports, entry?.outline?.types, entry?.detail?.types].every(Array.isArray) && entry?.links !== undefined;
  return version === INDEX_VERSION && typeof files === 'object' && files !== null && Object.values(files).every(isEntry);
}

/** Finds the index that covers a compiled file: the nearest one above it, within its package. */
export class ComponentsIndexes {
  /** A folder inside an owner is kept under that owner, and any other under the application. */
  private readonly searched = new WeakMap<SourceOwner, Set<string>>();

  constructor(private readonly tree: SourceTree) {}

  /** Throws if the file is not what was indexed. */
  entryFor(file: SourceFile): IndexEntry | undefined {
    this.search(file.folder, file.owner);
    if (!file.indexed) return undefined;
    const { entry, index } = file.indexed;
    if (!entry.output || (statOf(file.path) && entry.output.hash === hashCompiled(file.path))) return entry;
    throw unusable(index.path, `${file.path} has changed since the components index was written.`);
  }

  private search(folder: string, owner: SourceOwner): void {
    const holder = owner.contains(folder) ? owner : this.tree.application;
    const searched = this.searched.get(holder) ?? new Set();
    if (searched.has(folder)) return;
    this.searched.set(holder, searched);
    const path = join(folder, INDEX_FILE);
    if (isFile(path)) this.load(path, owner);
    else if (folder !== owner.location && folder !== dirname(folder) && !statOf(join(folder, 'package.json'))) {
      this.search(dirname(folder), owner);
    }
    searched.add(folder);
  }

  private load(path: string, owner: SourceOwner): void {
    const stored = Object(parseJson(readText(path), path)) as ComponentsIndex;
    const folder = dirname(path);
    const staysInside = (name: string): boolean => isWithin(join(folder, name), folder);
    if (!isWellFormed(stored) || !Object.keys(stored.files).every(staysInside) || !parseParameters(stored)) {
      throw unusable(path, 'The components index is damaged, or was written by another version of beanhost.');
    }
    const files = new Map(Object.keys(stored.files).map((name) => [name, this.tree.fileAt(join(folder, name), owner)]));
    const index = { path, files, bundle: stored.bundle === undefined ? undefined : files.get(stored.bundle) };
    for (const [name, file] of files) file.indexed = { entry: stored.files[name], index };
  }
}
