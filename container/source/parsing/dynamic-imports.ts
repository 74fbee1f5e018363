import type { Span } from '@swc/core';
import { lacksMemory } from './heap';
import { MAX_SOURCE_BYTES } from './limits';
import { parse } from './swc';
import { forEachToken } from './tokens';

/** What compiled code calls in place of `import`. It is as long, so that no column moves. */
export const DYNAMIC_IMPORT = '_imprt';

/** Whether JavaScript seems to have an `import()` outside its comments, which often name types that way. */
export function mayImportDynamically(code: string): boolean {
  for (const { index } of code.matchAll(/(?<![.\w$])import\s*\(/g)) {
    const before = code.slice(Math.max(0, index - 300), index);
    if (!/^\s*(?:\* |\/\/)|\/\*\*(?!.*\*\/)/.test(before.slice(before.lastIndexOf('\n') + 1))) return true;
  }
  return false;
}

/** In bytes. */
function importsInTree(code: string, file: string): number[] {
  const offsets: number[] = [];
  const pending: object[] = [parse(code, file, 'script')];
  for (let node = pending.pop(); node; node = pending.pop()) {
    const { type, span } = node as { type?: string; span: Span };
    if (type === 'Import') offsets.push(span.start - 1);
    for (const child of Object.values(node)) {
      if (typeof child === 'object' && child !== null && child !== span) pending.push(child as object);
    }
  }
  return offsets;
}

/** The same with no tree: each `import(...)` that is not a member, and has no body on its line as a method of that name would. */
function importsInTokens(code: string): number[] {
  const starts = new Set<number>();
  const brackets: (number | undefined)[] = [];
  let keyword: number | undefined;
  let closed: { start: number | undefined; end: number } | undefined;
  forEachToken(code, ({ text, start, previous }) => {
    if (text === '{' && closed?.start !== undefined && !code.slice(closed.end, start).includes('\n')) starts.delete(closed.start);
    closed = text === ')' ? { start: brackets.pop(), end: start } : undefined;
    if (text === '(') brackets.push(keyword);
    if (text === '(' && keyword !== undefined) starts.add(keyword);
    const isMember = previous === '#' || (previous === '.' && !code.endsWith('...', start));
    keyword = text === 'import' && !isMember ? start : undefined;
  });
  let [characters, bytes] = [0, 0];
  return [...starts].map((start) => (bytes += Buffer.byteLength(code.slice(characters, (characters = start)))));
}

function findImports(code: string, file: string): number[] {
  // Compiled code may be longer than the limit that its source kept to.
  if (code.length > MAX_SOURCE_BYTES) return importsInTokens(code);
  try {
    return importsInTree(code, file);
  } catch (thrown) {
    if (lacksMemory(thrown)) return importsInTokens(code);
    throw thrown;
  }
}

/** Makes CommonJS ask our loader for what it imports dynamically. Node's would run a second copy. */
export function redirectDynamicImports(code: string, file: string): string {
  if (!mayImportDynamically(code)) return code;
  const bytes = Buffer.from(code);
  for (const offset of findImports(code, file)) bytes.write(DYNAMIC_IMPORT, offset);
  return bytes.toString();
}
