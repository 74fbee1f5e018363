import type { Span } from '@swc/core';
import { parse } from './swc';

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

/** Makes CommonJS ask our loader for what it imports dynamically. Node's would run a second copy. */
export function redirectDynamicImports(code: string, file: string): string {
  if (!mayImportDynamically(code)) return code;
  const bytes = Buffer.from(code);
  const pending: object[] = [parse(code, file, 'script')];
  for (let node = pending.pop(); node; node = pending.pop()) {
    const { type, span } = node as { type?: string; span: Span };
    if (type === 'Import') bytes.write(DYNAMIC_IMPORT, span.start - 1);
    for (const child of Object.values(node)) {
      if (typeof child === 'object' && child !== null && child !== span) pending.push(child as object);
    }
  }
  return bytes.toString();
}
