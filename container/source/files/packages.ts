import { basename, dirname, join, resolve } from 'node:path';
import { isFile, isFolder } from '../../base/paths';
import { parseJson } from '../../base/text/json';
import { readText } from '../../base/text/read-text';

export interface Manifest {
  readonly name?: string;
  readonly type?: string;
  readonly main?: unknown;
  readonly module?: unknown;
  readonly exports?: unknown;
  readonly imports?: unknown;
  readonly dependencies?: Record<string, string>;
  readonly optionalDependencies?: unknown;
  readonly devDependencies?: unknown;
  readonly peerDependencies?: Record<string, string>;
}

/** `@scope/name/sub` as `@scope/name` and `./sub`. */
export function splitSpecifier(specifier: string): [name: string, subpath: string] {
  const name = specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
  return [name, `.${specifier.slice(name.length)}`];
}

/** A folder and those above it, up to `top` if that is among them. */
export function foldersUpFrom(folder: string, top?: string): string[] {
  const folders = [folder];
  for (let last = folder; last !== top && dirname(last) !== last;) folders.push((last = dirname(last)));
  return folders;
}

const NODE_CONDITIONS = ['node-addons', 'module-sync'];

/** What `exports` or `imports` may mean by an entry: first as in Node, and then by the other of `import` and `require`. */
export function mappedTargets(manifest: Manifest, entry: string, imports = false): string[] {
  const { resolve: map } = require('resolve.exports') as typeof import('resolve.exports');
  return [!imports, imports].flatMap((isRequire) => {
    try {
      const options = { require: isRequire, conditions: NODE_CONDITIONS };
      return map({ name: '.', ...manifest } as import('resolve.exports').Package, entry, options) ?? [];
    } catch {
      // It throws for an entry that is not listed.
      return [];
    }
  });
}

/** The paths, best first and maybe without an extension, that a subpath of a package may stand for. */
export function entryCandidates(root: string, manifest: Manifest, subpath: string, imports = false): string[] {
  const { exports, main, module } = manifest;
  if (typeof exports === 'string' && subpath === '.') return [resolve(root, exports)];
  if (exports) return mappedTargets(manifest, subpath, imports).map((target) => resolve(root, target));
  const paths = subpath === '.' ? [main, module, 'index'] : [subpath];
  return paths.filter((path) => typeof path === 'string').map((path) => resolve(root, path));
}

/** Reads each `package.json` once. */
export class Packages {
  private readonly manifests = new Map<string, Manifest | undefined>();
  private readonly scopes = new Map<string, { root: string; manifest: Manifest } | undefined>();

  manifestIn(folder: string): Manifest | undefined {
    if (!this.manifests.has(folder)) {
      const file = join(folder, 'package.json');
      this.manifests.set(folder, isFile(file) ? (Object(parseJson(readText(file), file)) as Manifest) : undefined);
    }
    return this.manifests.get(folder);
  }

  /** The package that a folder lies in. */
  around(folder: string): { root: string; manifest: Manifest } | undefined {
    if (this.scopes.has(folder)) return this.scopes.get(folder);
    const manifest = this.manifestIn(folder);
    const isTop = dirname(folder) === folder || basename(folder) === 'node_modules';
    const scope = manifest ? { root: folder, manifest } : isTop ? undefined : this.around(dirname(folder));
    this.scopes.set(folder, scope);
    return scope;
  }

  /** Where a package is installed for one of these folders. */
  find(name: string, folders: readonly string[]): string | undefined {
    return folders
      .filter((folder) => basename(folder) !== 'node_modules')
      .map((folder) => join(folder, 'node_modules', name))
      .find((root) => isFolder(root));
  }
}
