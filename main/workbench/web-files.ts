// Files as responses, for the HTTP server and for Electron's scheme alike.
import { readFileSync, realpathSync, statSync } from 'node:fs';
import { extname, isAbsolute, join, relative, sep } from 'node:path';

export interface WebResponse {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string | Uint8Array;
}

const TEXT_TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html',
  '.htm': 'text/html',
  '.css': 'text/css',
  '.js': 'text/javascript',
  '.mjs': 'text/javascript',
  '.json': 'application/json',
  '.txt': 'text/plain',
  '.md': 'text/plain',
  '.csv': 'text/csv',
};

const BINARY_TYPES: Readonly<Record<string, string>> = {
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.jpg': 'image/jpeg',
  '.jpeg': 'image/jpeg',
  '.gif': 'image/gif',
  '.webp': 'image/webp',
  '.avif': 'image/avif',
  '.ico': 'image/x-icon',
  '.woff': 'font/woff',
  '.woff2': 'font/woff2',
  '.ttf': 'font/ttf',
  '.otf': 'font/otf',
  '.mp3': 'audio/mpeg',
  '.ogg': 'audio/ogg',
  '.wav': 'audio/wav',
  '.mp4': 'video/mp4',
  '.webm': 'video/webm',
  '.wasm': 'application/wasm',
};

export const endingOf = (file: string): string => extname(file).toLowerCase();

export const isTextFile = (file: string): boolean => endingOf(file) in TEXT_TYPES;

/** `ending` picks the content type. */
export function respond(status: number, ending: string, body: string | Uint8Array, headers: WebResponse['headers'] = {}): WebResponse {
  const type = ending in TEXT_TYPES ? `${TEXT_TYPES[ending]}; charset=utf-8` : (BINARY_TYPES[ending] ?? 'application/octet-stream');
  const always = { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff', 'referrer-policy': 'no-referrer' };
  return { status, headers: { 'content-type': type, ...always, ...headers }, body };
}

export const notFound = (): WebResponse => respond(404, '.txt', 'Not found.\n');

// Hidden files and `..`, and whatever Windows would read as a separator, a drive or a stream.
const FORBIDDEN_SEGMENT = /^\.|^$|[\\/:\0]/;

/**
 * The real path of the file that a URL's path, still encoded, names inside a folder.
 * Undefined if there is none, or if the path or a link leads out of the folder.
 */
export function findFile(folder: string, urlPath: string): string | undefined {
  try {
    const segments = urlPath.split('/').map(decodeURIComponent);
    if (segments.some((segment) => FORBIDDEN_SEGMENT.test(segment))) return undefined;
    const file = realpathSync(join(folder, ...segments));
    const inside = relative(realpathSync(folder), file);
    if (isAbsolute(inside) || inside.split(sep)[0] === '..') return undefined;
    return statSync(file).isFile() ? file : undefined;
  } catch {
    // Malformed, missing, unreadable or a loop of links: to the asker, all the same.
    return undefined;
  }
}

export function respondWithFile(file: string, headers?: WebResponse['headers']): WebResponse {
  return respond(200, endingOf(file), readFileSync(file), headers);
}
