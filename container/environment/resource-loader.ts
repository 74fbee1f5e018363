import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { ContainerError } from '../base/errors/errors';
import { isFile, isFolder } from '../base/paths';
import { readingFile } from '../base/text/definition-file';
import { readText } from '../base/text/read-text';

/** A file, which need not exist. Spring calls it `Resource`, which here is the decorator. */
export class FileResource {
  /** `path` is absolute. */
  constructor(readonly path: string) {}

  get filename(): string {
    return basename(this.path);
  }

  get url(): URL {
    return pathToFileURL(this.path);
  }

  exists(): boolean {
    return isFile(this.path);
  }

  /** Reads UTF-8, UTF-16 or Windows-1252, and gives `\n` for CRLF. */
  readText(): string {
    return readingFile(this.path, 'file', () => readText(this.path));
  }

  readBytes(): Uint8Array {
    return readingFile(this.path, 'file', () => readFileSync(this.path));
  }

  /** The file at a path relative to this one's folder. */
  createRelative(path: string): FileResource {
    return new FileResource(resolve(dirname(this.path), path));
  }
}

function withoutPrefix(location: string): string {
  if (location.startsWith('file://')) return fileURLToPath(location.replaceAll('?', '%3F').replaceAll('#', '%23'));
  if (/^(?!classpath)[a-z][a-z\d+.-]+:\/\//i.test(location)) {
    throw new ContainerError({ code: 'unreadable-file', summary: `${location} is not a file.`, fix: 'give the path of a local file.' });
  }
  return location.replace(/^(?:classpath\*?:\/*|file:)/, '');
}

/** Relative paths with forward slashes. Links are followed, except back into a folder above. */
function filesBelow(folder: string, levels: number, above: readonly string[] = []): string[] {
  if (levels === 0 || !isFolder(folder)) return [];
  const real = realpathSync(folder);
  if (above.includes(real)) return [];
  return readingFile(folder, 'folder', () => readdirSync(folder)).flatMap((name) => {
    const path = join(folder, name);
    return isFile(path) ? name : filesBelow(path, levels - 1, [...above, real]).map((below) => `${name}/${below}`);
  });
}

/** Finds files by path or by pattern. A path is relative to the base folder, with or without `classpath:` or `file:`. */
export class ResourceLoader {
  constructor(readonly baseDirectory: string = process.cwd()) {}

  getResource(path: string): FileResource {
    return new FileResource(resolve(this.baseDirectory, withoutPrefix(path)));
  }

  /** The files that match a pattern with `*`, `**`, `?` or `{a,b}`, by path. A plain path gives its file if that exists. */
  getResources(pattern: string): FileResource[] {
    const segments = withoutPrefix(pattern).replaceAll(sep, '/').split('/');
    const first = segments.findIndex(isPattern);
    if (first < 0) return [this.getResource(pattern)].filter((resource) => resource.exists());
    const folder = resolve(this.baseDirectory, segments.slice(0, first).map((segment) => `${segment}/`).join(''));
    const glob = segments.slice(first).join('/');
    const picomatch = require('picomatch') as typeof import('picomatch');
    // Brackets are common in folder names, and mean nothing in Spring's patterns.
    const matches = picomatch(glob.replace(/[()[\]!+@|]/g, '\\$&'), { dot: true, windows: false });
    const files = filesBelow(folder, glob.includes('**') ? Infinity : segments.length - first);
    return files.filter((file) => matches(file)).sort().map((file) => new FileResource(join(folder, file)));
  }
}

/** Whether a location stands for any number of files rather than for one. */
export function isPattern(location: string): boolean {
  return /[*?]|\{.*,.*\}/.test(location);
}
