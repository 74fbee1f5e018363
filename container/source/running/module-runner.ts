import { ContainerError } from '../../base/errors/errors';
import { positionInStack } from '../../base/errors/thrown';
import { nodeImport } from './node-import';
import { parseJson } from '../../base/text/json';
import { readText } from '../../base/text/read-text';
import { moduleNotFound, type Library, type Resolver, type Target } from '../files/resolver';
import { isDeclarationName, type ModuleState, type SourceFile } from '../files/source-file';
import type { ModuleGlobals, ModuleHost } from './module-host';
import type { InnerClassSummary } from '../summary';
import { absentElectron } from './absent-electron';
import { collectDecorated } from './decorated-classes';
import { asNamespace, HELPERS } from './compiler-helpers';
import type { ModuleScripts } from './module-scripts';
import { canRequireEsModules, nodeRequire, type ProgramLoader } from './program-loader';

type ModuleBody = (this: unknown, ...parameters: unknown[]) => void;

const RUN_OPTIONS = { displayErrors: false };

/** Where a class that no scan can find was written. */
export interface InnerOrigin extends Omit<InnerClassSummary, 'end'> {
  readonly file: SourceFile;
}

/** Runs each module once: the plugins' by itself, the application's as the program would. */
export class ModuleRunner {
  /** Told when a module has finished, however it was loaded. */
  onLoaded: (file: SourceFile) => void = () => {};
  readonly innerClasses = new WeakMap<object, InnerOrigin>();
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
    return path in nodeRequire(path).cache;
  }

  load({ holder: file }: SourceFile): ModuleState {
    const module =
      this.peek(file) ??
      (file.owner.place || file.isLibrary || this.program.routeOf(file) === 'compile'
        ? this.run(file)
        : this.adopt(file, this.program.require(file)));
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
        return process.versions.electron ? nodeRequire(from.path)(target.name) : absentElectron();
      case 'library':
        if (target.file) return this.loadLibrary(target, target.file);
    }
    const position = positionInStack(new Error().stack) ?? { file: from.path, line: 1 };
    const error = moduleNotFound(specifier, { kind: 'missing', name: target.name }, position);
    // Libraries look for Node's code when they try an optional dependency.
    throw Object.defineProperty(error, 'code', { value: 'MODULE_NOT_FOUND' });
  }

  private builtIn(name: string, { owner: { id }, path }: SourceFile): unknown {
    return (id === undefined ? undefined : this.host?.builtInOf(id, name)) ?? nodeRequire(path)(`node:${name}`);
  }

  private hosted<T>({ owner }: SourceFile, work: () => T): T {
    return this.host ? this.host.run(owner.id, work) : work();
  }

  private loadLibrary({ isShared }: Library, file: SourceFile): unknown {
    const isForNode =
      isShared &&
      !file.module &&
      /\.(?:[cm]?js|json|node)$/.test(file.path) &&
      (canRequireEsModules() || !this.program.isEsModule(file));
    if (!isForNode) return this.load(file).exports;
    try {
      return this.adopt(file, this.hosted(file, () => nodeRequire(file.path)(file.path))).exports;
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
    if (path.endsWith('.json')) return this.adopt(file, parseJson(readText(path), path));
    if (path.endsWith('.node')) return this.adopt(file, this.hosted(file, () => nodeRequire(path)(path)));
    if (isDeclarationName(path)) return this.adopt(file, {});

    const require = this.requireFor(file);
    // The same object is the module's `module`.
    const module: ModuleState & { id: string; filename: string; require: unknown } = {
      exports: {},
      loaded: false,
      decorated: [],
      locals: undefined,
      id: path,
      filename: path,
      require,
    };
    file.module = module;
    try {
      const bind = (locals: Record<string, unknown>): void => void (module.locals = locals);
      const noteInner = (type: object, origin: InnerOrigin): void => void this.innerClasses.set(type, { ...origin, file });
      const importLater = (specifier: unknown): unknown => this.importDynamically(file, String(specifier));
      const { exports } = module;
      this.hosted(file, () => {
        const body = this.bodyOf(file);
        const run = (): void => body.call(exports, exports, require, module, path, file.folder, bind, noteInner, importLater);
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
    const { script, takesGlobals } = this.scripts.scriptOf(file);
    const made: unknown = script.runInThisContext(RUN_OPTIONS);
    if (!takesGlobals) return made as ModuleBody;
    return (made as (globals: ModuleGlobals) => ModuleBody)(this.host?.globalsOf(file.owner.id!) ?? globalThis);
  }

  private requireFor(file: SourceFile): (specifier: string) => unknown {
    const require = (specifier: string): unknown =>
      HELPERS.get(specifier) ?? this.exportsOf(this.resolver.resolve(file, specifier), file, specifier);
    require.resolve = (specifier: string, options?: { paths?: string[] }): string => {
      const target = options ? undefined : this.resolver.resolve(file, specifier);
      const found = target?.kind === 'library' ? target.file : target;
      return found?.kind === 'file' ? found.path : nodeRequire(file.path).resolve(specifier, options);
    };
    // Libraries read these, and delete from the cache. Node's own would hold none of the modules that run here.
    require.cache = require.extensions = this.unusedTable;
    require.main = (this.main ??= { module: nodeRequire(file.path).main }).module;
    return require;
  }

  private async importDynamically(from: SourceFile, specifier: string): Promise<unknown> {
    // As with a real import(), the importing module finishes first.
    await Promise.resolve();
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
