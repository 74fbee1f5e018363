import { relative, resolve, sep } from 'node:path';
import { ContainerError } from '../base/errors/errors';
import { isFile, statOf } from '../base/paths';
import type { ClassMetadata } from '../metadata/class-metadata';
import { MetadataReader } from '../metadata/metadata-reader';
import { SourceCache } from './cache/source-cache';
import { ConstEnums } from './erased/const-enums';
import { DesignValues } from './erased/design-values';
import { moduleNotFound, Resolver } from './files/resolver';
import { isDeclarationName, type SourceFile } from './files/source-file';
import type { OwnerPlace, SourceOwner } from './files/source-owner';
import { SourceTree } from './files/source-tree';
import { ClassModel } from './linking/class-model';
import { Linker } from './linking/linker';
import type { ClassPath, ModuleImporter, SourceTransformer } from '../metadata/class-path';
import { ModuleGraph } from './module-graph';
import { isTypeScript } from './parsing/swc';
import { KeptLibraries } from './running/kept-libraries';
import type { ModuleHost } from './running/module-host';
import { ModuleRunner } from './running/module-runner';
import { ModuleScripts } from './running/module-scripts';
import { ProgramLoader } from './running/program-loader';
import { Summaries } from './summaries';
import { isDecorated, isOffered } from './summary';

/** The options of `new SourceLoader(options)`. One loader serves one context; a reload makes a new one. */
export interface SourceLoaderOptions {
  /** Where metadata and compiled code are kept between starts. It is made on first write. Without it nothing is kept. */
  readonly cacheDirectory?: string;
  /**
   * Modules that every owner gets by name, beside `beanhost`: an exports object, or the absolute path of a source file.
   * A file is read statically, so its interfaces count as types, and belongs to the application: it is evaluated once, by
   * Node if Node can load it. If it is an ES module, await `prepare(file)` first.
   */
  readonly providedModules?: Readonly<Record<string, object | string>>;
  readonly moduleHost?: ModuleHost;
}

/** Reads source without running it, and runs each module when it is first needed. */
export class SourceLoader implements ClassPath {
  protected readonly graph: ModuleGraph;
  private readonly tree = new SourceTree();
  private readonly cache: SourceCache;
  private readonly linker: Linker;
  private readonly libraries = new KeptLibraries();
  private readonly scripts: ModuleScripts;
  private readonly program: ProgramLoader;
  private readonly runner: ModuleRunner;
  private readonly model: ClassModel;

  constructor({ cacheDirectory, providedModules, moduleHost }: SourceLoaderOptions = {}, readonly types = new MetadataReader()) {
    this.cache = new SourceCache(cacheDirectory);
    const summaries = new Summaries(this.tree, this.cache);
    const resolver = new Resolver(this.tree, providedModules, this.cache);
    this.linker = new Linker(resolver, summaries);
    this.scripts = new ModuleScripts(this.tree, this.cache, summaries, this.libraries, resolver.formats);
    this.program = new ProgramLoader(resolver.formats, summaries);
    this.runner = new ModuleRunner(this.tree, resolver, this.scripts, this.program, moduleHost);
    this.model = new ClassModel(this.types, this.linker, this.runner, this.program);
    this.runner.erased = { designs: new DesignValues(this.model), enums: new ConstEnums(this.model, this.tree) };
    this.graph = new ModuleGraph(this.tree, this.model, this.cache);
  }

  get importModule(): ModuleImporter | undefined {
    return this.program.importer;
  }

  set importModule(importer: ModuleImporter | undefined) {
    this.program.importer = importer;
  }

  /** The files that this loader had to parse or compile, because the cache did not have them. */
  get compiledFiles(): readonly string[] {
    return [...this.linker.summaries.parsedFiles];
  }

  prepare(location: string, pattern?: string): Promise<void> | undefined {
    if (this.tree.ownerAt(resolve(location))) return undefined;
    const files = this.filesAt(location, pattern);
    const roots = isFile(location) ? files : files.filter((file) => this.mustBeImported(file));
    const reached = this.linker.closure(
      roots,
      ({ needed }, target) => !target.owner.place && (needed === 'at-load' || this.mustBeImported(target)),
    );
    const modules = [...reached].filter(({ path, indexed }) => (indexed ? indexed.entry.output : !isDeclarationName(path)));
    const waiting = modules.filter((file) => this.program.routeOf(file) === 'import' && !this.runner.peek(file));
    return waiting.length ? this.importAll(waiting) : undefined;
  }

