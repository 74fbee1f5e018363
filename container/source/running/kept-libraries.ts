import { statOf } from '../../base/paths';
import { hashBytes } from '../cache/hash';
import { hasStamp, settledStampOf, type Stamp } from '../cache/source-cache';
import { readBytes } from '../files/read-source';
import type { SourceFile } from '../files/source-file';
import type { ModuleForm } from './module-wrapper';

/** It holds no module. */
export interface ModuleScript {
  /** Gives the module's body or, if it `takesGlobals`, a function from `ModuleGlobals` to that. */
  make(): unknown;
  readonly text: string;
  readonly takesGlobals: boolean;
  readonly form: ModuleForm;
  /** What it was made from. */
  readonly tag: string;
  /** Whether it is compiled code, whose places have to be mapped back to the source. */
  readonly isMapped: boolean;
}

export interface Kept<T> {
  readonly stamp: Stamp | undefined;
  readonly hash: string;
  readonly made: T;
}

/** What was made of the files of owners' packages, so that they can run again without being read or compiled again. */
export class KeptLibraries {
  /** By the owner's location, so that they serve the next owner there, and by path. */
  private readonly byLocation = new Map<string, Map<string, Kept<unknown>>>();
  private readonly used = new WeakSet<Kept<unknown>>();

  /** `make` is called unless the file is as it was. It has to give the same kind of thing for one path each time. */
  of<T extends ModuleScript | string>({ owner, path }: SourceFile, make: (bytes: Buffer, hash: string) => T): Kept<T> {
    const files = this.byLocation.get(owner.location) ?? new Map<string, Kept<unknown>>();
    let kept = files.get(path) as Kept<T> | undefined;
    const stats = owner.place && statOf(path);
    if (!kept || !stats || !hasStamp(kept, stats)) {
      // Taken before the read, so that an edit in between shows as a change next time.
      const stamp = stats && settledStampOf(stats);
      const bytes = readBytes(path);
      const hash = hashBytes(bytes);
      kept = { stamp, hash, made: kept?.hash === hash ? kept.made : make(bytes, hash) };
    }
    // The application's modules never run again.
    if (owner.place) this.byLocation.set(owner.location, files.set(path, kept));
    this.used.add(kept);
    return kept;
  }

  /** The owner there has gone, perhaps to come again. What it did not run is kept only while it is unchanged, as a lazy one may yet. */
  review(location: string): void {
    const files = this.byLocation.get(location);
    for (const [path, kept] of files ?? []) {
      if (this.used.delete(kept)) continue;
      const stats = statOf(path);
      if (!stats || !hasStamp(kept, stats)) files!.delete(path);
    }
  }

  keepOnly(isInUse: (location: string) => boolean): void {
    for (const location of this.byLocation.keys()) if (!isInUse(location)) this.byLocation.delete(location);
  }
}
