import type { Problem, SourcePosition } from '../base/errors/problem';
import type { ClassMetadata } from '../metadata/class-metadata';
import type { ClassPath } from '../metadata/class-path';

/** The options of `new SourceLoader(options)`. One loader serves one context; a reload makes a new one. */
export interface SourceLoaderOptions {
  /** Where metadata and compiled code are kept between starts. It is made on first write. Without it nothing is kept. */
  readonly cacheDirectory?: string;
  /**
   * Modules that every plugin gets by name, beside `beanhost`: an exports object, or the absolute path of a source file.
   * A file is read statically, so its interfaces count as types, and belongs to the application: it is evaluated once, by
   * Node if Node can load it. If it is an ES module, await `prepare(file)` first.
   */
  readonly providedModules?: Readonly<Record<string, object | string>>;
  readonly moduleHost?: ModuleHost;
}

/** What the host adds to running a plugin's modules, and its libraries'. */
export interface ModuleHost {
  /** Wraps the compiling of each module, and its top-level code. `plugin` is undefined for a file that belongs to none. */
  run<T>(plugin: string | undefined, work: () => T): T;
  /** What the plugin's modules see in place of these globals. */
  globalsOf(plugin: string): ModuleGlobals;
  /** What the plugin gets in place of one of Node's modules, named without `node:`. Undefined for Node's own. */
  builtInOf(plugin: string, name: string): object | undefined;
}

export type ModuleGlobals = Record<'setTimeout' | 'setInterval' | 'setImmediate' | 'queueMicrotask' | 'globalThis' | 'global', unknown>;

/** Where a plugin's code is. */
export interface PluginLocation {
  readonly id: string;
  /** The absolute path of its folder, or of its one file. Positions and stack traces start with it, as given. */
  readonly location: string;
  /** `beanhost.scan`, relative to the folder. The default is `src` if there is one, else the whole folder. */
  readonly scan?: readonly string[];
  /** `beanhost.entry`, relative to the folder: precompiled code, which replaces the scan. */
  readonly entry?: string;
  /** The manifest's `exports` and `main`, which say what other plugins get when they import this one. */
  readonly exports?: unknown;
  readonly main?: string;
  /** The plugin ids that it declares, optional ones too. They come before its own `node_modules`. */
  readonly dependencies?: readonly string[];
}

/** An import of something outside the plugin, with the first place that asks for it. */
export interface ForeignImport {
  /** A plugin's id or a package's name, without any subpath. */
  readonly name: string;
  readonly position: SourcePosition;
  /** Every such import is `import()`, or a `require` inside a function or a `try`: the code can start without it. */
  readonly optional: boolean;
}

/** What reading a plugin tells. None of its code has run. */
export interface PluginContents {
  /** The plugins, added or declared, that its scanned files and all that those import ask for, even only for a type. */
  readonly imports: readonly ForeignImport[];
  /** Packages that it needs at run time and that are neither a plugin nor installed: most likely a missing plugin. */
  readonly unresolved: readonly ForeignImport[];
  /** Syntax errors, files past a limit, imports of files that do not exist. With any, the plugin cannot start. */
  readonly problems: readonly Problem[];
}

/** What the host needs from `SourceLoader`, in the order in which it is called. */
export interface PluginSource extends ClassPath {
  /** Touches no file. Add every plugin that may be imported, disabled ones too, before reading any. */
  addPlugin(plugin: PluginLocation): void;
  /** Reads the plugin's files, or their cached summaries. Never throws for a fault of the plugin. */
  readPlugin(id: string): PluginContents;
  /** The same, but what has to be compiled is compiled on other threads, while the caller reads the next plugin. */
  readPluginInParallel(id: string): PluginContents | Promise<PluginContents>;
  /**
   * The classes for `Owner.classes`, in scan order. This may run the plugin's code (a precompiled entry with no index, or
   * JavaScript that applies decorators by call) and that of plugins it imports, so call it guarded and in dependency order.
   * Throws a `ContainerError`.
   */
  pluginClasses(id: string): readonly ClassMetadata[];
  /** The plugin that a file belongs to, as for a frame of a stack trace. */
  ownerOf(file: string): string | undefined;
  /** The files that this loader had to parse or compile, because the cache did not have them. */
  readonly compiledFiles: readonly string[];
  /** Stores what is new, and does nothing if nothing is. Call it after start and before `dispose`. Never throws. */
  writeCache(): void;
  /** The same, with other work allowed between the steps. */
  writeCacheInSteps(): Generator<void>;
  /** Lets go of every module. */
  dispose(): void;
}
