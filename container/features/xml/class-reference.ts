import { createRequire } from 'node:module';
import { dirname, isAbsolute, resolve } from 'node:path';
import { didYouMean } from '../../base/errors/near-matches';
import { isFile } from '../../base/paths';
import type { Class } from '../../metadata/types';
import type { ModuleLoader } from '../../metadata/class-path';
import { providedModules } from '../../source/provided-modules';
import type { XmlElement } from '../../base/text/xml-document';

const EXTENSIONS = ['.ts', '.tsx', '.mts', '.cts', '.js', '.mjs', '.cjs'];
const HOW_TO_WRITE = 'write it like class="./file#Export", relative to the XML file.';

function findModule(specifier: string, from: string): string | undefined {
  if (/^\.\.?(?:[\\/]|$)/.test(specifier) || isAbsolute(specifier)) {
    const path = resolve(dirname(from), specifier);
    const stems = [path, path.replace(/\.[cm]?[jt]s$/, ''), resolve(path, 'index')];
    return [path, ...stems.flatMap((stem) => EXTENSIONS.map((extension) => stem + extension))].find(isFile);
  }
  try {
    return createRequire(from).resolve(specifier);
  } catch {
    return undefined;
  }
}

/** The class that `./file#Export` or `package#Export` names. With no `#` it is the default export. */
export function loadClass(reference: string, element: XmlElement, loader: ModuleLoader): Class {
  // A folder's name may hold "#" too.
  const [, specifier, name = 'default'] = /^(.*?)(?:#([^#/\\]+))?$/s.exec(reference)!;
  let exported: unknown = providedModules.get(specifier);
  if (!exported) {
    const file = findModule(specifier, element.position.file) ?? element.fail(`There is no module "${specifier}".`, HOW_TO_WRITE);
    exported = isAbsolute(file) ? loader.loadModule(file) : createRequire(element.position.file)(file);
  }
  const members = Object(exported) as Record<string, unknown>;
  const found = Object.hasOwn(members, name) ? members[name] : name === 'default' && exported;
  if (typeof found === 'function') return found as Class;
  const what = name === 'default' ? 'has no class as its default export' : `exports no class "${name}"`;
  return element.fail(`"${specifier}" ${what}.${didYouMean(name, Object.keys(members))}`, HOW_TO_WRITE);
}
