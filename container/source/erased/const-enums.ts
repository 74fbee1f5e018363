import { readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ContainerError } from '../../base/errors/errors';
import { isFile } from '../../base/paths';
import { isPlainObject } from '../../base/plain-object';
import { foldersUpFrom, splitSpecifier } from '../files/packages';
import type { Library, Target } from '../files/resolver';
import { isDeclarationName, type SourceFile } from '../files/source-file';
import type { SourceOwner } from '../files/source-owner';
import type { SourceTree } from '../files/source-tree';
import type { ClassModel } from '../linking/class-model';
import { DYNAMIC } from '../linking/evaluator';
import { valueAt } from '../linking/foreign-types';
import { splitRef, toRef } from '../summary';

type Members = Record<string, unknown>;

/** A view of `holder` that also has `value` at `path`. A module's own exports are shared, and may be frozen. */
function withMember(holder: unknown, [name, ...rest]: readonly string[], value: unknown): unknown {
  if (name === undefined) return value;
  const member = withMember(Object(holder)[name], rest, value);
  const target = Object(holder ?? {}) as Members;
  // `import * as` copies an object's own keys, which a proxy could not add to a frozen one.
  return typeof target === 'function'
    ? new Proxy(target, { get: (_, key) => (key === name ? member : Reflect.get(target, key)) })
    : Object.create(Object.getPrototypeOf(target), {
      ...Object.fromEntries(Reflect.ownKeys(target).map((key) => [key, { enumerable: true, get: () => Reflect.get(target, key) }])),
      [name]: { enumerable: true, value: member },
    });
}

function isPresent(exports: unknown, path: readonly string[], isLibrary: boolean): boolean {
  try {
    // A library's getter may load half of it.
    return isLibrary ? path.at(-1)! in Object(valueAt(exports, path.slice(0, -1))) : valueAt(exports, path) !== undefined;
  } catch {
    // It is there, in a module that is still on its way to it.
    return true;
  }
}

const declarationsBeside = (path: string): string[] =>
  (isDeclarationName(path) ? [path] : [path.replace(/(?:\.([cm]?)[jt]sx?)?$/, '.d.$1ts'), join(path, 'index.d.ts')]);

/** The declaration files that an entry of a package's `exports` names, under any condition. */
function declarationsIn(entry: unknown): string[] {
  if (typeof entry === 'string') return isDeclarationName(entry) ? [entry] : [];
  return typeof entry === 'object' && entry !== null ? Object.values(entry).flatMap(declarationsIn) : [];
}

function declarationsBelow(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    if (entry.name[0] === '.' || entry.name === 'node_modules') return [];
    const path = join(folder, entry.name);
    return entry.isDirectory() ? declarationsBelow(path) : isDeclarationName(path) ? path : [];
  });
}

/**
 * The values of `const enum`s that are only declared. `tsc` writes them into the code that uses them. Here that would make one file's
 * code depend on others, so they are looked up when a module asks for a name that turns out not to exist.
 */
export class ConstEnums {
  private readonly globals = new WeakMap<SourceOwner, Map<string, unknown>>();

  constructor(private readonly model: ClassModel, private readonly tree: SourceTree) {}

  /** What `from` gets for an import: the exports, with the enums that it reads and they lack. */
  complete(from: SourceFile, specifier: string, exports: unknown): unknown {
    const names = from.outline?.imports.find((each) => each.from === specifier)?.enums;
    const target = names && this.model.linker.resolver.resolve(from, specifier);
    if (target?.kind !== 'file' && target?.kind !== 'library') return exports;
    let completed = exports;
    for (const name of names!) {
      const written = name.split('.');
      if (isPresent(exports, written, target.kind === 'library')) continue;
      const path = written[0] === 'default' && written.length > 1 && !('default' in Object(exports)) ? written.slice(1) : written;
      const value = this.exportedBy(target, from, specifier, path, new Set());
      if (value) completed = withMember(completed, path, value);
    }
    return completed;
  }

  /** The value of a global that does not exist. Throws as reading it would, unless one of the owner's declaration files has it. */
  global({ owner, folder }: SourceFile, name: string): unknown {
    if (!this.globals.has(owner)) this.globals.set(owner, new Map());
    const known = this.globals.get(owner)!;
    const root = owner.place ? owner.location : (this.model.linker.resolver.packagesOf(owner).around(folder)?.root ?? folder);
    if (!known.has(name)) known.set(name, isFile(root) ? undefined : this.globalIn(declarationsBelow(root), owner, name));
    if (known.get(name) === undefined) throw new ReferenceError(`${name} is not defined`);
    return known.get(name);
  }

