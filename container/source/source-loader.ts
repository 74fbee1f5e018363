import { relative, resolve, sep } from 'node:path';
import { ContainerError } from '../base/errors/errors';
import { isFile, statOf } from '../base/paths';
import type { ClassMetadata } from '../metadata/class-metadata';
import { MetadataReader } from '../metadata/metadata-reader';
import { SourceCache } from './cache/source-cache';
import { Digests } from './digests';
import { moduleNotFound, Resolver } from './files/resolver';
import { isDeclarationName, type SourceFile, type Unit } from './files/source-file';
import { SourceTree } from './files/source-tree';
import { ClassModel } from './linking/class-model';
import { Linker } from './linking/linker';
import type { ModuleImporter, SourceTransformer } from '../metadata/class-path';
import { isTypeScript } from './parsing/swc';
import { PluginReader } from './plugin-reader';
import type { PluginContents, PluginLocation, PluginSource, SourceLoaderOptions } from './plugin-source';
import { ModuleRunner } from './running/module-runner';
import { ModuleScripts } from './running/module-scripts';
import { ProgramLoader } from './running/program-loader';
import { Summaries } from './summaries';
import { isDecorated, isOffered } from './summary';

/** Reads source without running it, and runs each module when it is first needed. */
export class SourceLoader implements PluginSource {
  private readonly tree = new SourceTree();
  private readonly cache: SourceCache;
  private readonly linker: Linker;
  private readonly scripts: ModuleScripts;
  private readonly program: ProgramLoader;
  private readonly runner: ModuleRunner;
  private readonly model: ClassModel;
  private readonly plugins: PluginReader;
  /** How many plugins are still being compiled. */
  private unfinished = 0;

  constructor({ cacheDirectory, providedModules, moduleHost }: SourceLoaderOptions = {}, readonly types = new MetadataReader()) {
    this.cache = new SourceCache(cacheDirectory);
    const summaries = new Summaries(this.tree, this.cache);
    const resolver = new Resolver(this.tree, providedModules);
    this.linker = new Linker(resolver, summaries);
    this.scripts = new ModuleScripts(this.cache, summaries);
    this.program = new ProgramLoader(resolver.packages, summaries);
    this.runner = new ModuleRunner(resolver, this.scripts, this.program, moduleHost);
    this.model = new ClassModel(this.types, this.linker, this.runner, this.program);
    this.plugins = new PluginReader(this.tree, this.model, new Digests(this.cache, this.model));
  }

  get importModule(): ModuleImporter | undefined {
    return this.program.importer;
  }

  set importModule(importer: ModuleImporter | undefined) {
    this.program.importer = importer;
  }

  get compiledFiles(): readonly string[] {
    return [...this.linker.summaries.parsedFiles];
  }

  prepare(location: string, pattern?: string): Promise<void> | undefined {
    if (this.tree.pluginAt(resolve(location))) return undefined;
    const files = this.filesAt(location, pattern);
    const roots = isFile(location) ? files : files.filter((file) => this.mustBeImported(file));
    const reached = this.linker.closure(
      roots,
      ({ needed }, target) => !target.unit.plugin && (needed === 'at-load' || this.mustBeImported(target)),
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
    const file = this.linker.resolver.probe(absolute, this.unitAt(absolute), isTypeScript(absolute), false);
    if (!file) throw moduleNotFound(path, { kind: 'missing', name: undefined }, undefined);
    return this.model.runtime.run(file).exports;
  }

  addTransformer(transformer: SourceTransformer): () => void {
    this.scripts.transformers.add(transformer);
    return () => void this.scripts.transformers.delete(transformer);
  }

  addPlugin(plugin: PluginLocation): void {
    this.tree.addPlugin(plugin);
  }

  readPlugin(id: string): PluginContents {
    const unit = this.pluginNamed(id);
    const contents = this.plugins.read(unit);
    this.cache.release(unit);
    return contents;
  }

  readPluginInParallel(id: string): PluginContents | Promise<PluginContents> {
    const { summaries } = this.linker;
    const compilations: Promise<void>[] = (summaries.compilations = []);
    const contents = this.readPlugin(id);
    summaries.compilations = undefined;
    if (compilations.length === 0) return contents;
    this.unfinished++;
    return Promise.all(compilations).then(() => {
      this.unfinished--;
      return this.readPlugin(id);
    });
  }

  pluginClasses(id: string): readonly ClassMetadata[] {
    return this.plugins.classesOf(this.pluginNamed(id));
  }

  ownerOf(file: string): string | undefined {
    return (this.tree.known(file)?.unit ?? this.tree.pluginAt(file))?.id;
  }

  writeCache(): void {
    for (const writing = this.writeCacheInSteps(); !writing.next().done;);
  }

  *writeCacheInSteps(): Generator<void> {
    // A file's fault would be missing from what is stored, and so from the next start's report.
    if (this.unfinished > 0) return;
    yield* this.scripts.storeBytecode();
    yield* this.cache.write();
  }

  dispose(): void {
    this.scripts.dispose();
    this.model.runtime.dispose();
  }

  private pluginNamed(id: string): Unit {
    const unit = this.tree.plugins.get(id);
    if (!unit) throw new RangeError(`The plugin "${id}" has not been added.`);
    return unit;
  }

  private unitAt(path: string): Unit {
    return this.tree.pluginAt(path) ?? this.tree.application;
  }

  private filesAt(location: string, pattern: string | undefined): SourceFile[] {
    const asked = resolve(location);
    const unit = this.unitAt(asked);
    const found = statOf(asked) ? this.tree.canonical(asked, unit) : undefined;
    const place = found === undefined || unit.plugin ? found : this.program.placeThatRuns(found);
    const files = place === undefined ? undefined : this.tree.list(place, unit);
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
