import { linkSync, symlinkSync } from 'node:fs';
import { dirname, relative } from 'node:path';
import { plainFs } from './plain-fs';

/** Not every file system has hard links. */
export function linkOrCopy(from: string, to: string): void {
  try {
    linkSync(from, to);
  } catch {
    plainFs.copyFileSync(from, to);
  }
}

/** Makes `path` lead to `target`. Windows needs a privilege for links, but not for junctions and copies. */
export function createLink(target: string, path: string, { absolute = false } = {}): void {
  if (process.platform !== 'win32') symlinkSync(absolute ? target : relative(dirname(path), target) || '.', path);
  else if (plainFs.statSync(target, { throwIfNoEntry: false })?.isFile()) linkOrCopy(target, path);
  else symlinkSync(target, path, 'junction');
}
