import type { ClassMetadata } from './class-metadata';
import type { MetadataReader } from './metadata-reader';

/** Spring's load-time weaver. A bean that implements it is added to the module loader before ordinary beans are made. */
export interface SourceTransformer {
  /** Gets a module's source before it is compiled, and returns the source to compile instead, or nothing to leave it. */
  transformSource(source: string, file: string): string | undefined;
}

/** Spring's class loader: runs each scanned module once. */
export interface ModuleLoader {
  /** The exports of the module at that absolute path. */
  loadModule(file: string): unknown;
  /** Applies to the modules that have not run yet. Returns a function that takes it away again. */
  addTransformer(transformer: SourceTransformer): () => void;
}

/** The program's own `(file) => import(file)`, for runners such as vitest whose modules Node cannot see. */
export type ModuleImporter = (file: string) => Promise<unknown>;

/** All that the container needs from source files. `SourceLoader` implements it. */
export interface ClassPath extends ModuleLoader {
  readonly types: MetadataReader;
  importModule: ModuleImporter | undefined;
  /**
   * Must be awaited before `findClasses` if it gives a promise, which it does only where modules have to be imported
   * (ES modules, or with `importModule`). Afterwards `loadClass` works synchronously for all that the location holds.
   */
  prepare(location: string, pattern?: string): Promise<void> | undefined;
  /**
   * The classes in a folder and below, or in one file: files by path in code-unit order, then classes as declared.
   * Exported ones, and others that have an annotation. `pattern` is a glob relative to the location.
   */
  findClasses(location: string, pattern?: string): readonly ClassMetadata[];
  /** @internal Meanwhile, whatever would run a module throws instead. */
  withoutRunning<T>(work: () => T): T;
}
