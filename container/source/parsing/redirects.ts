// Makes compiled code ask our loader where it would ask Node's, which would run a second copy of a module, or none at all.
import type { Span } from '@swc/core';
import { lacksMemory } from './heap';
import { MAX_SOURCE_BYTES } from './limits';
import { LINK } from './link-name';
import { parse } from './swc';
import { forEachToken } from './tokens';

export { LINK };

/** In bytes. */
type Edit = [start: number, length: number, text: string];

interface TreeNode {
  readonly type?: string;
  readonly span: Span;
  readonly kind?: string;
  readonly value?: unknown;
  readonly raw?: string;
  readonly callee?: TreeNode;
  readonly expression?: TreeNode;
  readonly expressions?: readonly TreeNode[];
  readonly arguments?: readonly unknown[];
}

const IMPORT_CALL = /(?<![.\w$])import\s*\(/;
const importAt = (start: number): Edit => [start, 'import'.length, `${LINK}.im`];
const metaAt = (start: number): Edit => [start, 'import.meta'.length, `${LINK}.meta   `];

/** Whether JavaScript seems to have an `import()` or `import.meta` outside its comments, which often name types that way. */
export function mayNeedRedirects(code: string): boolean {
  for (const { index } of code.matchAll(/(?<![.\w$])import(?:\s*\(|\.meta\b)/g)) {
    const before = code.slice(Math.max(0, index - 300), index);
    if (!/^\s*(?:\* |\/\/)|\/\*\*(?!.*\*\/)/.test(before.slice(before.lastIndexOf('\n') + 1))) return true;
  }
  return false;
}

/** For `Function(...)`, `eval(...)` and `(0, eval)(...)`, with which packages hide an `import()` from compilers. */
function evaluationEdits({ callee, span, arguments: args }: TreeNode): Edit[] {
  const isNamed = (node: TreeNode | undefined, name: string): boolean => node?.type === 'Identifier' && node.value === name;
  if (!callee) return [];
  const indirect = callee.expression?.expressions?.at(-1);
  if (indirect && isNamed(indirect, 'eval')) return [[indirect.span.start - 1, 'eval'.length, `${LINK}.globalEval`]];
  if (isNamed(callee, 'Function')) return [[callee.span.start - 1, 'Function'.length, `${LINK}.Func`]];
  if (!isNamed(callee, 'eval') || !args?.length) return [];
  return [[callee.span.end - 1, 0, `(${LINK}.redirected`], [span.end - 1, 0, ')']];
}

function editsByTree(code: string, file: string): Edit[] {
  const [edits, evaluations]: Edit[][] = [[], []];
  let hasImportInText = false;
  const pending: object[] = [parse(code, file, 'compiled')];
  for (let node = pending.pop() as TreeNode | undefined; node; node = pending.pop() as TreeNode | undefined) {
    const { type, span } = node;
    if (type === 'Import') edits.push(importAt(span.start - 1));
    else if (type === 'MetaProperty' && node.kind === 'import.meta') edits.push(metaAt(span.start - 1));
    else if (type === 'StringLiteral' || type === 'TemplateElement') hasImportInText ||= IMPORT_CALL.test(node.raw ?? '');
    else if (node.callee) evaluations.push(...evaluationEdits(node));
    for (const child of Object.values(node)) {
      if (typeof child === 'object' && child !== null && child !== span) pending.push(child as object);
    }
  }
  return hasImportInText ? [...edits, ...evaluations] : edits;
}

/** The same with no tree, but for evaluations. An `import(...)` that is a member, or has a body on its line as a method would, stays. */
function editsByTokens(code: string): Edit[] {
  const found = new Map<number, (start: number) => Edit>();
  const brackets: (number | undefined)[] = [];
  let keyword: number | undefined;
  let closed: { start: number | undefined; end: number } | undefined;
  forEachToken(code, ({ text, start, previous }) => {
    if (text === '{' && closed?.start !== undefined && !code.slice(closed.end, start).includes('\n')) found.delete(closed.start);
    closed = text === ')' ? { start: brackets.pop(), end: start } : undefined;
    if (text === '(') brackets.push(keyword);
    if (keyword !== undefined && text === '(') found.set(keyword, importAt);
    if (keyword !== undefined && code.startsWith('import.meta', keyword)) found.set(keyword, metaAt);
    const isMember = previous === '#' || (previous === '.' && !code.endsWith('...', start));
    keyword = text === 'import' && !isMember ? start : undefined;
  });
  let [characters, bytes] = [0, 0];
  return [...found].map(([start, editAt]) => editAt((bytes += Buffer.byteLength(code.slice(characters, (characters = start))))));
}

function findEdits(code: string, file: string): Edit[] {
  // Compiled code may be longer than the limit that its source kept to.
  if (code.length > MAX_SOURCE_BYTES) return editsByTokens(code);
  try {
    return editsByTree(code, file);
  } catch (thrown) {
    if (lacksMemory(thrown)) return editsByTokens(code);
    throw thrown;
  }
}

function edited(code: string, edits: Edit[]): string {
  if (edits.length === 0) return code;
  const bytes = Buffer.from(code);
  let end = 0;
  const parts = edits.sort(([a], [b]) => a - b).map(([start, length, text]) => {
    const kept = bytes.toString('utf8', end, start);
    end = start + length;
    return kept + text;
  });
  return parts.join('') + bytes.toString('utf8', end);
}

export function redirect(code: string, file: string): string {
  return mayNeedRedirects(code) ? edited(code, findEdits(code, file)) : code;
}

/** For code that is made at run time, which must not need the compiler. */
export function redirectEvaluated(code: string): string {
  return IMPORT_CALL.test(code) ? edited(code, editsByTokens(code)) : code;
}
