// The files of one plugin page, as a browser needs them.
import { join } from 'node:path';
import { ContainerError } from '../../container/errors/errors';
import { compileForBrowser } from '../../container/source/browser-module';
import { readText } from '../../container/text/read-text';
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

/** What an import may mean besides the very file, as TypeScript sees it. */
function alternativesTo(urlPath: string): string[] {
  if (/\.m?js$/.test(urlPath)) return [urlPath.replace(/js$/, 'ts')];
  const folder = urlPath.replace(/(?<=[^/])$/, '/');
  return [`${urlPath}.ts`, `${urlPath}.js`, `${folder}index.ts`, `${folder}index.js`];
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

function compile(file: string): string {
  return compileForBrowser(file, (specifier) => {
    if (specifier === CLIENT_MODULE || RELATIVE.test(specifier)) return specifier;
    throw new ContainerError({
      code: 'page-import',
      summary: `${file} imports "${specifier}", but a page can import only "${CLIENT_MODULE}" and its own files.`,
      fix: 'use "import type" for a type, and copy a library into the folder of the page.',
    });
  });
}

/** `base` is the address of `folder`. Undefined if there is no such file; throws for one that does not compile. */
export async function viewFile(folder: string, base: string, urlPath: string): Promise<WebResponse | undefined> {
  if (urlPath === CLIENT_PATH) return respondWithFile(join(RENDERER_FOLDER, 'view.js'));
  const file = await findFile(folder, urlPath);
  if (!file) {
    for (const other of alternativesTo(urlPath)) {
      // A module must have one address however it is imported, or it would run twice.
      if (await findFile(folder, other)) return respond(307, '.txt', '', { location: base + other });
    }
    return undefined;
  }
  const ending = endingOf(file);
  if (TYPESCRIPT.has(ending)) return respond(200, '.js', compile(file));
  if (HTML.has(ending)) return respond(200, ending, withClient(readText(file), base));
  return isTextFile(file) ? respond(200, ending, readText(file)) : respondWithFile(file);
}
