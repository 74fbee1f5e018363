import { isBuiltin } from 'node:module';
import { dirname } from 'node:path';
import { ContainerError } from '../../base/errors/errors';
import type { ConstEnums } from '../erased/const-enums';
import type { DesignValues, Locals } from '../erased/design-values';
import type { Target, Way } from '../files/resolver';
import type { ModuleState, SourceFile } from '../files/source-file';
import { LINK, redirectEvaluated } from '../parsing/redirects';
import { providedModules } from '../provided-modules';
import type { Designs, ImportSummary, InnerClassSummary } from '../summary';
import { absentElectron } from './absent-electron';
import { HELPER_PREFIX, helperModule } from './compiler-helpers';
import { claimsToBeEs, isEsExports, namespaceOf } from './interop';
import type { ModuleRecord } from './module-record';
import { nodeRequire } from './program-loader';

export type InnerClassNote = Omit<InnerClassSummary, 'end'>;

/** Who asks, and how. */
export interface Request {
  readonly from: SourceFile;
  readonly specifier: string;
  readonly way: Way;
  readonly link?: ModuleLink;
}

/** The values that `tsc` takes from types and writes into its output. Our compiled code asks for them as it runs. */
export interface ErasedValues {
  readonly designs: DesignValues;
  readonly enums: ConstEnums;
}

/** What a running module asks of its loader. */
export interface ModuleServices {
  readonly erased: ErasedValues;
  /** The module may still be awaiting. */
  start(request: Request, target?: Target): ModuleState;
  require(request: Request): unknown;
  import(request: Request): Promise<unknown>;
  contentOf(request: Request, type: NonNullable<ImportSummary['content']>): object;
  /** Undefined where only Node could tell. */
  pathOf(request: Request): string | undefined;
  urlOf(request: Request): string;
  /** Whether those exports of CommonJS, which have `__esModule`, are their own default for that file. */
  followsNode(from: SourceFile, exports: unknown, way: Way): boolean;
  cacheOf(from: SourceFile): object;
  noteInner(file: SourceFile, type: object, note: InnerClassNote): void;
}

const IN_PACKAGE = /[\\/]node_modules[\\/]/;
const [DEFAULT_HELPER, WILDCARD_HELPER] = ['default', 'wildcard'].map((name) => `${HELPER_PREFIX}_interop_require_${name}`);

let ofNode: Pick<NodeJS.Require, 'main' | 'extensions'> | undefined;

export function requireElectron(from: string, name: string): unknown {
  return process.versions.electron ? nodeRequire(from)(name) : absentElectron();
}

/**
 * A module's only way to its loader: what its compiled code calls, under the short names of `redirects.ts` and `static-imports.ts`. A
 * function that the module has left somewhere in the process keeps this alive, and would keep every other module alive through it, if it
 * were not cut when the module's owner goes.
 */
export class ModuleLink {
  /** The imports that had not finished when the module asked for them. */
  waits: ModuleState[] | undefined;
  module: ModuleRecord | undefined;
  private readonly path: string;
  private ends: { readonly file: SourceFile; readonly services: ModuleServices } | undefined;
  private importMeta: object | undefined;

  /** `suffix` is the query and the fragment of its URL. */
  constructor(file: SourceFile, services: ModuleServices, private readonly suffix = '') {
    this.path = file.path;
    this.ends = { file, services };
  }

  cut(): void {
    this.module?.leaveFamily();
    this.ends = this.module = this.waits = undefined;
  }

  /** A static import. */
  get(specifier: string): unknown {
    if (specifier[0] === '@' && specifier.startsWith(HELPER_PREFIX)) return this.helper(specifier);
    if (!this.ends) return this.requireAlone(specifier);
    const module = this.ends.services.start(this.request(specifier, 'static'));
    if (module.pending) (this.waits ??= []).push(module);
    return this.ends.services.erased.enums.complete(this.ends.file, specifier, module.exports);
  }

  /** A static import of the ES module at that place in the same image. */
  at(place: number): unknown {
    const { file, services } = this.ends!;
    const target = file.linked!.files[place];
    if (target.module?.loaded) return target.module.exports;
    const module = services.start(this.request('', 'static'), target);
    if (module.pending) (this.waits ??= []).push(module);
    return module.exports;
  }

  /** The link is its own helper for a default import. */
  _(exports: unknown): unknown {
    return this.isNamespace(exports, 'static') ? exports : { default: exports };
  }

  txt(specifier: string): object | undefined {
    return this.ends?.services.contentOf(this.request(specifier, 'static'), 'text');
  }

  bin(specifier: string): object | undefined {
    return this.ends?.services.contentOf(this.request(specifier, 'static'), 'bytes');
  }

  /** Settles as the imports in `waits` do. */
  async imported(): Promise<void> {
    await Promise.all(this.waits!.map(async (module) => {
      await module.pending?.ended;
      if (module.failure) throw module.failure.thrown;
    }));
    if (!this.ends) throw this.unloaded(this.path);
  }

