import type { Node, TsLiteralType, TsType, TsTypeParameter, TsTypeReference } from '@swc/core';
import { HOLE } from '../../metadata/types';
import type { Spelled, TypeExpr } from '../summary';
import { spanOf, type FileScope } from './file-scope';

const NAMING = new Set(['TsTypeReference', 'TsTypeQuery', 'TsImportType', 'TsThisType', 'TsLiteralType']);

/** Visits what lies below a node, and below each of those for which `visit` is true. */
function walk(node: object, visit: (node: Node) => boolean): void {
  for (const child of Object.values(node) as unknown[]) {
    if (typeof child === 'object' && child !== null && (!('type' in child) || visit(child as Node))) walk(child, visit);
  }
}

/**
 * A type's text, with a hole for each name and literal in it. Two types with the same text and the same types in the holes are the same,
 * whichever files they are in. A name that the type itself brings in, as `infer` and `in` do, stays in the text.
 */
export function spell(type: TsType, scope: FileScope, read: (part: TsType) => TypeExpr): Spelled {
  const own = new Set<string>();
  walk(type, (node) => {
    if (node.type === 'TsTypeParameter') own.add((node as TsTypeParameter).name.value);
    return true;
  });
  const holes: TsType[] = [];
  walk(type, (node) => {
    const { typeName, literal } = node as Partial<Pick<TsTypeReference, 'typeName'> & Pick<TsLiteralType, 'literal'>>;
    const staysText = (typeName?.type === 'Identifier' && own.has(typeName.value)) || literal?.type === 'TemplateLiteral';
    if (staysText || !NAMING.has(node.type)) return true;
    holes.push(node as TsType);
    return false;
  });
  const spans = holes.sort((a, b) => spanOf(a).start - spanOf(b).start).map(spanOf);
  const { start, end } = spanOf(type);
  const pieces = [...spans, undefined].map((span, index) => scope.textBetween(spans[index - 1]?.end ?? start, span?.start ?? end));
  const ownTypes = [...own].map((name): [string, TypeExpr] => [name, { kind: 'value', of: name }]);
  return { text: pieces.join(HOLE).replace(/\s+/g, ' '), parts: scope.withLocalTypes(ownTypes, () => holes.map(read)) };
}
