import { isWithin } from '../../base/paths';
import type { SourceFile } from './source-file';

/** Where an owner's code is, and how others reach it. */
export interface OwnerPlace {
  /** Other owners import it by this name. */
  readonly id: string;
  /** The absolute path of its folder, or of its one file. Positions and stack traces start with it, as given. */
  readonly location: string;
  /** Its precompiled code, relative to the folder. */
  readonly entry?: string;
  /** As in a `package.json`: they say what other owners get when they import this one. */
  readonly exports?: unknown;
  readonly main?: string;
  /** The ids of the owners that it declares, optional ones too. They come before its own `node_modules`. */
  readonly dependencies?: readonly string[];
}

/** The code of one owner or, with no place, of the application. */
export class SourceOwner {
  readonly id: string | undefined;
  readonly location: string;
  /** Those whose outline has been read, or whose classes were restored without it. */
  readonly readFiles: SourceFile[] = [];
  /** The owners that import this one. */
  importers: Set<SourceOwner> | undefined;
  /** What its files have asked for by a name that was no owner's. An owner of that name might give them something else. */
  readonly askedNames = new Set<string>();
  /** What it has imported by a name that both an owner and one of its packages have, and which of them it got. */
  ambiguousNames: Map<string, 'owner' | 'package'> | undefined;
  /** The files that its code has imported as text or bytes. */
  readonly importedContents = new Set<string>();
  private imported: Set<SourceOwner> | undefined;

  constructor(readonly place: OwnerPlace | undefined) {
    this.id = place?.id;
    this.location = place?.location ?? '';
  }

  noteImportOf(other: SourceOwner): void {
    (this.imported ??= new Set()).add(other);
    (other.importers ??= new Set()).add(this);
  }

  /** No longer counts among the importers of others. */
  detach(): void {
    for (const other of this.imported ?? []) other.importers?.delete(this);
  }

  contains(path: string): boolean {
    return this.place !== undefined && isWithin(path, this.location);
  }
}