  /** `import()`. */
  async im(given: unknown, options?: { with?: { type?: unknown } }): Promise<unknown> {
    const specifier = String(given);
    const type = options?.with?.type;
    // As with a real one, the importing module finishes first.
    await Promise.resolve();
    if (!this.ends) return this.asNamespace(this.requireAlone(specifier), 'dynamic');
    const request = this.request(specifier, 'dynamic');
    return type === 'text' || type === 'bytes' ? this.ends.services.contentOf(request, type) : this.ends.services.import(request);
  }

  get meta(): object {
    const { path } = this;
    return (this.importMeta ??= Object.assign(Object.create(null) as object, {
      dirname: dirname(path),
      filename: path,
      main: false,
      resolve: (specifier: string): string => {
        if (!this.ends) throw this.unloaded(specifier);
        return this.ends.services.urlOf(this.request(String(specifier), 'dynamic'));
      },
      url: (require('node:url') as typeof import('node:url')).pathToFileURL(path).href + this.suffix,
    }));
  }

  /** Stands in for `Function` in a module that has an `import()` in a string. */
  get Func(): Function {
    const make = (args: string[]): unknown => {
      const made = Function(...args);
      const code = redirectEvaluated(`${made}`);
      return code === `${made}` ? made : Function(LINK, `return ${code}`)(this);
    };
    return new Proxy(Function, { apply: (_, __, args: string[]) => make(args), construct: (_, args: string[]) => make(args) as object });
  }

  /** The same for an indirect `eval`. Its code sees only globals, and the link. */
  get globalEval(): (code: unknown) => unknown {
    return (code) => {
      const redirected = this.redirected(code);
      if (redirected === code) return (Reflect.get(globalThis, 'eval') as Function)(code);
      return Function(LINK, 'return eval(arguments[1])')(this, redirected);
    };
  }

  redirected(code: unknown): unknown {
    return typeof code === 'string' ? redirectEvaluated(code) : code;
  }

  bind(locals: Record<string, unknown>): void {
    if (this.module) this.module.locals = locals;
  }

  inner(type: object, note: InnerClassNote): void {
    this.ends?.services.noteInner(this.ends.file, type, note);
  }

  /** The decorator that stands for `emitDecoratorMetadata`. */
  metadata(designs: Designs, locals: Locals, isWanted: boolean): (target: object, key?: string) => void {
    return (target, key) => this.ends?.services.erased.designs.define(this.ends.file, designs, locals, isWanted, target, key);
  }

  /** A global that may be a declared `const enum`. */
  global(name: string): unknown {
    if (name in globalThis) return Reflect.get(globalThis, name);
    if (!this.ends) throw this.unloaded(name);
    return this.ends.services.erased.enums.global(this.ends.file, name);
  }

  asNamespace(exports: unknown, way: Way): unknown {
    return this.isNamespace(exports, way) ? exports : namespaceOf(exports);
  }

  /** It is made here, where it can close over nothing but the link and the owner's cache, which is cut too. */
  newRequire(): NodeJS.Require {
    const require = (specifier: string): unknown => {
      if (!this.ends || typeof specifier !== 'string') return this.requireAlone(specifier);
      return this.ends.services.require(this.request(specifier, 'require'));
    };
    const resolve = (specifier: string, options?: { paths?: string[] }): string =>
      (options?.paths ? undefined : this.ends?.services.pathOf(this.request(specifier, 'require')))
      ?? nodeRequire(this.path).resolve(specifier, options);
    resolve.paths = (specifier: string): string[] | null => nodeRequire(this.path).resolve.paths(specifier);
    // A copy, since a hook that a plugin added to Node's own would compile the application's files.
    ofNode ??= { main: nodeRequire(this.path).main, extensions: { ...nodeRequire(this.path).extensions } as NodeJS.Require['extensions'] };
    require.resolve = resolve;
    require.main = ofNode.main;
    require.extensions = ofNode.extensions;
    require.cache = this.ends?.services.cacheOf(this.ends.file) ?? {};
    return require as NodeJS.Require;
  }

  private request(specifier: string, way: Way): Request {
    return { from: this.ends!.file, specifier, way, link: this };
  }

  private isNamespace(exports: unknown, way: Way): boolean {
    return isEsExports(exports) || (claimsToBeEs(exports) && !this.ends?.services.followsNode(this.ends.file, exports, way));
  }

  private helper(specifier: string): unknown {
    if (specifier === DEFAULT_HELPER) return this;
    return specifier === WILDCARD_HELPER ? { _: (exports: unknown) => this.asNamespace(exports, 'static') } : helperModule(specifier);
  }

  /** A package's leftover function may still serve others, so Node loads what it needs. The owner's own code does not run again. */
  private requireAlone(specifier: string): unknown {
    const { path } = this;
    if (/^electron(?:\/|$)/.test(specifier)) return requireElectron(path, specifier);
    const provided = providedModules.get(specifier);
    if (provided) return provided;
    if (typeof specifier !== 'string' || isBuiltin(specifier) || IN_PACKAGE.test(path)) return nodeRequire(path)(specifier);
    throw this.unloaded(specifier);
  }

  private unloaded(specifier: string): ContainerError {
    return new ContainerError({
      code: 'module-unloaded',
      summary: `"${specifier}" was asked for by code that has been unloaded.`,
      position: { file: this.path, line: 1 },
      fix: 'end this work in a @PreDestroy() method, or import it at the top of the file.',
    });
  }
}
