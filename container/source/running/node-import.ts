/** Node's own `import()`. It fails in code that comes from V8's cache, so the library's build keeps it in a file that never does. */
export function nodeImport(path: string): Promise<unknown> {
  const { pathToFileURL } = require('node:url') as typeof import('node:url');
  return import(/* @vite-ignore */ path.startsWith('data:') ? path : pathToFileURL(path).href);
}
