import { sep } from 'node:path';
import type { SourceCache, Stamp } from '../cache/source-cache';
import { splitSpecifier } from '../files/packages';
import type { SourceFile } from '../files/source-file';
import type { SourceOwner } from '../files/source-owner';
import type { SourceTree } from '../files/source-tree';
import type { ModuleScript } from './kept-libraries';
import { toScript } from './module-wrapper';
import {
  IMAGE_SEPARATOR, IMAGE_START, imagePathOf, isCurrent, link, type Image, type ImageEntry, type ImageTable, type ModuleText,
} from './package-image';
import { mapImage, unmapImage, type ImageLocator, type MappingSource } from './stack-traces';

const FEWEST_MODULES = 8;
/** A larger file is no quicker in an image, and would be copied to the cache. */
const MOST_CHARACTERS = 256 * 1024;
const IN_PACKAGE = `${sep}node_modules${sep}`;
/** With it a package asks which file has called it, and would be told the image's. */
const READS_STACK = 'getFileName';
const V8_VERSION = process.versions.v8;

/** A file's place in an image. */
export interface LinkedModule {
  readonly image: Image;
  readonly place: number;
  /** Of its text in the image's. */
  readonly start: number;
  /** The image's files, which `links` count. */
  readonly files: readonly SourceFile[];
  readonly links: ImageEntry[6];
}

/** What is known of one of an owner's packages. */
interface Package {
  readonly root: string;
  readonly opened: number;
  image?: Image;
  files: readonly SourceFile[];
  locator?: ImageLocator;
  /** The image's bytecode does not yet hold the functions that get called. */
  lacksBytecode?: boolean;
  /** A module has run outside the image since that was stored. */
  hasNews?: boolean;
  /** The modules that have run outside the image. */
  readonly loose: Map<SourceFile, { script: ModuleScript; stamp: Stamp | undefined }>;
}

function rootOf(path: string): string | undefined {
  const start = path.lastIndexOf(IN_PACKAGE) + IN_PACKAGE.length;
  const end = path.indexOf(sep, path[start] === '@' ? path.indexOf(sep, start) + 1 : start);
  return start < IN_PACKAGE.length || end < 0 ? undefined : path.slice(0, end);
}

const nameOf = (root: string): string => root.slice(root.lastIndexOf(IN_PACKAGE) + IN_PACKAGE.length).replace(sep, '/');

/** Opens, checks and writes the images of owners' packages. */
export class LinkedPackages {
  private readonly byOwner = new Map<SourceOwner, Map<string, Package>>();

  constructor(
    private readonly tree: SourceTree,
    private readonly cache: SourceCache,
    private readonly mappingsOf: (file: SourceFile, tag: string) => MappingSource,
  ) {}

  /** Nothing unless the file is in an image that is current. */
  scriptOf(file: SourceFile): ModuleScript | undefined {
    if (!file.linked) this.packageOf(file);
    if (!file.linked || file.mayHaveChanged) return undefined;
    const { image, place, start } = file.linked;
    // By index, since taking an array apart runs its iterator, and this code is too young to have been optimised.
    const entry = image.table.modules[place];
    const { form, takesGlobals, isMapped } = image.table.kinds[entry[4]];
    const make = (): unknown => (image.functions ??= image.script.runInThisContext() as unknown[])[place];
    return { make, text: image.text.slice(start, start + entry[2]), takesGlobals, form, tag: entry[5], isMapped };
  }

  /** It has been compiled by itself. */
  note(file: SourceFile, script: ModuleScript, stamp: Stamp | undefined): void {
    const found = this.packageOf(file);
    if (!found) return;
    found.loose.set(file, { script, stamp: script.text.length <= MOST_CHARACTERS ? stamp : undefined });
    found.hasNews = true;
  }

  /** Links what is new. Gives the files that need no bytecode of their own any more. */
  *store(only?: SourceOwner): Generator<readonly SourceFile[]> {
    for (const [owner, packages] of only ? [[only, this.byOwner.get(only)] as const] : this.byOwner) {
      const all = [...packages?.values() ?? []].filter(({ hasNews, lacksBytecode }) => hasNews || lacksBytecode);
      const barred = all.length > 0 ? stackReaders([...packages!.values()]) : undefined;
      for (const each of all) yield this.storePackage(owner, each, barred!.has(nameOf(each.root)));
    }
  }

  forget(owner: SourceOwner): void {
    for (const { root, locator } of this.byOwner.get(owner)?.values() ?? []) if (locator) unmapImage(imagePathOf(root), locator);
    this.byOwner.delete(owner);
  }

  dispose(): void {
    for (const owner of this.byOwner.keys()) this.forget(owner);
  }

