import { isTypeScript } from '../parsing/swc';
import type { Packages } from './packages';
import type { Way } from './resolver';
import type { SourceFile } from './source-file';
import type { SourceOwner } from './source-owner';
import { tsconfigsOf } from './tsconfigs';

/** What Node and tsc take a file for, going by its name, its package and its tsconfig. */
export class ModuleFormats {
  constructor(private readonly packagesOf: (owner: SourceOwner) => Packages) {}

  /** Whatever is in it. */
  isEsModule({ path, folder, owner }: SourceFile): boolean {
    return /\.m[jt]s$/.test(path) || (/\.[jt]sx?$/.test(path) && this.packagesOf(owner).around(folder)?.manifest.type === 'module');
  }

  /** Whether a package's `import` entry is meant, and not its `require` entry. */
  imports(from: SourceFile, way: Way): boolean {
    if (way === 'require') return false;
    if (from.isLibrary || this.isEsModule(from) || (way === 'dynamic' && !isTypeScript(from.path))) return true;
    const { modules } = tsconfigsOf(from.owner).settingsOf(from);
    return (modules === 'node' && way === 'dynamic') || (modules === 'bundler' && !/\.c[jt]s$/.test(from.path));
  }

  /** Whether the file sees CommonJS as Node's ES modules do. TypeScript does so only if its tsconfig says so. */
  followsNode(from: SourceFile, way: Way): boolean {
    if (isTypeScript(from.path) && tsconfigsOf(from.owner).settingsOf(from).modules !== 'node') return false;
    return from.isLibrary || way === 'dynamic' || this.isEsModule(from);
  }
}
