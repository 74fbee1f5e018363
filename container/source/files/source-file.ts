import { sep } from 'node:path';
import type { SourcePosition } from '../../base/errors/problem';
import type { Class } from '../../metadata/types';
import type { IndexEntry, LoadedIndex } from '../components-index';
import type { SourceClass } from '../linking/source-class';
import type { LinkedModule } from '../running/linked-packages';
import type { Detail, Outline } from '../summary';
import type { SourceOwner } from './source-owner';

const SOURCE_EXTENSION = /\.(?:[cm]?[jt]s|[jt]sx)$/i;

export function isSourceName(name: string): boolean {
  return SOURCE_EXTENSION.test(name);
}

export function isDeclarationName(name: string): boolean {
  return /\.d\.[cm]?ts$/i.test(name);
}

/** A module that has run, or is running. */
export interface ModuleState {
  exports: unknown;
  loaded: boolean;
  /** Set if it threw. An ES module is not run again. */
  failure?: { thrown: unknown } | undefined;
  /** Set while it, or a module that it imports, awaits at that place. `ended` never rejects. */
  pending?: { readonly position: SourcePosition; readonly ended: Promise<void> } | undefined;
  /** Its top-level classes and annotations by their local names, where we compiled it. */
  locals?: Record<string, unknown> | undefined;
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
  /** It is its owner's precompiled entry. */
  isEntry = false;
  /** It is known to be unchanged and free of faults, and was given its classes without its outline being read. */
  isDigested = false;
  /** Code has deleted it from `require.cache`, most likely to get its new text. */
  mayHaveChanged = false;
  /** Set for a package's file that runs from an image. */
  linked: LinkedModule | undefined = undefined;
  /** For a package's file: what it has asked for outside its image, with the path of what a relative specifier has led to. */
  requests: Map<string, string | undefined> | undefined = undefined;

  /** A library's files are run and never read statically. */
  constructor(readonly path: string, public owner: SourceOwner, public isLibrary: boolean) {}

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

  /** Its path within its owner, or the whole path if it lies outside. */
  get name(): string {
    return this.owner.contains(this.path) ? this.path.slice(this.owner.location.length + 1) : this.path;
  }

  get folder(): string {
    return this.path.slice(0, this.path.lastIndexOf(sep));
  }
}