  private globalIn(paths: readonly string[], owner: SourceOwner, name: string): unknown {
    let value: unknown;
    for (const file of paths.map((path) => this.tree.fileAt(path, owner))) {
      const { constEnums = [], commonJs } = this.model.linker.summaries.outlineOf(file);
      // A file with imports or exports declares globals only in `declare global`.
      const prefix = commonJs ? '' : 'global.';
      for (const each of constEnums.filter((declared) => `${declared}.`.startsWith(`${prefix}${name}.`))) {
        value = withMember(value, each.slice(prefix.length).split('.').slice(1), this.valuesOf(file, each));
      }
    }
    return value;
  }

  private exportedBy(target: Target, from: SourceFile, specifier: string, path: readonly string[], seen: Set<string>): Members | undefined {
    const candidates = target.kind === 'library'
      ? this.declarationsOf(target, from, specifier)
      : target.kind === 'file' ? [...declarationsBeside(target.path), ...target.isLibrary ? [] : [target.path]] : [];
    return this.exportedByAny(candidates, from.owner, path, seen);
  }

  private exportedByAny(paths: readonly string[], owner: SourceOwner, path: readonly string[], seen: Set<string>): Members | undefined {
    for (const each of paths) {
      const step = toRef(each, path);
      const value = !seen.has(step) && seen.add(step) && isFile(each) && this.exportedIn(this.tree.fileAt(each, owner), path, seen);
      if (value) return value;
    }
    return undefined;
  }

  /** The linker would go from a package's declarations to its JavaScript, which has lost the enum. */
  private exportedIn(file: SourceFile, path: readonly string[], seen: Set<string>): Members | undefined {
    const { summaries, resolver } = this.model.linker;
    const { constEnums = [], exports = {}, reexports = [] } = summaries.outlineOf(file);
    const through = (specifier: string, inner: readonly string[]): Members | undefined => {
      if (!specifier) return constEnums.includes(inner.join('.')) ? this.valuesOf(file, inner.join('.')) : undefined;
      return specifier[0] === '.' && isDeclarationName(file.path)
        ? this.exportedByAny(declarationsBeside(resolve(file.folder, specifier)), file.owner, inner, seen)
        : this.exportedBy(resolver.resolve(file, specifier), file, specifier, inner, seen);
    };
    const behind = (name: string, rest: readonly string[]): Members | undefined => {
      const [specifier, inner] = splitRef(exports[name]);
      return through(specifier, [...inner, ...rest]);
    };
    if (Object.hasOwn(exports, path[0])) return behind(path[0], path.slice(1));
    // `export =` counts as the default export.
    return reexports.reduce((found, specifier) => found ?? through(specifier, path), through('', path))
      ?? (Object.hasOwn(exports, 'default') ? behind('default', path) : undefined);
  }

  private declarationsOf({ root, file, name }: Library, from: SourceFile, specifier: string): string[] {
    const [, subpath] = splitSpecifier(specifier);
    const { types, typings, exports } = Object(this.model.linker.resolver.packagesOf(from.owner).manifestIn(root)) as Members;
    const entry = isPlainObject(exports) && Object.keys(exports)[0]?.startsWith('.') ? exports[subpath] : exports;
    const main = subpath === '.' ? [types, typings].filter((each) => typeof each === 'string') : [];
    const typesName = name.replace(/^@(.+)\//, '$1__');
    const separate = foldersUpFrom(from.folder).map((folder) => join(folder, 'node_modules/@types', typesName, subpath));
    return [...[...declarationsIn(entry), ...main].map((each) => resolve(root, each)), ...file ? [file.path] : [], ...separate]
      .flatMap(declarationsBeside);
  }

  private valuesOf(file: SourceFile, name: string): Members {
    const { evaluator, linker } = this.model;
    const members = Object.entries(linker.summaries.detailOf(file).constants).filter(([key]) => key.startsWith(`${name}.`));
    return Object.fromEntries(members.map(([key, expr]) => {
      const value = evaluator.evaluate(file, expr);
      if (value !== DYNAMIC) return [key.slice(name.length + 1), value];
      throw new ContainerError({
        code: 'unknown-enum-value',
        summary: `The value of ${key} cannot be worked out, and the enum is only declared.`,
        position: { file: file.path, line: linker.summaries.outlineOf(file).types.find((type) => type.name === name)?.line ?? 1 },
        fix: 'write the value as a literal.',
      });
    }));
  }
}
