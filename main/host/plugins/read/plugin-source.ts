// For its side effect: it is what plugins get when they import `beanhost`.
import '../../../../container';
import type { ClassMetadata } from '../../../../container';
import { SourceLoader, type SourceLoaderOptions } from '../../../../container/hosting';
import { Digests } from './digests';
import type { PluginContents, PluginLocation } from './plugin-contents';
import { PluginReader } from './plugin-reader';

/** The class path of a host: the container's loader, with each plugin as an owner. The methods are in the order of their use. */
export class PluginSource extends SourceLoader {
  private readonly digests = new Digests(this.graph);
  private readonly readers = new Map<string, PluginReader>();
  /** The plugins that are still being compiled. */
  private readonly unfinished = new Set<string>();

  constructor(private readonly options?: SourceLoaderOptions) {
    super(options);
  }

  /** Touches no file. Add every plugin that may be imported, disabled ones too, before reading any. */
  addPlugin(plugin: PluginLocation): void {
    this.readers.set(plugin.id, new PluginReader(plugin, this.addOwner(plugin), this.graph, this.digests));
  }

  hasPlugin(id: string): boolean {
    return this.readers.has(id);
  }

  /** These plugins, and all whose code has asked for one of them, directly or not. It need not have been there then. */
  withImporters(ids: Iterable<string>): Set<string> {
    const found = new Set(ids);
    const absent = [...found].filter((id) => !this.readers.has(id));
    for (const [id, { owner }] of absent.length > 0 ? this.readers : []) {
      if (absent.some((name) => owner.askedNames.has(name))) found.add(id);
    }
    for (const id of found) {
      for (const importer of this.readers.get(id)?.owner.importers ?? []) if (importer.id !== undefined) found.add(importer.id);
    }
    return found;
  }

  /** Reads the plugin's files, or their cached summaries. Never throws for a fault of the plugin. */
  readPlugin(id: string): PluginContents {
    return this.readerOf(id).read();
  }

  /** The same, but what has to be compiled is compiled on other threads, while the caller reads the next plugin. */
  readPluginInParallel(id: string): PluginContents | Promise<PluginContents> {
    const reader = this.readerOf(id);
    const { result, compilations } = this.graph.compileInBackground(() => reader.read());
    if (compilations.length === 0) return result;
    this.unfinished.add(id);
    return Promise.all(compilations).then(() => {
      this.unfinished.delete(id);
      return reader.read();
    });
  }

  /**
   * The classes for `OwnerSpec.classes`, in scan order. This may run the plugin's code (a precompiled entry with no index, or
   * JavaScript that applies decorators by call) and that of plugins it imports, so call it guarded and in dependency order.
   * Throws a `ContainerError`; after a `ModulePending`, wait and call it again.
   */
  pluginClasses(id: string): readonly ClassMetadata[] {
    return this.readerOf(id).classes();
  }

  /** The paths of the plugin's files that the host runs or takes types from, as the plugin was read. */
  hostFilesOf(id: string): Set<string> {
    return this.readerOf(id).hostFiles();
  }

  /** The same for the files as they are now, which another loader reads. Undefined if they have a fault. */
  hostFilesOnDiskOf(id: string): Set<string> | undefined {
    const trial = new PluginSource({ ...this.options, moduleHost: undefined });
    try {
      trial.addPlugin(this.readerOf(id).plugin);
      return trial.readPlugin(id).problems.length === 0 ? trial.hostFilesOf(id) : undefined;
    } finally {
      trial.dispose();
    }
  }

  /** Where the plugins are, for a loader in another thread. */
  get locations(): PluginLocation[] {
    return [...this.readers.values()].map(({ plugin }) => plugin);
  }

  /** The plugins that have imported one of those files as text or bytes. */
  importersOfContent(paths: readonly string[]): string[] {
    return [...this.readers].filter(([, { owner }]) => paths.some((path) => owner.importedContents.has(path))).map(([id]) => id);
  }

  /** For edited files that are none of those. Code that comes to import one later must not get its old text. */
  forgetTextOf(id: string, paths: readonly string[]): void {
    this.graph.forgetText(this.readerOf(id).owner, paths);
  }

  /**
   * Forgets the plugin's files, metadata and modules, those of its `node_modules` too. Added again, it is read and run afresh, with
   * only what has changed compiled. Remove the plugins that import it as well: they would keep its old code.
   */
  removePlugin(id: string): void {
    if (this.unfinished.has(id)) throw new RangeError(`The plugin "${id}" is still being read.`);
    this.removeOwner(this.readerOf(id).owner);
    this.readers.delete(id);
  }

  override *writeCacheInSteps(): Generator<void> {
    // A file's fault would be missing from what is stored, and so from the next start's report.
    if (this.unfinished.size === 0) yield* super.writeCacheInSteps();
  }

  private readerOf(id: string): PluginReader {
    const reader = this.readers.get(id);
    if (!reader) throw new RangeError(`The plugin "${id}" has not been added.`);
    return reader;
  }
}
