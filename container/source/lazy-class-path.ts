import type { ClassMetadata } from '../metadata/class-metadata';
import { MetadataReader } from '../metadata/metadata-reader';
import { onDemand } from './on-demand';
import type { ClassPath, ModuleImporter, SourceTransformer } from '../metadata/class-path';
// It has to hear of the classes that are decorated before the first scan.
import './running/decorated-classes';

/** A context's own class path. A program that only registers classes never loads the reader of source. */
export class LazyClassPath implements ClassPath {
  readonly types = new MetadataReader();
  private loaded: ClassPath | undefined;

  private get loader(): ClassPath {
    return (this.loaded ??= new (onDemand().SourceLoader)({}, this.types));
  }

  get importModule(): ModuleImporter | undefined {
    return this.loaded?.importModule;
  }

  set importModule(importer: ModuleImporter | undefined) {
    this.loader.importModule = importer;
  }

  prepare(location: string, pattern?: string): Promise<void> | undefined {
    return this.loader.prepare(location, pattern);
  }

  findClasses(location: string, pattern?: string): readonly ClassMetadata[] {
    return this.loader.findClasses(location, pattern);
  }

  withoutRunning<T>(work: () => T): T {
    return this.loaded ? this.loaded.withoutRunning(work) : work();
  }

  loadModule(file: string): unknown {
    return this.loader.loadModule(file);
  }

  addTransformer(transformer: SourceTransformer): () => void {
    return this.loader.addTransformer(transformer);
  }
}
