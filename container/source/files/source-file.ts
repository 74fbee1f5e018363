import { sep } from 'node:path';
import { isWithin } from '../../base/paths';
import type { Class } from '../../metadata/types';
import type { IndexEntry, LoadedIndex } from '../components-index';
import type { SourceClass } from '../linking/source-class';
import type { PluginLocation } from '../plugin-source';
import type { Detail, Outline } from '../summary';

const SOURCE_EXTENSION = /\.(?:[cm]?[jt]s|[jt]sx)$/i;

export function isSourceName(name: string): boolean {
  return SOURCE_EXTENSION.test(name);
}

export function isDeclarationName(name: string): boolean {
  return /\.d\.[cm]?ts$/i.test(name);
}

/** The code of one plugin or, with no plugin, of the application. */
export class Unit {
  readonly id: string | undefined;
  readonly location: string;
  /** Those whose outline or digest has been read. */
  readonly readFiles: SourceFile[] = [];
  /** The plugins that import this one. */
  importers: Set<Unit> | undefined;

  constructor(readonly plugin: PluginLocation | undefined) {
    this.id = plugin?.id;
    this.location = plugin?.location ?? '';
  }

  contains(path: string): boolean {
    return this.plugin !== undefined && isWithin(path, this.location);
  }
}

/** A module that has run, or is running. */
export interface ModuleState {
  exports: unknown;
  loaded: boolean;
  /** Set if it threw. It is not run again. */
  failure?: { thrown: unknown };
  /** Its top-level classes and annotations by their local names, where we compiled it. */
  locals?: Record<string, unknown>;
  /** The classes that were decorated while we ran it. Absent if another loader did. */
  decorated?: Class[];
}

/** One file, and all that has been learnt about it so far. There is one for each path. */
export class SourceFile {
  /** Of the content that the outline was read from. */
  hash = '';
  outline: Outline | undefined = undefined;
  detail: Detail | undefined = undefined;
  /** In the order of `outline.types`. */
  classes: SourceClass[] | undefined = undefined;
  module: ModuleState | undefined = undefined;
  /** Set if its summary comes from a components index, and so describes the TypeScript that it was compiled from. */
  indexed: { readonly entry: IndexEntry; readonly index: LoadedIndex } | undefined = undefined;
  /** It is a plugin's `beanhost.entry`. */
  isEntry = false;
  /** Its plugin's digest has shown it to be unchanged and free of faults, and has given its classes. */
  isDigested = false;

  /** A library's files are run and never read statically. */
  constructor(readonly path: string, readonly unit: Unit, public isLibrary: boolean) {}

  get kind(): 'file' {
    return 'file';
  }

  /** The file whose module holds this one's code: itself, or the bundle that it went into. */
  get holder(): SourceFile {
    return this.indexed?.index.bundle ?? this;
  }

  /** The files whose code this one holds. */
  get parts(): readonly SourceFile[] {
    return this.indexed?.index.bundle === this ? [...this.indexed.index.files.values()] : [this];
  }

  get folder(): string {
    return this.path.slice(0, this.path.lastIndexOf(sep));
  }
}
