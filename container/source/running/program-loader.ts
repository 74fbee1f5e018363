import { realpathSync } from 'node:fs';
import { createRequire, findSourceMap } from 'node:module';
import { basename, dirname } from 'node:path';
import { ContainerError } from '../../base/errors/errors';
import { isWithin, statOf, toFilePath } from '../../base/paths';
import { nodeImport } from './node-import';
import { asNodeSpells } from './node-spelling';
import type { ModuleFormats } from '../files/module-formats';
import { isSourceName, type SourceFile } from '../files/source-file';
import type { ModuleImporter } from '../../metadata/class-path';
import { isTypeScript } from '../parsing/swc';
import type { Summaries } from '../summaries';
import { isDecorated } from '../summary';

export const IMPORTER_FIX = 'call context.setModuleImporter((file) => import(file)) before scanning.';

interface VitestModule {
  readonly exports?: unknown;
}

interface VitestWorker {
  readonly evaluatedModules?: { readonly fileToModulesMap?: Map<string, Set<VitestModule>> };
  /** Before vitest 4. */
  readonly moduleCache?: Map<string, VitestModule>;
}

const vitestWorker = (): VitestWorker | undefined => (globalThis as { __vitest_worker__?: VitestWorker }).__vitest_worker__;

/** vitest runs modules by itself, where Node cannot see them. */
function evaluatedByVitest(worker: VitestWorker, path: string): unknown {
  const id = path.replaceAll('\\', '/');
  const byFile = worker.evaluatedModules?.fileToModulesMap;
  if (byFile) return [...byFile.get(id) ?? []].find((module) => module.exports)?.exports;
  if (worker.moduleCache) return worker.moduleCache.has(id) ? worker.moduleCache.get(id)?.exports : undefined;
  throw new ContainerError({
    code: 'needs-importer',
    summary: 'This version of vitest keeps its modules where a scan cannot see them.',
    fix: IMPORTER_FIX,
  });
}

/** Node's own `require`, whatever a bundler or a test runner has made of the global one. */
export function nodeRequire(from: string): NodeJS.Require {
  return createRequire(from);
}

export const canRequireEsModules = (): boolean => (process.features as { require_module?: boolean }).require_module === true;

function hasRequireHook(path: string): boolean {
  const hook = nodeRequire(path).extensions['.ts'];
  // Node's own handler only strips types, and cannot do decorators.
  return hook !== undefined && hook.name !== 'loadTS';
}

function hasImportHook(): boolean {
  const options = `${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS ?? ''}`;
  return /--(?:import|loader|experimental-loader)[= ]\S*\b(?:tsx|ts-node|swc-node|esbuild-register|jiti|tsimp)\b/.test(options);
}

function findMainModule(): string | undefined {
  try {
    const script = process.argv[1];
    return realpathSync.native(isSourceName(script) ? script : nodeRequire(script).resolve(script));
  } catch {
    return undefined;
  }
}

/**
 * How the program itself would load one of the application's files. Going the same way is what keeps a scan from making a second
 * copy of a module. `compile` means that the program has no way of its own.
 */
export type Route = 'require' | 'import' | 'compile';

/** The module system that the application runs on: Node, a TypeScript hook such as tsx, or vitest. */
export class ProgramLoader {
  importer: ModuleImporter | undefined;
  private mainModule: { path: string | undefined } | undefined;
  private hooks: { require: boolean; import: boolean } | undefined;

  constructor(private readonly formats: ModuleFormats, private readonly summaries: Summaries) {}

  routeOf(file: SourceFile): Route {
    if (this.importer && isSourceName(file.path)) return 'import';
    if (vitestWorker()) return 'compile';
    const { types } = this.summaries.outlineOf(file);
    const needsCompiler = isTypeScript(file.path) || (!file.indexed && types.some(isDecorated));
    if (!needsCompiler) {
      return isSourceName(file.path) && (!this.summaries.isCommonJs(file) || this.formats.isEsModule(file)) ? 'import' : 'require';
    }
    const hooks = (this.hooks ??= { require: hasRequireHook(file.path), import: hasImportHook() });
    if (hooks.import && (!hooks.require || this.formats.isEsModule(file))) return 'import';
    return hooks.require ? 'require' : 'compile';
  }

  /** Importing the main module would wait for ever if it is the one that awaits the refresh. */
  isMain(file: SourceFile): boolean {
    return this.main === file.path;
  }

  /**
   * With source maps on, a compiled class seems to lie in its source folder, and a scan from there would compile a second copy.
   * The main module's map tells which folder the sources were compiled to.
   */
  placeThatRuns(place: string): string {
    const sources = this.main === undefined ? undefined : findSourceMap(this.main)?.payload.sources;
    if (sources?.length !== 1 || !sources[0].startsWith('file:')) return place;
    let from = dirname(toFilePath(sources[0]));
    let to = dirname(this.main!);
    while (from !== to && basename(from) === basename(to) && from !== dirname(from)) [from, to] = [dirname(from), dirname(to)];
    const compiled = to + place.slice(from.length).replace(/(?<=\.[cm]?)tsx?$/, 'js');
    return from !== to && isWithin(place, from) && statOf(compiled) ? compiled : place;
  }

  private get main(): string | undefined {
    return (this.mainModule ??= { path: findMainModule() }).path;
  }

  /** The exports, if the program has loaded the file in a way that can be seen without loading it. */
  peek(file: SourceFile): unknown {
    const worker = vitestWorker();
    if (worker) return this.importer && !worker.evaluatedModules ? undefined : evaluatedByVitest(worker, file.path);
    const route = this.routeOf(file);
    if (route === 'import') return this.isMain(file) ? {} : undefined;
    return nodeRequire(file.path).cache[asNodeSpells(file.path)]?.exports;
  }

  /** Whether a module on the `import` route can do without `import` until it is needed. */
  canRequire(file: SourceFile): boolean {
    return !this.importer && !isTypeScript(file.path) && canRequireEsModules();
  }

  import(file: SourceFile): Promise<unknown> {
    return (this.importer ?? nodeImport)(asNodeSpells(file.path));
  }

  require(file: SourceFile): unknown {
    if (this.routeOf(file) === 'require' || this.canRequire(file)) return nodeRequire(file.path)(asNodeSpells(file.path));
    throw new ContainerError({
      code: 'module-not-imported',
      summary: 'The module can only be imported asynchronously, and no scan has covered it.',
      position: { file: file.path, line: 1 },
      fix: 'scan its folder with context.scan() or @ComponentScan, or import it from a scanned file.',
    });
  }
}
