import { ContainerError } from '../../base/errors/errors';
import { positionInStack } from '../../base/errors/thrown';
import { nodeImport } from './node-import';
import { asNodeSpells } from './node-spelling';
import { parseJson } from '../../base/text/json';
import type { ErasedValues } from '../erased/erased-values';
import { moduleNotFound, type Library, type Resolver, type Target } from '../files/resolver';
import { isDeclarationName, type ModuleState, type SourceFile } from '../files/source-file';
import type { ModuleGlobals, ModuleHost } from './module-host';
import { collectDecorated } from './decorated-classes';
import { asNamespace } from './compiler-helpers';
import { ModuleLink, requireElectron, type InnerClassNote, type ModuleServices } from './module-link';
import type { ModuleScripts } from './module-scripts';
import { loadNativeModule } from './native-modules';
import { canRequireEsModules, nodeRequire, type ProgramLoader } from './program-loader';

type ModuleBody = (this: unknown, ...parameters: unknown[]) => void;

const RUN_OPTIONS = { displayErrors: false };

/** The application's files stay when an owner goes, and so does a library that lies outside it, which may serve others too. */
const outlastsOwner = ({ owner, isLibrary, path }: SourceFile): boolean => !owner.place || (isLibrary && !owner.contains(path));

/**
 * Compiled exports are getters, and V8 keeps those in a hidden class that all plain objects with the same first names share, where they
 * would keep the module alive. An object that begins with no prototype is a dictionary, and has no such class.
 */
const newExports = ({ isLibrary, outline }: SourceFile): object =>
  (isLibrary || outline?.commonJs ? {} : (Object.setPrototypeOf(Object.create(null), Object.prototype) as object));

/** Where a class that no scan can find was written. */
export interface InnerOrigin extends InnerClassNote {
  readonly file: SourceFile;
}

/** Runs each module once: the plugins' by itself, the application's as the program would. */
export class ModuleRunner {
  /** Told when a module has finished, however it was loaded. */
  onLoaded: (file: SourceFile) => void = () => {};
  /** Set by the loader, since it needs the model that stands on this runner. */
  erased!: ErasedValues;
  /** While it is set, asking for a module that has not run throws, and leaves no trace. */
  isSealed = false;
  readonly innerClasses = new WeakMap<object, InnerOrigin>();
  private readonly links = new Map<SourceFile, ModuleLink>();
  private readonly services: ModuleServices = {
    require: (from, specifier) =>
      this.erased.enums.complete(from, specifier, this.exportsOf(this.resolver.resolve(from, specifier), from, specifier)),
    erased: () => this.erased,
    import: (from, specifier) => this.importDynamically(from, specifier),
    pathOf: (from, specifier) => this.pathOf(from, specifier),
    noteInner: (file, type, note) => void this.innerClasses.set(type, { ...note, file }),
  };
  private readonly unusedTable = {};
  private main: { module: NodeJS.Module | undefined } | undefined;

  constructor(
    private readonly resolver: Resolver,
    private readonly scripts: ModuleScripts,
    private readonly program: ProgramLoader,
    private readonly host?: ModuleHost,
  ) {}

  /** The module, if it has been run by us or visibly by the program. */
  peek({ holder: file }: SourceFile): ModuleState | undefined {
    if (file.module || file.owner.place || file.isLibrary) return file.module;
    const exports = this.program.peek(file);
    return exports === undefined ? undefined : this.adopt(file, exports);
  }

  isInNode({ path }: SourceFile): boolean {
    return asNodeSpells(path) in nodeRequire(path).cache;
  }

  load({ holder: file }: SourceFile): ModuleState {
    if (this.isSealed && !this.peek(file)) throw new Error(`${file.path} may not run now.`);
    const module =
      this.peek(file) ??
      (file.owner.place || file.isLibrary || this.program.routeOf(file) === 'compile'
        ? this.run(file)
        : this.adopt(file, this.inNode(undefined, () => this.program.require(file))));
    if (module.failure) throw module.failure.thrown;
    return module;
  }

  /** A failure is kept for whoever needs the module. */
  async import({ holder: file }: SourceFile): Promise<void> {
    try {
      if (!this.peek(file)) this.adopt(file, await this.program.import(file));
    } catch (thrown) {
      file.module = { exports: {}, loaded: true, failure: { thrown } };
    }
  }

  exportsOf(target: Target, from: SourceFile, specifier: string): unknown {
    switch (target.kind) {
      case 'file':
        return this.load(target).exports;
      case 'provided':
        return target.exports;
      case 'platform':
        if (!target.name.startsWith('electron')) return this.builtIn(target.name, from);
        return requireElectron(from.path, target.name);
      case 'library':
        if (target.file) return this.loadLibrary(target, target.file);
    }
    const position = positionInStack(new Error().stack) ?? { file: from.path, line: 1 };
    const error = moduleNotFound(specifier, { kind: 'missing', name: target.name }, position);
    // Libraries look for Node's code when they try an optional dependency.
    throw Object.defineProperty(error, 'code', { value: 'MODULE_NOT_FOUND' });
  }

