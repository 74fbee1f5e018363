import { isBuiltin } from 'node:module';
import { dirname, isAbsolute, resolve, sep } from 'node:path';
import { ContainerError } from '../../base/errors/errors';
import type { SourcePosition } from '../../base/errors/problem';
import { isFile, isFolder, toFilePath } from '../../base/paths';
import { SourceCache } from '../cache/source-cache';
import { isTypeScript } from '../parsing/swc';
import { providedModules } from '../provided-modules';
import { ModuleFormats } from './module-formats';
import { packageEntry } from './package-entries';
import { entryCandidates, foldersUpFrom, mappedTargets, Packages, splitSpecifier, type Manifest } from './packages';
import { isDeclarationName, type SourceFile } from './source-file';
import type { SourceOwner } from './source-owner';
import { type SourceTree } from './source-tree';
import { tsconfigsOf } from './tsconfigs';

export interface ProvidedModule {
  readonly kind: 'provided';
  readonly name: string;
  readonly exports: object;
}

export interface Library {
  readonly kind: 'library';
  readonly name: string;
  readonly root: string;
  /** A package of types alone has no file. */
  readonly file: SourceFile | undefined;
  /** It lies outside every owner, so Node loads it, once for the process. */
  readonly isShared: boolean;
  /** It depends on beanhost, so it may hold annotations. */
  readonly usesFramework: boolean;
}

export interface Missing {
  readonly kind: 'missing';
  /** The package or owner that was asked for. Absent for a path. */
  readonly name: string | undefined;
}

/** What a specifier stands for. A `platform` module is one of Node's, or `electron`. */
export type Target = SourceFile | ProvidedModule | Library | Missing | { readonly kind: 'platform'; readonly name: string };

/** How a module asks for another: by an `import` statement, by `import()`, or by `require`. */
export type Way = 'static' | 'dynamic' | 'require';

/** What has been found out for one owner's files. It goes when the owner does. */
interface Findings {
  readonly packages: Packages;
  /** Another owner's file is kept as its path, since that owner may go first. */
  readonly targets: Map<string, Target | string>;
}

const TYPESCRIPT_FIRST = ['.ts', '.tsx', '.js', '.jsx', '.mts', '.cts', '.mjs', '.cjs', '.json', '.node', '.d.ts'];
const JAVASCRIPT_FIRST = ['.js', '.json', '.node', '.cjs', '.mjs', '.ts', '.tsx', '.jsx'];
const MISSING_FILE: Missing = { kind: 'missing', name: undefined };

export function isFrameworkName(specifier: string): boolean {
  return specifier === 'beanhost' || specifier.startsWith('beanhost/');
}

export function moduleNotFound(specifier: string, { name }: Missing, position: SourcePosition | undefined): ContainerError {
  return new ContainerError({
    code: 'module-not-found',
    summary: `"${specifier}" cannot be found.`,
    position,
    fix: name === undefined ? 'correct the path, or add the file.' : `install "${name}", or correct the name.`,
  });
}

