/** Node's own `import()`. It fails in code that comes from V8's cache, so the library's build keeps it in a file that never does. */
export function nodeImport(path: string): Promise<unknown> {
  return import(/* @vite-ignore */ (require('node:url') as typeof import('node:url')).pathToFileURL(path).href);
}