  /** The file has gone with its owner. */
  forget(file: SourceFile): void {
    this.links.get(file)?.cut();
    this.links.delete(file);
  }

  dispose(): void {
    for (const link of this.links.values()) link.cut();
    this.links.clear();
  }

  private builtIn(name: string, from: SourceFile): unknown {
    const actual = nodeRequire(from.path)(`node:${name}`) as object;
    return this.host && !outlastsOwner(from) ? this.host.builtInOf(from.owner.id!, name, actual) : actual;
  }

  private hosted<T>(file: SourceFile, work: () => T): T {
    return this.host ? this.host.run(file.owner.id, outlastsOwner(file), work) : work();
  }

  /** What Node loads, it loads once for the process. */
  private inNode<T>(owner: string | undefined, work: () => T): T {
    return this.host ? this.host.run(owner, true, work) : work();
  }

  private loadLibrary({ isShared }: Library, file: SourceFile): unknown {
    const isForNode =
      isShared &&
      !this.isSealed &&
      !file.module &&
      /\.(?:[cm]?js|json|node)$/.test(file.path) &&
      (canRequireEsModules() || !this.program.isEsModule(file));
    if (!isForNode) return this.load(file).exports;
    try {
      return this.adopt(file, this.inNode(file.owner.id, () => nodeRequire(file.path)(asNodeSpells(file.path)))).exports;
    } catch (error) {
      // Our own loader says what to do about a top-level await.
      if ((error as NodeJS.ErrnoException | null)?.code === 'ERR_REQUIRE_ASYNC_MODULE') return this.load(file).exports;
      throw error;
    }
  }

  private adopt(file: SourceFile, exports: unknown): ModuleState {
    file.module = { exports, loaded: true };
    this.onLoaded(file);
    return file.module;
  }

  private run(file: SourceFile): ModuleState {
    const { path } = file;
    if (path.endsWith('.json')) return this.adopt(file, parseJson(this.scripts.jsonOf(file), path));
    if (path.endsWith('.node')) return this.adopt(file, this.inNode(file.owner.id, () => loadNativeModule(path)));
    if (isDeclarationName(path)) return this.adopt(file, {});

    const link = new ModuleLink(file, this.services);
    this.links.set(file, link);
    this.main ??= { module: nodeRequire(path).main };
    const { require, bind, noteInner, importLater, erasures } = link.functions(this.unusedTable, this.main.module);
    // The same object is the module's `module`.
    const module: ModuleState & { id: string; filename: string; require: unknown } = {
      exports: newExports(file),
      loaded: false,
      decorated: [],
      locals: undefined,
      id: path,
      filename: path,
      require,
    };
    file.module = module;
    try {
      const { exports } = module;
      this.hosted(file, () => {
        const body = this.bodyOf(file);
        const run = (): void => body.call(exports, exports, require, module, path, file.folder, bind, noteInner, importLater, erasures);
        collectDecorated(module.decorated!, run);
      });
      // A copy has no spare capacity, and this is kept for every module.
      module.decorated = module.decorated!.slice();
    } catch (thrown) {
      module.failure = { thrown };
      return module;
    }
    module.loaded = true;
    this.onLoaded(file);
    return module;
  }

  private bodyOf(file: SourceFile): ModuleBody {
    const { script, text, takesGlobals } = this.scripts.scriptOf(file);
    this.host?.beforeCode({ path: file.path, text, isLibrary: file.isLibrary || file.isEntry || file.outline?.vendored === true });
    const made: unknown = script.runInThisContext(RUN_OPTIONS);
    if (!takesGlobals) return made as ModuleBody;
    const globals = this.host && !outlastsOwner(file) ? this.host.globalsOf(file.owner.id!) : globalThis;
    return (made as (globals: ModuleGlobals) => ModuleBody)(globals);
  }

  private pathOf(from: SourceFile, specifier: string): string | undefined {
    const target = this.resolver.resolve(from, specifier);
    const found = target.kind === 'library' ? target.file : target;
    return found?.kind === 'file' ? found.path : undefined;
  }

  private async importDynamically(from: SourceFile, specifier: string): Promise<unknown> {
    const target = this.resolver.resolve(from, specifier);
    try {
      return asNamespace(this.exportsOf(target, from, specifier));
    } catch (error) {
      // What has to await at its top level, only Node can load.
      const file = target.kind === 'library' ? target.file : target;
      const awaits = error instanceof ContainerError && error.code === 'top-level-await';
      if (awaits && file?.kind === 'file' && /\.m?js$/.test(file.path)) return nodeImport(file.path);
      throw error;
    }
  }
}
