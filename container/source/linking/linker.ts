import type { Resolver, Target } from '../files/resolver';
import { isSourceName, type SourceFile } from '../files/source-file';
import { isTypeScript } from '../parsing/swc';
import type { Summaries } from '../summaries';
import { isDecorated, splitRef, type ImportSummary, type Outline, type Ref } from '../summary';

/** TypeScript keeps types and values apart: one name may be both. */
export type Meaning = 'type' | 'value';

/** Where a name leads, once imports, re-exports and renames have been followed. `rest` and `path` are what follows a dot. */
export type Binding =
  | { readonly kind: 'type'; readonly file: SourceFile; readonly index: number; readonly rest: readonly string[] }
  | { readonly kind: 'value'; readonly file: SourceFile; readonly name: string; readonly rest: readonly string[] }
  | { readonly kind: 'global'; readonly path: readonly string[] }
  | Export;

/** An export of a module that cannot be read statically or, if `absent`, one that a readable module does not have. */
export interface Export {
  readonly kind: 'export' | 'absent';
  readonly target: Target;
  readonly from: SourceFile;
  readonly specifier: string;
  readonly path: readonly string[];
}

const SEARCHED_IN_ORDER = 8;

/** Follows names from file to file. It runs nothing, and keeps nothing between starts: any file may have changed. */
export class Linker {
  private readonly reaches = new WeakMap<SourceFile, boolean>();
  private readonly tables = new WeakMap<Outline, { types: Map<string, number>; values: Set<string> }>();

  constructor(readonly resolver: Resolver, readonly summaries: Summaries) {}

  resolve(file: SourceFile, ref: Ref, meaning: Meaning): Binding {
    const [specifier, path] = splitRef(ref);
    return this.follow(file, specifier, path, meaning, undefined);
  }

  /** The given files and all that they import through the chosen imports, in the order found. Libraries are left out. */
  closure(roots: Iterable<SourceFile>, follows: (each: ImportSummary, target: SourceFile) => boolean): Set<SourceFile> {
    const files = new Set(roots);
    for (const file of files) {
      for (const each of this.summaries.outlineOf(file).imports) {
        const target = this.resolver.resolve(file, each.from);
        if (target.kind === 'file' && !target.isLibrary && follows(each, target)) files.add(target);
      }
    }
    return files;
  }

  /** Whether a file's code could get hold of an annotation: from beanhost, from another owner or from a library built on beanhost. */
  reachesFramework(file: SourceFile): boolean {
    let reaches = this.reaches.get(file);
    if (reaches !== undefined) return reaches;
    const importsIt = (importer: SourceFile): boolean =>
      this.summaries.outlineOf(importer).imports.some(({ from, needed }) => {
        const target = needed && this.resolver.resolve(importer, from);
        if (target?.kind === 'file') return target.owner !== importer.owner || this.reaches.get(target) === true;
        return target?.kind === 'library'
          ? target.usesFramework
          : target?.kind === 'provided' && target.name !== 'reflect-metadata';
      });
    reaches =
      importsIt(file) ||
      [...this.closure([file], ({ needed }, target) => !!needed && this.reaches.get(target) === undefined)].some(importsIt);
    this.reaches.set(file, reaches);
    return reaches;
  }

  /** Whether a file applies our decorators by calling them, so that only running it can tell what it holds. */
  isReflected(file: SourceFile): boolean {
    if (file.isDigested) return false;
    const outline = this.summaries.outlineOf(file);
    if (file.isEntry && !file.indexed && !isTypeScript(file.path) && !outline.types.some(isDecorated)) return true;
    return outline.callsDecorators === true && this.reachesFramework(file);
  }

  private follow(
    file: SourceFile,
    specifier: string,
    path: readonly string[],
    meaning: Meaning,
    seen: Set<string> | undefined,
  ): Binding {
    if (!specifier) return this.declared(file, path, meaning) ?? { kind: 'global', path };
    const target = this.resolver.resolve(file, specifier);
    const isReadable =
      target.kind === 'file' && (target.isDigested || (!target.isLibrary && isSourceName(target.path) && !this.isReflected(target)));
    const found = isReadable && this.exported(target, path, meaning, seen);
    if (found) return found;
    const kind = isReadable && !this.summaries.outlineOf(target).commonJs ? 'absent' : 'export';
    return { kind, target, from: file, specifier, path };
  }

  /** Nothing if the file has no such export, as far as reading it tells. */
  exported(file: SourceFile, path: readonly string[], meaning: Meaning, seen?: Set<string>): Binding | undefined {
    const outline = this.summaries.outlineOf(file);
    const index = this.typeIndex(outline, path[0]);
    if (index >= 0 && outline.types[index].exported) return this.declared(file, path, meaning);
    return this.reexported(file, path, meaning, seen ?? new Set());
  }

  private reexported(file: SourceFile, path: readonly string[], meaning: Meaning, seen: Set<string>): Binding | undefined {
    const outline = this.summaries.outlineOf(file);
    const [name, ...rest] = path;
    const step = `${file.path}|${path.join('.')}`;
    if (seen.has(step) || path.length > 32) return undefined;
    seen.add(step);

    const through = (exportName: string, tail: readonly string[]): Binding | undefined => {
      if (!outline.exports || !Object.hasOwn(outline.exports, exportName)) return undefined;
      const [specifier, inner] = splitRef(outline.exports[exportName]);
      const binding = this.follow(file, specifier, [...inner, ...tail], meaning, seen);
      return binding.kind === 'global' ? undefined : binding;
    };
    const own = name === undefined ? undefined : through(name, rest);
    if (own) return own;
    // CommonJS has one object that is both the module and its default export.
    if (outline.commonJs) return name === 'default' ? this.exported(file, rest, meaning, seen) : through('default', path);
    if (name === undefined || name === 'default') return undefined;

    let uncertain: Binding | undefined;
    for (const specifier of outline.reexports ?? []) {
      const binding = this.follow(file, specifier, path, meaning, seen);
      if (binding.kind === 'absent') continue;
      if (binding.kind !== 'export' || (binding.target.kind === 'provided' && name in binding.target.exports)) return binding;
      uncertain ??= binding;
    }
    return uncertain;
  }

  private declared(file: SourceFile, path: readonly string[], meaning: Meaning): Binding | undefined {
    const outline = this.summaries.outlineOf(file);
    for (let length = path.length; length > 0; length--) {
      const name = length === 1 ? path[0] : path.slice(0, length).join('.');
      const index = this.typeIndex(outline, name);
      const rest = path.slice(length);
      if (index >= 0 && (meaning === 'type' || !outline.types[index].kind)) return { kind: 'type', file, index, rest };
      if (outline.values && this.tableOf(outline).values.has(name)) return { kind: 'value', file, name, rest };
    }
    return undefined;
  }

  private typeIndex(outline: Outline, name: string): number {
    const { types } = outline;
    if (types.length > SEARCHED_IN_ORDER) return this.tableOf(outline).types.get(name) ?? -1;
    for (let index = 0; index < types.length; index++) if (types[index].name === name) return index;
    return -1;
  }

  private tableOf(outline: Outline): { types: Map<string, number>; values: Set<string> } {
    let table = this.tables.get(outline);
    if (!table) {
      this.tables.set(
        outline,
        (table = { types: new Map(outline.types.map(({ name }, index) => [name, index])), values: new Set(outline.values) }),
      );
    }
    return table;
  }
}
