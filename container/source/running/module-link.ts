import { isBuiltin } from 'node:module';
import { ContainerError } from '../../base/errors/errors';
import { ModuleErasures, type ErasedValues } from '../erased/erased-values';
import type { SourceFile } from '../files/source-file';
import { providedModules } from '../provided-modules';
import type { InnerClassSummary } from '../summary';
import { absentElectron } from './absent-electron';
import { asNamespace, HELPERS } from './compiler-helpers';
import { nodeRequire } from './program-loader';

export type InnerClassNote = Omit<InnerClassSummary, 'end'>;

/** What a running module asks of its loader. */
export interface ModuleServices {
  require(from: SourceFile, specifier: string): unknown;
  import(from: SourceFile, specifier: string): Promise<unknown>;
  /** Undefined where only Node could tell. */
  pathOf(from: SourceFile, specifier: string): string | undefined;
  noteInner(file: SourceFile, type: object, note: InnerClassNote): void;
  erased(): ErasedValues;
}

/** A module's `require`, and what its compiled code calls. */
interface ModuleFunctions {
  require(specifier: string): unknown;
  bind(locals: Record<string, unknown>): void;
  noteInner(type: object, note: InnerClassNote): void;
  importLater(specifier: unknown): Promise<unknown>;
  erasures: ModuleErasures;
}

const IN_PACKAGE = /[\\/]node_modules[\\/]/;

export function requireElectron(from: string, name: string): unknown {
  return process.versions.electron ? nodeRequire(from)(name) : absentElectron();
}

/**
 * A module's only way to its loader. A function that the module has left somewhere in the process keeps its `require` alive, and
 * would keep every other module alive through it, if this were not cut when the module's owner goes.
 */
export class ModuleLink {
  private readonly path: string;
  private ends: { readonly file: SourceFile; readonly services: ModuleServices } | undefined;

  constructor(file: SourceFile, services: ModuleServices) {
    this.path = file.path;
    this.ends = { file, services };
  }

  cut(): void {
    this.ends = undefined;
  }

  /** They are made here, where they can close over nothing but the link. */
  functions(table: object, main: NodeJS.Module | undefined): ModuleFunctions {
    const require = (specifier: string): unknown => HELPERS.get(specifier) ?? this.require(specifier);
    require.resolve = (specifier: string, options?: { paths?: string[] }): string =>
      (options ? undefined : this.ends?.services.pathOf(this.ends.file, specifier)) ?? nodeRequire(this.path).resolve(specifier, options);
    // Libraries read these, and delete from the cache. Node's own would hold none of the modules that run here.
    require.cache = require.extensions = table;
    require.main = main;
    return {
      require,
      bind: (locals) => void (this.ends && (this.ends.file.module!.locals = locals)),
      noteInner: (type, note) => this.ends?.services.noteInner(this.ends.file, type, note),
      importLater: (specifier) => this.import(String(specifier)),
      erasures: new ModuleErasures(() => this.ends && { file: this.ends.file, erased: this.ends.services.erased() }),
    };
  }

  private require(specifier: string): unknown {
    return this.ends ? this.ends.services.require(this.ends.file, specifier) : this.requireAlone(specifier);
  }

  private async import(specifier: string): Promise<unknown> {
    // As with a real import(), the importing module finishes first.
    await Promise.resolve();
    return this.ends ? this.ends.services.import(this.ends.file, specifier) : asNamespace(this.requireAlone(specifier));
  }

  /** A package's leftover function may still serve others, so Node loads what it needs. The owner's own code does not run again. */
  private requireAlone(specifier: string): unknown {
    const { path } = this;
    if (/^electron(?:\/|$)/.test(specifier)) return requireElectron(path, specifier);
    const provided = providedModules.get(specifier);
    if (provided) return provided;
    if (isBuiltin(specifier) || IN_PACKAGE.test(path)) return nodeRequire(path)(specifier);
    throw new ContainerError({
      code: 'module-unloaded',
      summary: `"${specifier}" was asked for by code that has been unloaded.`,
      position: { file: path, line: 1 },
      fix: 'end this work in a @PreDestroy() method, or import it at the top of the file.',
    });
  }
}
