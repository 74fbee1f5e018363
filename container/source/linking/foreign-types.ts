import { frameworkInterface } from '../../metadata/callbacks';
import type { ClassMetadata } from '../../metadata/class-metadata';
import type { MetadataReader } from '../../metadata/metadata-reader';
import { OpaqueType } from '../../metadata/opaque-type';
import { isClass } from '../../metadata/reflected-class';
import type { Class } from '../../metadata/types';
import { isFrameworkName, type Library, type Target } from '../files/resolver';
import type { SourceFile } from '../files/source-file';
import type { SourceOwner } from '../files/source-owner';
import type { ModuleRunner } from '../running/module-runner';
import { LibraryType } from './library-type';
import type { Export } from './linker';

/** Follows a path of names into a module's exports. CommonJS has no `default` but the module itself. */
export function valueAt(exports: unknown, path: readonly string[]): unknown {
  const isBare = path[0] === 'default' && !('default' in Object(exports));
  return (isBare ? path.slice(1) : path).reduce((value, name) => (value as Record<string, unknown> | undefined)?.[name], exports);
}

/** Also a constructor function, as older libraries and Node's own modules have. */
export function isConstructor(value: unknown): value is Class {
  return isClass(value) || (typeof value === 'function' && value.prototype !== undefined && /^[A-Z]/.test(value.name));
}

const globalTypes = new Map<string, ClassMetadata>();

function opaque(types: Map<string, ClassMetadata>, key: string, name: string): ClassMetadata {
  let type = types.get(key);
  if (!type) types.set(key, (type = new OpaqueType(name)));
  return type;
}

export const placeOf = (target: Target): string | undefined =>
  target.kind === 'file' ? target.path : target.kind === 'library' ? target.root : target.name;

/** The declarations of types that come from outside the source that is read: globals, provided modules, libraries, compiled code. */
export class ForeignTypes {
  private readonly sharedTypes = new Map<string, ClassMetadata>();
  private readonly ownedTypes = new WeakMap<SourceOwner, Map<string, ClassMetadata>>();
  private readonly awaitingLoad = new Map<SourceFile, [LibraryType, path: readonly string[]][]>();

  constructor(private readonly reader: MetadataReader, private readonly runner: ModuleRunner) {}

  global(path: readonly string[]): ClassMetadata {
    const value = valueAt(globalThis, path);
    return isConstructor(value) ? this.reader.of(value) : opaque(globalTypes, path.join('.'), path[path.length - 1]);
  }

  exported(binding: Export): ClassMetadata {
    const { target, specifier, from } = binding;
    const path =
      binding.path[0] === 'default' && binding.path.length > 1 && target.kind !== 'file' ? binding.path.slice(1) : binding.path;
    const name = path.at(-1) ?? 'default';
    if (this.isAtHand(binding)) {
      const value = this.valueOf(binding);
      if (isConstructor(value)) return this.reader.of(value);
    } else if (target.kind === 'library' && target.file) {
      return this.libraryType(target, target.file, binding, path);
    }
    if (isFrameworkName(specifier)) return frameworkInterface(name);
    return opaque(
      this.typesOf(target.kind === 'file' ? target : undefined),
      `${placeOf(target) ?? from.folder + specifier}|${path.join('.')}`,
      name === 'default' ? specifier : name,
    );
  }

  /** Whether the export's value may be fetched: that runs nothing, or only code that has to run to be understood. */
  isAtHand({ kind, target }: Export): boolean {
    if (target.kind === 'library') return target.usesFramework && target.file !== undefined;
    if (target.kind === 'platform') return !target.name.startsWith('electron') || process.versions.electron !== undefined;
    return kind === 'export' && target.kind !== 'missing';
  }

  valueOf({ target, from, specifier, path }: Export): unknown {
    return valueAt(this.runner.exportsOf(target, from, specifier), path);
  }

  /** A library's file has run. */
  bindLibrary(file: SourceFile): void {
    for (const [type, path] of this.awaitingLoad.get(file) ?? []) {
      const value = valueAt(file.module?.exports, path);
      if (isConstructor(value)) type.bind(value, this.reader);
    }
    this.awaitingLoad.delete(file);
  }

  /** The application may have loaded a library by itself. Loading it again only tells whether the class is the library's. */
  findLibraryType(type: Class): ClassMetadata | undefined {
    for (const [file, waiting] of this.awaitingLoad) {
      const candidate = file.owner.place
        ? undefined
        : waiting.find(([, path]) => [type.name, 'default', undefined].includes(path.at(-1)))?.[0];
      if (candidate && (candidate.className === type.name || this.runner.isInNode(file))) {
        candidate.loadLibrary();
        const bound = waiting.find(([each]) => each.isBound && each.loadClass() === type);
        if (bound) return bound[0];
      }
    }
    return undefined;
  }

  forget(file: SourceFile): void {
    this.awaitingLoad.delete(file);
  }

  /** Those of a file inside an owner go when the owner does. */
  private typesOf(file: SourceFile | undefined): Map<string, ClassMetadata> {
    if (!file?.owner.contains(file.path)) return this.sharedTypes;
    let types = this.ownedTypes.get(file.owner);
    if (!types) this.ownedTypes.set(file.owner, (types = new Map()));
    return types;
  }

  /** Holds nothing of the file that asked, which a shared library may outlive. */
  private loaderOf(library: Library, file: SourceFile): () => void {
    return () => void this.runner.exportsOf(library, file, library.name);
  }

  private libraryType(library: Library, file: SourceFile, binding: Export, path: readonly string[]): ClassMetadata {
    const isWhole = path.length === 0 || path[0] === 'default';
    // A name means the same through every entry point of a package; a default export does not.
    const key = isWhole ? file.path : `${library.root}|${path.join('.')}`;
    const types = this.typesOf(file);
    let type = types.get(key);
    if (!type && (file.module?.loaded || (library.isShared && this.runner.isInNode(file)))) {
      const value = this.valueOf(binding);
      if (isConstructor(value)) types.set(key, (type = this.reader.of(value)));
    }
    if (!type) {
      type = new LibraryType(
        isWhole ? binding.specifier : path[path.length - 1],
        { file: file.path, line: 1 },
        this.loaderOf(library, file),
      );
      types.set(key, type);
    }
    if (type instanceof LibraryType && !type.isBound && !file.module?.loaded) {
      const waiting = this.awaitingLoad.get(file) ?? [];
      if (!waiting.some(([each]) => each === type)) this.awaitingLoad.set(file, [...waiting, [type, binding.path]]);
    }
    return type;
  }
}
