// The files of one plugin page, as a browser needs them.
import { join } from 'node:path';
import { ContainerError } from '../../container';
import { readText } from '../../container/hosting';
import { compileForBrowser } from './browser-module';
import { endingOf, findFile, isTextFile, respond, respondWithFile, type WebResponse } from './web-files';
import { RENDERER_FOLDER } from './window-files';

const CLIENT_MODULE = 'beanhost/view';
/** No file of a plugin can have this address, as hidden files are never served. */
const CLIENT_PATH = '.beanhost/view.js';

const TYPESCRIPT = new Set(['.ts', '.mts']);
const HTML = new Set(['.html', '.htm']);
const RELATIVE = /^\.\.?(\/|$)/;
/** Whatever may come before the first script without changing how the document is read. */
const PROLOGUE = /^(?:\s|<!--[^]*?-->)*(?:<!doctype[^>]*>)?/i;

/** The path of the file that an import means, which as in TypeScript may lack its ending or say `.js` for `.ts`. */
function resolveImport(folder: string, urlPath: string): string | undefined {
  const asFolder = urlPath.replace(/(?<=[^/])$/, '/');
  const candidates = /\.m?js$/.test(urlPath)
    ? [urlPath.replace(/js$/, 'ts')]
    : [`${urlPath}.ts`, `${urlPath}.js`, `${asFolder}index.ts`, `${asFolder}index.js`];
  return [urlPath, ...candidates].find((candidate) => findFile(folder, candidate));
}

/** Adds the client, so that a page gets the theme and passes on shortcuts whether or not it imports anything. */
function withClient(html: string, base: string): string {
  const client = base + CLIENT_PATH;
  const head = [
    '<meta name="color-scheme" content="light dark">',
    `<script type="importmap">${JSON.stringify({ imports: { [CLIENT_MODULE]: client } })}</script>`,
    `<script type="module" src="${client}"></script>`,
  ];
  return html.replace(PROLOGUE, (prologue) => prologue + head.join(''));
}

/** Each import is given the one address of its file, as a module with two would run twice. */
function compile(file: string, folder: string, base: string, urlPath: string): string {
  return compileForBrowser(file, (specifier) => {
    if (specifier === CLIENT_MODULE) return specifier;
    const address = RELATIVE.test(specifier) ? new URL(specifier, base + urlPath).href : '';
    const resolved = address.startsWith(base) ? resolveImport(folder, address.slice(base.length)) : undefined;
    if (resolved) return base + resolved;
    throw new ContainerError({
      code: 'page-import',
      summary: `A page can import only "${CLIENT_MODULE}" and the files in ${folder}, and "${specifier}" is neither.`,
      position: { file, line: readText(file).split('\n').findIndex((line) => line.includes(specifier)) + 1 || 1 },
      fix: 'correct the path, use "import type" for a type, or copy the module into that folder.',
    });
  }, folder);
}

/** `base` is the address of `folder`. Undefined if there is no such file; throws for one that does not compile. */
export function viewFile(folder: string, base: string, urlPath: string): WebResponse | undefined {
  if (urlPath === CLIENT_PATH) return respondWithFile(join(RENDERER_FOLDER, 'view.js'));
  const file = findFile(folder, urlPath);
  if (!file) {
    // HTML and plain JavaScript are served as they are written, so their imports arrive unresolved.
    const resolved = resolveImport(folder, urlPath);
    return resolved === undefined ? undefined : respond(307, '.txt', '', { location: base + resolved });
  }
  const ending = endingOf(file);
  if (TYPESCRIPT.has(ending)) return respond(200, '.js', compile(file, folder, base, urlPath));
  if (HTML.has(ending)) return respond(200, ending, withClient(readText(file), base));
  return isTextFile(file) ? respond(200, ending, readText(file)) : respondWithFile(file);
}