  findClasses(location: string, pattern?: string): readonly ClassMetadata[] {
    return this.model.scan(this.filesAt(location, pattern));
  }

  loadModule(path: string): unknown {
    const absolute = resolve(path);
    const file = this.linker.resolver.probe(absolute, this.ownerOrApplicationAt(absolute), isTypeScript(absolute), false);
    if (!file) throw moduleNotFound(path, { kind: 'missing', name: undefined }, undefined);
    return this.model.runtime.run(file).exports;
  }

  addTransformer(transformer: SourceTransformer): () => void {
    this.scripts.transformers.add(transformer);
    return () => void this.scripts.transformers.delete(transformer);
  }

  /** @internal Whatever in `work` would run a module throws instead. */
  withoutRunning<T>(work: () => T): T {
    this.runner.isSealed = true;
    try {
      return work();
    } finally {
      this.runner.isSealed = false;
    }
  }

  /** The owner that a file belongs to, as for a frame of a stack trace. */
  ownerOf(file: string): string | undefined {
    return (this.tree.known(file)?.owner ?? this.tree.ownerAt(file))?.id;
  }

  /** Stores what is new, and does nothing if nothing is. Call it after start and before `dispose`. Never throws. */
  writeCache(): void {
    for (const writing = this.writeCacheInSteps(); !writing.next().done;);
  }

  /** The same, with other work allowed between the steps. */
  *writeCacheInSteps(): Generator<void> {
    this.libraries.keepOnly((location) => this.tree.ownerAt(location)?.location === location);
    yield* this.scripts.storeBytecode();
    yield* this.cache.write();
  }

  /** Lets go of every module. */
  dispose(): void {
    this.scripts.dispose();
    this.runner.dispose();
    this.libraries.keepOnly(() => false);
    this.model.runtime.dispose();
  }

  protected addOwner(place: OwnerPlace): SourceOwner {
    return this.tree.addOwner(place);
  }

  /** Lets go of the owner's files and modules, in time that depends on them alone. The tables that are not told hold them weakly. */
  protected removeOwner(owner: SourceOwner): void {
    this.scripts.forgetOwner(owner);
    for (const file of this.tree.removeOwner(owner)) {
      this.scripts.forget(file);
      this.model.foreign.forget(file);
      this.linker.summaries.parsedFiles.delete(file.path);
    }
    this.runner.forget(owner);
    this.model.runtime.forgetStrays();
    this.cache.forget(owner);
    this.libraries.review(owner.location);
  }

  private ownerOrApplicationAt(path: string): SourceOwner {
    return this.tree.ownerAt(path) ?? this.tree.application;
  }

  private filesAt(location: string, pattern: string | undefined): SourceFile[] {
    const asked = resolve(location);
    const owner = this.ownerOrApplicationAt(asked);
    const found = statOf(asked) ? this.tree.canonical(asked, owner) : undefined;
    const place = found === undefined || owner.place ? found : this.program.placeThatRuns(found);
    const files = place === undefined ? undefined : this.tree.list(place, owner);
    if (place === undefined || !files) {
      throw new ContainerError({
        code: 'source-not-found',
        summary: `There is no folder or source file to scan at ${asked}.`,
        fix: 'correct the path.',
      });
    }
    if (pattern === undefined) return files;
    const matches = (require('picomatch') as typeof import('picomatch'))(pattern);
    return files.filter(({ path, folder }) => matches(relative(path === place ? folder : place, path).replaceAll(sep, '/')));
  }

  /** Whether a class of the file may be asked for later, when it is too late for `import`. */
  private mustBeImported(file: SourceFile): boolean {
    const outline = this.linker.summaries.outlineOf(file);
    if (this.linker.isReflected(file) || outline.types.some(isDecorated) || file.indexed?.index.bundle === file) return true;
    return !this.program.canRequire(file) && outline.types.some((type) => isOffered(type, outline));
  }

  private async importAll(files: readonly SourceFile[]): Promise<void> {
    for (const file of files) await this.runner.import(file);
  }
}
