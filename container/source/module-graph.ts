import type { Problem } from '../base/errors/problem';
import type { ClassMetadata } from '../metadata/class-metadata';
import type { SourceCache, Stamp } from './cache/source-cache';
import type { Target } from './files/resolver';
import type { SourceFile } from './files/source-file';
import type { SourceOwner } from './files/source-owner';
import type { SourceTree } from './files/source-tree';
import { tsconfigsOf, type TsconfigRecord } from './files/tsconfigs';
import type { ClassModel } from './linking/class-model';
import { SourceClass } from './linking/source-class';
import type { Outline, TypeShape } from './summary';
import { tsconfigWarnings } from './tsconfig-warnings';

/** A loader's files, as code that reads whole owners sees them: what they say, what they import, and which classes they hold. */
export class ModuleGraph {
  constructor(private readonly tree: SourceTree, private readonly model: ClassModel, private readonly cache: SourceCache) {}

  ownerNamed(id: string): SourceOwner | undefined {
    return this.tree.owners.get(id);
  }

  /** The files that a scan of a folder, or of one file, covers. Nothing if there is no such place. */
  list(location: string, owner: SourceOwner): SourceFile[] | undefined {
    return this.tree.list(location, owner);
  }

  /** The file that a path stands for, with or without its extension, taken as the owner's precompiled entry. */
  openEntry(path: string, owner: SourceOwner): SourceFile | undefined {
    const file = this.model.linker.resolver.probe(path, owner, false, false);
    if (file) file.isEntry = true;
    return file;
  }

  /** What another owner gets when it imports this one. */
  exportedBy(owner: SourceOwner): SourceFile | undefined {
    return this.model.linker.resolver.entryOf(owner);
  }

  /** Never throws: a file that cannot be read has an outline that says why. */
  outlineOf(file: SourceFile): Outline {
    return this.model.linker.summaries.outlineOf(file);
  }

  /** Where the file does not mean here what its tsconfig makes it mean. */
  warningsOf(file: SourceFile): Problem[] {
    return tsconfigWarnings(file, this.model.linker);
  }

  /** Why some of the tsconfig files that cover the owner's files could not be read. */
  tsconfigFaultsOf(owner: SourceOwner): readonly Problem[] {
    return tsconfigsOf(owner).faults;
  }

  /** What the owner's files were read with. Nothing while an edit of a tsconfig could still go unnoticed. */
  recordTsconfigs(owner: SourceOwner): TsconfigRecord | undefined {
    return tsconfigsOf(owner).toRecord();
  }

  /** False if the record no longer holds. */
  restoreTsconfigs(owner: SourceOwner, record: TsconfigRecord): boolean {
    return tsconfigsOf(owner).restore(record);
  }

  resolve(from: SourceFile, specifier: string): Target {
    return this.model.linker.resolver.resolve(from, specifier);
  }

  /** The listed file that a specifier names, if no other file could ever take its place. */
  neighbourOf(from: SourceFile, specifier: string): SourceFile | undefined {
    return this.model.linker.resolver.neighbourOf(from, specifier);
  }

  /** The given files, and all of the same owner that run when those do. */
  loadedWith(files: Iterable<SourceFile>, owner: SourceOwner): Set<SourceFile> {
    return this.model.linker.closure(files, ({ needed }, target) => needed === 'at-load' && target.owner === owner);
  }

  /** Whether only running the file can tell which classes it holds. */
  isReflected(file: SourceFile): boolean {
    return this.model.linker.isReflected(file);
  }

  run(file: SourceFile): void {
    this.model.runtime.run(file);
  }

  /** The classes that a scan finds in these files. Runs those that are reflected on. */
  scan(files: Iterable<SourceFile>): ClassMetadata[] {
    return this.model.scan(files);
  }

  /** Has the files that `read` meets compiled on other threads. Their outlines lack the compiler's verdict until the promises settle. */
  compileInBackground<T>(read: () => T): { result: T; compilations: Promise<void>[] } {
    const { summaries } = this.model.linker;
    const compilations: Promise<void>[] = (summaries.compilations = []);
    try {
      return { result: read(), compilations };
    } finally {
      summaries.compilations = undefined;
    }
  }

  /** Has those of the owner's files read again when they are next asked for. None may have run, or hold a class that is in use. */
  forgetText(owner: SourceOwner, paths: readonly string[]): void {
    for (const file of owner.readFiles.filter(({ path }) => paths.includes(path))) {
      owner.readFiles.splice(owner.readFiles.indexOf(file), 1);
      file.outline = file.detail = file.classes = undefined;
      file.isDigested = false;
    }
  }

  /** Frees what was needed only while the owner's files were being read. */
  finishReading(owner: SourceOwner): void {
    this.cache.release(owner);
  }

  /** The stamp under which the cache will hold the file's final outline, if it will. */
  stampOf(file: SourceFile): Stamp | undefined {
    if (this.cache.directory === undefined || this.model.linker.summaries.isCompiling(file)) return undefined;
    return this.cache.recordOf(file)?.stamp;
  }

  /** The bytes that were stored for the owner under that tag. */
  digestOf(owner: SourceOwner, tag: string): Buffer | undefined {
    return this.cache.digestOf(owner, tag);
  }

  setDigest(owner: SourceOwner, tag: string, digest: Buffer): void {
    this.cache.setDigest(owner, tag, digest);
  }

  /** Gives a file its classes without reading its outline. The caller knows that it has no fault, and the stamp that `stampOf` gave. */
  restore(file: SourceFile, names: readonly string[], shapeAt: (index: number) => TypeShape): void {
    file.isDigested = true;
    file.classes = names.map((name, index) => new SourceClass(this.model, file, index, name, shapeAt(index)));
  }
}
