import { statSync, type Stats } from 'node:fs';
import { sep } from 'node:path';

/** Nothing for whatever cannot be reached, such as a dead link or a loop of links. */
export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function isFile(path: string): boolean {
  return statOf(path)?.isFile() ?? false;
}

export function isFolder(path: string): boolean {
  return statOf(path)?.isDirectory() ?? false;
}

/** Whether `path` is `folder` or lies in it, going by their text. Both must be absolute and normalised. */
export function isWithin(path: string, folder: string): boolean {
  return path.startsWith(folder) && (path.length === folder.length || path[folder.length] === sep || folder.endsWith(sep));
}

/** The path of a `file:` URL. Anything else stays as it is. */
export function toFilePath(location: string): string {
  return location.startsWith('file:') ? (require('node:url') as typeof import('node:url')).fileURLToPath(location) : location;
}
