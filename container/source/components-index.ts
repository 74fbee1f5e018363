import { readFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { ContainerError } from '../errors/errors';
import { parseJson } from '../text/json';
import { decodeText, readText } from '../text/read-text';
import { hashText } from './cache/hash';
import { foldersUpFrom } from './files/packages';
import type { SourceFile } from './files/source-file';
import { statOf } from './files/source-tree';
import type { Summary } from './summary';

export const INDEX_FILE = 'beanhost-index.json';
export const INDEX_VERSION = 1;

export interface IndexEntry extends Summary {
  /** Of the compiled file. */
  readonly hash: string;
}

/** The summaries of a program's TypeScript, by the `/`-separated path of the JavaScript that each file became. */
export interface ComponentsIndex {
  readonly version: number;
  readonly files: Readonly<Record<string, IndexEntry>>;
}

/** Of the text, so that a checkout with other line ends does not count as a change. */
export function hashCompiled(path: string): string {
  return hashText(decodeText(readFileSync(path), path));
}

function unusable(file: string, summary: string): ContainerError {
  return new ContainerError({ code: 'stale-index', summary, position: { file, line: 1 }, fix: 'run "beanhost index" again after compiling, or delete the index.' });
}

function readIndex(file: string): ComponentsIndex {
  const index = Object(parseJson(readText(file), file)) as ComponentsIndex;
  if (index.version === INDEX_VERSION && typeof index.files === 'object' && index.files !== null) return index;
  throw unusable(file, 'The components index is damaged, or was written by another version of beanhost.');
}

/** Finds the index that covers a compiled file: the nearest one above it, within its package. */
export class ComponentsIndexes {
  private readonly byFolder = new Map<string, { folder: string; index: ComponentsIndex } | undefined>();

  entryFor(file: SourceFile): IndexEntry | undefined {
    const found = this.nearest(file.folder, file.unit.location);
    const entry = found?.index.files[relative(found.folder, file.path).replaceAll(sep, '/')];
    if (!found || !entry) return undefined;
    if (entry.hash === hashCompiled(file.path) && entry.outline && entry.detail) return entry;
    throw unusable(join(found.folder, INDEX_FILE), `${file.path} has changed since the components index was written.`);
  }

  private nearest(folder: string, top: string): { folder: string; index: ComponentsIndex } | undefined {
    if (!this.byFolder.has(folder)) {
      const file = join(folder, INDEX_FILE);
      const parent = foldersUpFrom(folder, top)[1];
      if (statOf(file)?.isFile()) this.byFolder.set(folder, { folder, index: readIndex(file) });
      else this.byFolder.set(folder, parent === undefined || statOf(join(folder, 'package.json')) ? undefined : this.nearest(parent, top));
    }
    return this.byFolder.get(folder);
  }
}
