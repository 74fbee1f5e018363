import type { Class, Expression, Node, Span, TsEntityName } from '@swc/core';
import { splitRef, toRef, type Ref, type TypeExpr } from '../summary';
import { countLineEnds } from './tokens';

const TRANSPARENT = new Set([
  'ParenthesisExpression', 'TsAsExpression', 'TsConstAssertion', 'TsSatisfiesExpression', 'TsNonNullExpression', 'TsTypeAssertion',
  'TsInstantiation',
]);

/** An expression without the brackets and casts around it. */
export function unwrap(expression: Expression): Expression {
  let inner = expression;
  while (TRANSPARENT.has(inner.type)) inner = (inner as { expression: Expression }).expression;
  return inner;
}

/** `a.b['c']` as `['a', 'b', 'c']`, or nothing if it is not such a chain of names. */
export function namePath(node: Expression | TsEntityName): string[] | undefined {
  const path: string[] = [];
  for (let part = node; ;) {
    if (part.type !== 'TsQualifiedName') part = unwrap(part);
    if (part.type === 'Identifier') return [part.value, ...path];
    if (part.type === 'TsQualifiedName') {
      path.unshift(part.right.value);
      part = part.left;
      continue;
    }
    if (part.type !== 'MemberExpression') return undefined;
    const key = part.property.type === 'Computed' ? part.property.expression : part.property;
    if (key.type !== (part.property.type === 'Computed' ? 'StringLiteral' : 'Identifier')) return undefined;
    const { value } = key as { value: string };
    if (!/^[^.|]+$/.test(value)) return undefined;
    path.unshift(value);
    part = part.object;
  }
}

export const spanOf = (node: object): Span => (node as { span: Span }).span;

export function contains(outer: object, inner: object): boolean {
  return spanOf(outer).start <= spanOf(inner).start && spanOf(inner).end <= spanOf(outer).end;
}

/** What the names and offsets in one file mean. */
export class FileScope {
  /** What each imported name stands for. */
  readonly imported = new Map<string, Ref>();
  /** Those of them that are imported with `type`. */
  readonly typeOnly = new Set<string>();
  /** The namespaces (and the enum) being read, innermost first. */
  enclosing: readonly { prefix: string; names: ReadonlySet<string> }[] = [];
  /** The classes that have been read as declarations. */
  readonly declaredClasses = new Set<Class['body']>();
  /** Type parameters, and types that are declared inside a function. */
  private localTypes: ReadonlyMap<string, TypeExpr> = new Map();
  private readonly namespaces: { node: Node; enclosing: FileScope['enclosing'] }[] = [];
  private readonly bytes: Buffer;
  private readonly lineStarts: Uint32Array;

  constructor(source: string) {
    // SWC counts bytes.
    const bytes = (this.bytes = Buffer.from(source));
    this.lineStarts = new Uint32Array(countLineEnds(source) + 1);
    for (let line = 1; line < this.lineStarts.length; line++) this.lineStarts[line] = bytes.indexOf(10, this.lineStarts[line - 1]) + 1;
  }

  lineOf(node: Node): number {
    const offset = spanOf(node).start - 1;
    let [low, high] = [0, this.lineStarts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.lineStarts[middle] <= offset) low = middle;
      else high = middle;
    }
    return low + 1;
  }

  refTo([first, ...rest]: readonly string[]): Ref {
    const prefix = this.enclosing.find(({ names }) => names.has(first))?.prefix;
    const imported = prefix === undefined ? this.imported.get(first) : undefined;
    if (imported === undefined) return toRef('', [(prefix ?? '') + first, ...rest]);
    const [specifier, path] = splitRef(imported);
    return toRef(specifier, [...path, ...rest]);
  }

  refOf(node: Expression | TsEntityName): Ref | undefined {
    const path = namePath(node);
    return path && this.refTo(path);
  }

  /** Between two offsets as spans have them. */
  textBetween(start: number, end: number): string {
    return this.bytes.toString('utf8', start - 1, end - 1);
  }

  localType(name: string): TypeExpr | undefined {
    return this.localTypes.get(name);
  }

  withLocalTypes<T>(types: readonly (readonly [string, TypeExpr])[], read: () => T): T {
    const before = this.localTypes;
    if (types.length > 0) this.localTypes = new Map([...before, ...types]);
    const result = read();
    this.localTypes = before;
    return result;
  }

  withTypeVariables<T>(names: readonly string[] | undefined, read: () => T): T {
    return this.withLocalTypes(names?.map((name) => [name, { kind: 'variable', name }] as const) ?? [], read);
  }

  within(node: Node, prefix: string, names: Iterable<string>, read: () => void): void {
    const before = this.enclosing;
    this.enclosing = [{ prefix, names: new Set(names) }, ...before];
    this.namespaces.push({ node, enclosing: this.enclosing });
    read();
    this.enclosing = before;
  }

  /** Reads a node later, with the names of the namespaces that it lies in. */
  at<T>(place: object, read: () => T): T {
    const before = this.enclosing;
    this.enclosing = this.namespaces.findLast(({ node }) => contains(node, place))?.enclosing ?? [];
    const result = read();
    this.enclosing = before;
    return result;
  }
}
