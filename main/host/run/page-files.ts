// Which files a page loads, as far as its text tells.
import { realpathSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { unescape } from 'node:querystring';
import { isFile, isWithin, readText } from '../../../container/hosting';

const MARKUP = /\.(?:html?|svg)$/i;
const STYLES = /\.css$/i;
const SCRIPT = /\.m?[jt]s$/i;

// These also match in comments and strings. That does no harm, since a file that the host uses is never taken for a page's.
const ATTRIBUTE = /\b(?:src|href|poster)\s*=\s*(?:"([^"]+)"|'([^']+)'|([^\s"'>]+))/gi;
const SOURCE_SET = /\bsrcset\s*=\s*(?:"([^"]+)"|'([^']+)')/gi;
const IN_STYLES = /(?:\burl\(|@import)\s*(?:"([^"]+)"|'([^']+)')|\burl\(\s*([^\s"')]+)/gi;
const IN_SCRIPT = /(?<!@)\b(?:from|import|import\s*\(|fetch\s*\(|new URL\s*\()\s*["'`]([^"'`\n]+)["'`]/g;

export const isScript = (file: string): boolean => SCRIPT.test(file);

/** Past links, also for a file that is not there. */
export function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return dirname(path) === path ? path : join(realPathOf(dirname(path)), basename(path));
  }
}

function addressesIn(text: string, pattern: RegExp): string[] {
  return [...text.matchAll(pattern)].map((match) => match.slice(1).join(''));
}

/** The files that an address may mean: as in TypeScript, an import may lack its ending or say `.js` for `.ts`. */
function filesAt(address: string, from: string): string[] {
  if (/^(?:[a-z][\w+.-]*:|[/#?])/i.test(address)) return [];
  const path = resolve(dirname(from), unescape(address.split(/[?#]/)[0]));
  if (isFile(path)) return [path];
  if (/\.m?js$/.test(path)) return [path, path.replace(/js$/, 'ts')];
  return [path, `${path}.ts`, `${path}.js`, join(path, 'index.ts'), join(path, 'index.js')];
}

export interface PageFiles {
  /** Real paths. They include files that are asked for and missing. */
  readonly all: ReadonlySet<string>;
  /** The style sheets that only markup and other sheets ask for. One that a script has loaded can't be swapped under it. */
  readonly swappable: ReadonlySet<string>;
}

/** All inside `root` that can be reached from these HTML files. */
export function filesOfPages(pages: readonly string[], root: string): PageFiles {
  const all = new Set(pages);
  const scripted = new Set<string>();
  const add = (addresses: readonly string[], from: string, byScript: boolean): void => {
    for (const file of addresses.flatMap((address) => filesAt(address, from))) {
      if (!isWithin(file, root) || file.includes(`${sep}node_modules${sep}`, root.length)) continue;
      // A sheet that has been gone through comes round again, to pass this on to those that it imports.
      if (byScript && STYLES.test(file) && !scripted.has(file)) {
        scripted.add(file);
        all.delete(file);
      }
      all.add(file);
    }
  };
  for (const file of all) {
    if (![MARKUP, STYLES, SCRIPT].some((kind) => kind.test(file)) || !isFile(file)) continue;
    const text = readText(file);
    const byScript = isScript(file) || scripted.has(file);
    add(addressesIn(text, IN_STYLES), file, byScript);
    if (STYLES.test(file)) continue;
    add(addressesIn(text, ATTRIBUTE), file, byScript);
    add(addressesIn(text, SOURCE_SET).flatMap((set) => set.split(',').map((each) => each.trim().split(/\s/)[0])), file, byScript);
    add(addressesIn(text, IN_SCRIPT), file, true);
  }
  return {
    all: new Set([...all].map(realPathOf)),
    swappable: new Set([...all].filter((file) => STYLES.test(file) && !scripted.has(file)).map(realPathOf)),
  };
}
