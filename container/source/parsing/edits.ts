import type { Class, ClassDeclaration, ClassProperty, HasSpan } from '@swc/core';
import type { Edit } from '../summary';

export const startOf = (node: object): number => (node as HasSpan).span.start - 1;
export const endOf = (node: object): number => (node as HasSpan).span.end - 1;

export function applyEdits(source: string, edits: readonly Edit[]): string {
  if (edits.length === 0) return source;
  const bytes = Buffer.from(source);
  const sorted = [...edits].sort((a, b) => a[0] - b[0]);
  return sorted.map(([start, , text], index) => bytes.toString('utf8', sorted[index - 1]?.[1] ?? 0, start) + text).join('')
    + bytes.toString('utf8', sorted.at(-1)![1]);
}

/** SWC's typings lack the node. It has a field's parts. */
export const isAutoAccessor = (member: { type: string }): boolean => member.type === 'AutoAccessor';

/** Turns each `accessor` into a getter, a setter and a private field. SWC does that only along with standard decorators. */
export function lowerAccessors(source: string, classes: readonly Class[]): Edit[] {
  let bytes: Buffer | undefined;
  const accessorsOf = ({ body }: Class): ClassProperty[] => body.filter(isAutoAccessor) as ClassProperty[];
  return classes.flatMap((type) => accessorsOf(type).flatMap(({ key, isStatic, isAbstract }): Edit[] => {
    if (isAbstract || (type as ClassDeclaration).declare) return [];
    bytes ??= Buffer.from(source);
    const keyword = bytes.lastIndexOf('accessor', startOf(key) - 1);
    const name = bytes.toString('utf8', startOf(key), endOf(key)).replaceAll('\n', ' ');
    const field = `#accessor${keyword}`;
    // A subclass inherits a static getter, and has no such field.
    const stored = `${(isStatic && (type as ClassDeclaration).identifier?.value) || 'this'}.${field}`;
    const modifier = isStatic ? 'static ' : '';
    return [
      [keyword, keyword + 'accessor'.length, 'get'],
      [endOf(key), endOf(key), `() { return ${stored}; } ${modifier}set ${name}(value) { ${stored} = value; } ${modifier}${field}`],
    ];
  }));
}
