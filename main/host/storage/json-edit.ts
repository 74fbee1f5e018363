import type { Node } from 'jsonc-parser';

const jsonc = (): typeof import('jsonc-parser') => require('jsonc-parser') as typeof import('jsonc-parser');

const endOf = (node: Node): number => node.offset + node.length;

/** Where the comma is that comes next after `offset`, with only space and comments before it. */
function commaAfter(text: string, offset: number): number | undefined {
  const scanner = jsonc().createScanner(text, true);
  scanner.setPosition(offset);
  scanner.scan();
  return text[scanner.getTokenOffset()] === ',' ? scanner.getTokenOffset() : undefined;
}

const splice = (text: string, start: number, end: number, insert = ''): string => text.slice(0, start) + insert + text.slice(end);

function removeProperty(text: string, property: Node): string {
  const siblings = property.parent?.children ?? [];
  const previous = siblings[siblings.indexOf(property) - 1];
  const after = commaAfter(text, endOf(property));
  const rest = after === undefined ? text : splice(text, after, after + 1);
  const ownLine = /^[ \t]*\r?\n/.test(rest.slice(endOf(property))) ? /\r?\n[ \t]*$/.exec(rest.slice(0, property.offset)) : null;
  const removed = splice(rest, ownLine?.index ?? property.offset, endOf(property));
  const before = after === undefined && previous ? commaAfter(text, endOf(previous)) : undefined;
  return before === undefined ? removed : splice(removed, before, before + 1);
}

function appendProperty(text: string, object: Node, property: string): string {
  const last = object.children?.at(-1);
  const eol = text.includes('\r\n') ? '\r\n' : '\n';
  const indent = /\n([ \t]+)"/.exec(text)?.[1] ?? '  ';
  const brace = endOf(object) - 1;
  const added = splice(text, text.slice(0, brace).trimEnd().length, brace, `${eol}${indent}${property}${eol}`);
  return last && commaAfter(text, endOf(last)) === undefined ? splice(added, endOf(last), endOf(last), ',') : added;
}

/**
 * Sets the value at `path`, or removes it if undefined, and leaves every comment where it is. A new key goes at the top level.
 * The parser's own `modify` drops or moves the comments beside a property.
 */
export function editJson(text: string, path: readonly string[], value: unknown): string {
  const root = jsonc().parseTree(text, [], { allowTrailingComma: true }) as Node;
  const node = jsonc().findNodeAtLocation(root, [...path]);
  if (value === undefined) return node?.parent ? removeProperty(text, node.parent) : text;
  if (node) return splice(text, node.offset, endOf(node), JSON.stringify(value));
  return appendProperty(text, root, `${JSON.stringify(path.join('.'))}: ${JSON.stringify(value)}`);
}
