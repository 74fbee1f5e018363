// A process can never unload a native module: asked for that path again, it gives the one that it has.
import { statSync } from 'node:fs';
import { isWithin } from '../../base/paths';
import { nodeRequire } from './program-loader';

/** By path, what each file was when it was loaded. */
const loaded = new Map<string, string>();

function identityOf(path: string): string | undefined {
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats && `${stats.size}/${stats.mtimeMs}/${stats.ino}`;
}

export function loadNativeModule(path: string): unknown {
  const exports: unknown = nodeRequire(path)(path);
  if (!loaded.has(path)) loaded.set(path, identityOf(path)!);
  return exports;
}

/** Those whose files are no longer what is running. */
export function replacedNativeModules(): string[] {
  return [...loaded].filter(([path, identity]) => (identityOf(path) ?? identity) !== identity).map(([path]) => path);
}

/** Windows also refuses to move a folder in which one lies. */
export function hasNativeModuleIn(folders: readonly string[]): boolean {
  const paths = [...loaded.keys(), ...Object.keys(nodeRequire(process.execPath).cache).filter((path) => path.endsWith('.node'))];
  return paths.some((path) => folders.some((folder) => isWithin(path, folder)));
}