  private packageOf({ owner, path }: SourceFile): Package | undefined {
    const root = rootOf(path);
    if (root === undefined || !owner.contains(root)) return undefined;
    let packages = this.byOwner.get(owner);
    if (!packages) this.byOwner.set(owner, (packages = new Map()));
    if (!packages.has(root)) packages.set(root, this.open(owner, { root, opened: Date.now(), files: [], loose: new Map() }));
    return packages.get(root);
  }

  private open(owner: SourceOwner, found: Package): Package {
    const { root } = found;
    const stored = this.cache.image(owner, root);
    const table = JSON.parse(stored.get('table', '')?.toString() || 'null') as ImageTable | null;
    const text = table && isCurrent(root, table) && stored.get('text', table.tag)?.toString(table.encoding);
    if (!table || !text) return found;
    const used = stored.get('bytecode', `${table.tag} ${V8_VERSION} used`);
    const script = toScript(text, imagePathOf(root), used ?? stored.get('bytecode', `${table.tag} ${V8_VERSION}`));
    const image: Image = { root, table, text, script };
    const files = this.tree.librariesAt(table.modules.map((entry) => root + entry[0]), owner);
    let start = IMAGE_START.length;
    table.modules.forEach((entry, place) => {
      if (files[place].isLibrary) files[place].linked = { image, place, start, files, links: entry[6] };
      start += entry[2] + IMAGE_SEPARATOR.length;
    });
    const locator: ImageLocator = (line) => {
      const place = Math.max(table.modules.findLastIndex((entry) => entry[3] <= line), 0);
      const [, , , first, kind, tag] = table.modules[place];
      const { isMapped } = table.kinds[kind];
      return { file: files[place].path, line: line - first, mappings: isMapped ? this.mappingsOf(files[place], tag)() : '' };
    };
    mapImage(imagePathOf(root), locator);
    return { ...found, image, files, locator, lacksBytecode: !used || script.cachedDataRejected };
  }

  private storePackage(owner: SourceOwner, found: Package, isBarred: boolean): readonly SourceFile[] {
    const { root, image, files, loose, opened, lacksBytecode } = found;
    const stored = this.cache.image(owner, root);
    found.lacksBytecode = found.hasNews = false;
    const added = [...loose].filter(([file, { stamp }]) => stamp && !file.mayHaveChanged && file.module?.loaded);
    if (isBarred) {
      if (image) stored.set('table', '', '');
      return [];
    }
    const kept = (added.length > 0 ? files : []).flatMap((file, place) => {
      const script = this.scriptOf(file);
      return script ? textOf(file, script, image!.table.modules[place][1]) : [];
    });
    const modules = [...kept, ...added.map(([file, { script, stamp }]) => textOf(file, script, stamp!))];
    // The modules that are kept know each other by their places.
    const made = added.length > 0 && kept.length === files.length && modules.length >= FEWEST_MODULES && link(root, modules, [...needsOf(found)], opened);
    if (!made) {
      if (lacksBytecode) stored.set('bytecode', `${image!.table.tag} ${V8_VERSION} used`, image!.script.createCachedData());
      return [];
    }
    const { table, text } = made;
    stored.set('table', '', JSON.stringify(table));
    stored.set('text', table.tag, Buffer.from(text, table.encoding));
    stored.set('bytecode', `${table.tag} ${V8_VERSION}`, toScript(text, imagePathOf(root)).createCachedData());
    return added.map(([file]) => file);
  }
}

function textOf({ path, linked, requests }: SourceFile, script: ModuleScript, stamp: Stamp): ModuleText {
  const known = Object.entries(linked?.links ?? {}).map(([specifier, place]) => [specifier, linked!.files[place].path] as const);
  const asked = [...requests ?? []].filter((request): request is [string, string] => request[1] !== undefined);
  return { path, stamp, script, links: new Map([...known, ...asked]) };
}

function needsOf({ image, files, loose }: Package): Set<string> {
  const specifiers = [...files, ...loose.keys()].flatMap(({ requests }) => [...requests?.keys() ?? []]);
  return new Set([...image?.table.needs ?? [], ...specifiers.filter((each) => each[0] !== '.').map((each) => splitSpecifier(each)[0])]);
}

/** The names of the packages that look at their callers, and of all that need those. */
function stackReaders(packages: readonly Package[]): Set<string> {
  const reads = ({ loose }: Package): boolean => [...loose.values()].some(({ script }) => script.text.includes(READS_STACK));
  const names = new Set(packages.filter(reads).map(({ root }) => nameOf(root)));
  const needs = names.size > 0 ? packages.map((each) => ({ name: nameOf(each.root), needed: needsOf(each) })) : [];
  for (const reader of names) for (const { name, needed } of needs) if (needed.has(reader)) names.add(name);
  return names;
}
