// A package of many small files costs more to find, read and hand to V8 than to run. So those of its modules that have run are kept as one
// script, in which each is still a function of its own, together with what their relative imports have led to.
import { dirname, sep } from 'node:path';
import type { Script } from 'node:vm';
import { statOf } from '../../base/paths';
import { hashText } from '../cache/hash';
import { hasStamp, settledStampOf, type Stamp } from '../cache/source-cache';
import { countLineEnds } from '../parsing/tokens';
import type { ModuleScript } from './kept-libraries';
import { linkByPlace } from './static-imports';

/** What a module is made of, whether it has run by itself or from an image. */
export interface ModuleText {
  readonly path: string;
  readonly stamp: Stamp;
  readonly script: Omit<ModuleScript, 'make'>;
  /** By relative specifier, the path that it has led to. */
  readonly links: ReadonlyMap<string, string>;
}

type ModuleKind = Pick<ModuleScript, 'form' | 'takesGlobals' | 'isMapped'>;

/** Paths count from the package's folder. `kind` is a place in the list of kinds, and `links` are places in that of modules. */
export type ImageEntry = [
  name: string, stamp: Stamp, length: number, line: number, kind: number, tag: string, links: Record<string, number>,
];

export interface ImageTable {
  /** Of the image's text. */
  readonly tag: string;
  readonly encoding: 'latin1' | 'utf16le';
  readonly kinds: readonly ModuleKind[];
  readonly modules: readonly ImageEntry[];
  /** The folders and manifests that had a say in what the files mean. A file that comes or goes changes its folder. */
  readonly witnesses: readonly [name: string, stamp: Stamp][];
  /** The names of the packages that its modules have asked for. */
  readonly needs: readonly string[];
}

export interface Image {
  readonly root: string;
  readonly table: ImageTable;
  readonly text: string;
  readonly script: Script;
  /** What running the script has given. */
  functions?: readonly unknown[];
}

export const IMAGE_START = '[\n';
export const IMAGE_SEPARATOR = ',\n';

/** It lies in the package, for code that tells by the stack whose it is. */
export const imagePathOf = (root: string): string => `${root}${sep}[linked].js`;

export function isCurrent(root: string, { modules, witnesses }: ImageTable): boolean {
  const isSame = (entry: readonly [string, Stamp, ...unknown[]]): boolean => {
    const stats = statOf(root + entry[0]);
    return stats !== undefined && hasStamp({ stamp: entry[1] }, stats);
  };
  return witnesses.every(isSame) && modules.every(isSame);
}

/** Nothing if one has changed since `since`, when the modules may not have seen it yet. */
function witnessesOf(root: string, modules: readonly ModuleText[], since: number): [string, Stamp][] | undefined {
  const folders = new Set(modules.map(({ path }) => dirname(path)));
  for (const folder of folders) if (folder !== root) folders.add(dirname(folder));
  const witnesses: [string, Stamp][] = [];
  for (const path of [...folders].flatMap((folder) => [folder, `${folder}${sep}package.json`])) {
    const stats = statOf(path);
    if (!stats) continue;
    const stamp = stats.ctimeMs < since && settledStampOf(stats);
    if (!stamp) return undefined;
    witnesses.push([path.slice(root.length), stamp]);
  }
  return witnesses;
}

export function link(
  root: string, modules: readonly ModuleText[], needs: string[], since: number,
): Pick<Image, 'table' | 'text'> | undefined {
  const witnesses = witnessesOf(root, modules, since);
  const places = new Map(modules.map(({ path }, place) => [path, place]));
  const kinds: string[] = [];
  let line = 1;
  const texts: string[] = [];
  const entries = modules.map(({ path, stamp, script: { text, tag, form, takesGlobals, isMapped }, links }): ImageEntry => {
    const kind = JSON.stringify({ form, takesGlobals, isMapped } satisfies ModuleKind);
    if (!kinds.includes(kind)) kinds.push(kind);
    const known = new Map([...links].flatMap(([specifier, target]) => (places.has(target) ? [[specifier, places.get(target)!]] : [])));
    const take = (specifier: string): number | undefined => {
      const place = known.get(specifier);
      return place !== undefined && modules[place].script.form.es === 'strict' && known.delete(specifier) ? place : undefined;
    };
    texts.push(form.es === 'strict' ? linkByPlace(text, take) : text);
    const entry: ImageEntry = [path.slice(root.length), stamp, text.length, line, kinds.indexOf(kind), tag, Object.fromEntries(known)];
    line += countLineEnds(text.replace(/\r\n?|[\u2028\u2029]/g, '\n')) + 1;
    return entry;
  });
  const text = `${IMAGE_START}${texts.join(IMAGE_SEPARATOR)}]`;
  // Either is copied to a string as it is, whereas UTF-8 has to be decoded.
  const encoding = /[\u0100-\uffff]/.test(text) ? 'utf16le' : 'latin1';
  const known = JSON.parse(`[${kinds}]`) as ModuleKind[];
  return witnesses && { table: { tag: hashText(text), encoding, kinds: known, modules: entries, witnesses, needs }, text };
}