function pathOfUrl(specifier: string): string {
  const path = specifier.replace(/[?#].*/s, '');
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}

/**
 * For a name that is both another owner's and a package's in `node_modules`. A package that the manifest does not name has only come along
 * with another, as React's `scheduler` does. Unless it is needed at run time, the name is noted, for a warning.
 */
function meansOwner(owner: SourceOwner, name: string, manifest: Manifest | undefined): boolean {
  const isIn = (...sections: (keyof Manifest)[]): boolean => sections.some((each) => Object.hasOwn(Object(manifest?.[each]), name));
  if (isIn('dependencies', 'optionalDependencies')) return false;
  const isOwner = manifest !== undefined && !isIn('devDependencies', 'peerDependencies');
  (owner.ambiguousNames ??= new Map()).set(name, isOwner ? 'owner' : 'package');
  return isOwner;
}

/** Works out what an import means, for reading and for running alike. */
export class Resolver {
  readonly formats = new ModuleFormats((owner) => this.packagesOf(owner));
  private readonly provided = new Map<string, Target>();
  private readonly findings = new WeakMap<SourceOwner, Findings>();

  constructor(
    private readonly tree: SourceTree,
    private readonly moreProvided: Readonly<Record<string, object | string>> = {},
    private readonly cache = new SourceCache(undefined),
  ) {}

  /** `afresh` looks again, whatever has been found before. */
  resolve(from: SourceFile, specifier: string, way: Way = 'static', afresh = false): Target {
    const linked = from.indexed?.index.files.get(from.indexed.entry.links[specifier]);
    if (linked) return linked;
    if (specifier[0] !== '.') {
      const provided = this.provided.get(specifier) ?? this.findProvided(specifier);
      if (provided) return provided;
    } else {
      const neighbour = this.neighbourOf(from, specifier);
      if (neighbour) return neighbour;
    }
    const isNamed = specifier[0] !== '.' && !this.isSettledByName(from, specifier);
    const imports = isNamed && this.formats.imports(from, way);
    const key = `${from.folder}\0${isTypeScript(from.path)}\0${imports}\0${specifier}`;
    const { targets } = this.findingsOf(from.owner);
    const kept = afresh ? undefined : targets.get(key);
    const known = typeof kept === 'string' ? this.tree.known(kept) : kept;
    // An owner of that name may have come since.
    if (known && !(known.kind === 'missing' && known.name !== undefined && this.tree.owners.has(known.name))) return known;
    const target = this.search(from, specifier, imports);
    const imported = target.kind === 'missing' ? this.tree.owners.get(target.name ?? '') : target.kind === 'file' && target.owner;
    if (imported && imported !== from.owner && imported.place) from.owner.noteImportOf(imported);
    targets.set(key, target.kind === 'file' && target.owner !== from.owner ? target.path : target);
    return target;
  }

  /** No package and no tsconfig has a say in these, so neither need be read. */
  private isSettledByName({ owner }: SourceFile, specifier: string): boolean {
    return isBuiltin(specifier) || owner.place?.dependencies?.includes(specifier) === true;
  }

  packagesOf(owner: SourceOwner): Packages {
    return this.findingsOf(owner).packages;
  }

  private findingsOf(owner: SourceOwner): Findings {
    let findings = this.findings.get(owner);
    if (!findings) this.findings.set(owner, (findings = { packages: new Packages(), targets: new Map() }));
    return findings;
  }

  /** Most imports name a file that the scan has seen. No other file could take its place, so they need no system call. */
  neighbourOf(from: SourceFile, specifier: string): SourceFile | undefined {
    if (!specifier.startsWith('./') || !from.path.endsWith('.ts')) return undefined;
    return this.tree.known(`${from.folder}${sep}${specifier.slice(2, specifier.endsWith('.js') ? -3 : undefined)}.ts`, from.owner);
  }

  /** What another owner gets when it imports this one. */
  entryOf(owner: SourceOwner, subpath = '.'): SourceFile | undefined {
    const { location, entry, exports, main } = owner.place!;
    if (isFile(location)) return subpath === '.' ? this.tree.fileAt(location, owner) : undefined;
    const declared = exports || main ? entryCandidates(location, { exports, main }, subpath) : [];
    const usual = subpath === '.' ? [...entry ? [entry] : [], 'src/index', 'index'] : exports ? [] : [subpath, `src/${subpath}`];
    // The `main` of an owner that is read from source may name its build output, whose classes are not the ones that were scanned.
    const sources = entry
      ? []
      : declared.map(
          (path) => location + path.slice(location.length).replace(/^([\\/])(?:dist|lib|out|build)(?=[\\/])/, '$1src'),
        );
    return this.firstFile([...sources, ...declared, ...usual.map((path) => resolve(location, path))], owner, !entry, false);
  }

  /** The file that a path stands for, with or without its extension. */
  probe(path: string, owner: SourceOwner, prefersTypeScript: boolean, isLibrary: boolean): SourceFile | undefined {
    const extensions = prefersTypeScript ? TYPESCRIPT_FIRST : JAVASCRIPT_FIRST;
    // TypeScript has imports name the file that it will write.
    const sources = /\.[cm]?jsx?$/.test(path) ? [path.replace(/js(x?)$/, 'ts$1'), path.replace(/\.js$/, '.tsx')] : [];
    const exact = prefersTypeScript ? [...sources, path] : [path, ...sources];
    const at = (candidate: string): SourceFile | undefined =>
      this.tree.known(candidate) ??
      (isFile(candidate) ? this.tree.fileAt(this.tree.canonical(candidate, owner), owner, isLibrary) : undefined);
    const first = (candidates: readonly string[]): SourceFile | undefined =>
      candidates.reduce<SourceFile | undefined>((found, each) => found ?? at(each), undefined);
    const file = first([...exact, ...extensions.map((extension) => path + extension), path.replace(/\.([cm]?)js$/, '.d.$1ts')]);
    if (file || !isFolder(path)) return file;
    const main = this.packagesOf(owner).manifestIn(path)?.main;
    const bases = [...typeof main === 'string' ? [resolve(path, main), resolve(path, main, 'index')] : [], `${path}${sep}index`];
    return first(bases.flatMap((base) => [base, ...extensions.map((extension) => base + extension)]));
  }

  private firstFile(
    paths: readonly string[],
    owner: SourceOwner,
    prefersTypeScript: boolean,
    isLibrary: boolean,
  ): SourceFile | undefined {
    return paths.reduce<SourceFile | undefined>(
      (found, path) => found ?? this.probe(path, owner, prefersTypeScript, isLibrary),
      undefined,
    );
  }

  /** The provided module that exports `name`, for an author who has looked for it elsewhere. */
  providerOf(name: string): string | undefined {
    const modules = [...providedModules, ...Object.entries(this.moreProvided)];
    return modules.find(([, exports]) => typeof exports === 'object' && Object.hasOwn(exports, name))?.[0];
  }

  private findProvided(name: string): Target | undefined {
    const value = Object.hasOwn(this.moreProvided, name) ? this.moreProvided[name] : providedModules.get(name);
    if (value === undefined) return undefined;
    const target: Target = typeof value === 'string'
      ? this.probe(resolve(value), this.tree.application, isTypeScript(value), false) ?? MISSING_FILE
      : { kind: 'provided', name, exports: value };
    this.provided.set(name, target);
    return target;
  }

  private atPath({ owner, folder, isLibrary, path: own }: SourceFile, specifier: string): SourceFile | undefined {
    const typed = isTypeScript(own);
    const path = resolve(folder, specifier) + (/(?:^|\/)\.{0,2}$/.test(specifier) ? `${sep}index` : '');
    const inLibrary = isLibrary || specifier.includes('node_modules');
    return this.probe(path, owner, typed, inLibrary) ?? this.probe(resolve(folder, specifier), owner, typed, inLibrary);
  }

  private search(from: SourceFile, specifier: string, imports: boolean): Target {
    const { owner, folder, isLibrary } = from;
    if (specifier.startsWith('file:')) return this.search(from, toFilePath(specifier), imports);
    if (/^\.\.?(?:[\\/]|$)/.test(specifier) || isAbsolute(specifier)) {
      // To `import` it is a URL.
      const asUrl = (): SourceFile | undefined => (/[?#%]/.test(specifier) ? this.atPath(from, pathOfUrl(specifier)) : undefined);
      return this.atPath(from, specifier) ?? asUrl() ?? MISSING_FILE;
    }

    const [name, subpath] = splitSpecifier(specifier);
    const named = this.tree.owners.get(name);
    if (!named && !isBuiltin(specifier)) owner.askedNames.add(name);
    const inOwner = (): Target => (named && this.entryOf(named, subpath)) ?? { kind: 'missing', name };
    if (owner.place?.dependencies?.includes(name)) return inOwner();
    if (isBuiltin(specifier) || name === 'electron') return { kind: 'platform', name: specifier.replace(/^node:/, '') };
    // An owner's own copy of beanhost is never used.
    if (owner.place && isFrameworkName(specifier)) return { kind: 'missing', name };

    const above = foldersUpFrom(folder);
    const own = owner.contains(from.path) ? above.filter((each) => owner.contains(each)) : above;
    const aliased = isLibrary ? undefined : this.firstFile(tsconfigsOf(owner).aliasesFor(from, specifier), owner, true, false);
    // An alias that leaves the owner, or names declarations, is there for the author's editor.
    if (aliased && aliased.owner === owner && (!owner.place || owner.contains(aliased.path)) && !isDeclarationName(aliased.path)) {
      return aliased;
    }
    if (specifier[0] === '#') return this.privateImport(from, specifier, imports);
    const inOwnPackages = this.inPackage(from, name, subpath, own, !owner.place, imports);
    const isAmbiguous = inOwnPackages && named && named !== owner && owner.place && !isLibrary;
    if (isAmbiguous && meansOwner(owner, name, this.packagesOf(owner).manifestIn(owner.location))) return inOwner();
    return inOwnPackages
      ?? (named && !isLibrary ? inOwner() : undefined)
      ?? this.inPackage(from, name, subpath, above.slice(own.length), true, imports)
      ?? this.selfReference(from, name, subpath, imports)
      ?? (named ? inOwner() : undefined)
      ?? (name === 'reflect-metadata' ? { kind: 'provided', name, exports: {} } : undefined)
      ?? (aliased && (aliased.owner === owner || isDeclarationName(aliased.path)) ? aliased : { kind: 'missing', name });
  }

  private privateImport(from: SourceFile, specifier: string, imports: boolean): Target {
    const around = this.packagesOf(from.owner).around(from.folder);
    for (const target of around ? mappedTargets(around.manifest, specifier, imports) : []) {
      const found = this.search(from, target.startsWith('.') ? resolve(around!.root, target) : target, imports);
      if (found.kind !== 'missing') return found;
    }
    return MISSING_FILE;
  }

  private selfReference(from: SourceFile, name: string, subpath: string, imports: boolean): SourceFile | undefined {
    const around = from.owner.place && !from.isLibrary ? undefined : this.packagesOf(from.owner).around(from.folder);
    if (around?.manifest.name !== name) return undefined;
    const candidates = entryCandidates(around.root, around.manifest, subpath, imports);
    return this.firstFile(candidates, from.owner, isTypeScript(from.path), from.isLibrary);
  }

  private inPackage(
    from: SourceFile,
    name: string,
    subpath: string,
    folders: readonly string[],
    isShared: boolean,
    imports: boolean,
  ): Target | undefined {
    const found = this.packagesOf(from.owner).find(name, folders);
    if (found === undefined) return undefined;
    const root = this.tree.canonical(found, from.owner);
    const { candidates, needsFramework } = packageEntry(root, subpath, imports, this.packagesOf(from.owner), this.cache);
    const file = this.firstFile(candidates, from.owner, false, true);
    // A linked workspace package is source like any other, and may be another owner.
    const isLinkedSource = file && isTypeScript(file.path) && !dirname(root).includes('node_modules');
    if (isLinkedSource && !from.isLibrary) return this.tree.fileAt(file.path, from.owner);
    return { kind: 'library', name, root, file, isShared, usesFramework: name === 'beanhost' || needsFramework };
  }
}
