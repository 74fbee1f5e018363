import type {
  Expression,
  Pattern,
  TsEntityName,
  TsType,
  TsTypeAnnotation,
  TsTypeElement,
  TsTypeParameterDeclaration,
  TsTypeParameterInstantiation,
} from '@swc/core';
import { toRef, type FieldSummary, type Keyword, type MethodSummary, type ParameterSummary, type TypeExpr } from '../summary';
import { readExpression } from './expressions';
import { namePath, unwrap, type FileScope } from './file-scope';

const KEYWORDS = new Set(['string', 'number', 'boolean', 'bigint', 'symbol', 'void', 'undefined', 'null']);
const LITERAL_TYPES: Readonly<Record<string, Keyword>> = {
  StringLiteral: 'string', TemplateLiteral: 'string', NumericLiteral: 'number', BooleanLiteral: 'boolean', BigIntLiteral: 'bigint',
};

/** `true` or nothing, so that JSON leaves out what is false. */
export const flag = (value: unknown): true | undefined => (value ? true : undefined);

export function typeParameterNames(declaration: TsTypeParameterDeclaration | undefined): string[] | undefined {
  return declaration?.parameters.map((parameter) => parameter.name.value);
}

export function readNamedType(
  name: Expression | TsEntityName,
  args: TsTypeParameterInstantiation | undefined,
  scope: FileScope,
): TypeExpr {
  const path = namePath(name);
  if (!path) return 'unknown';
  if (path.length === 1 && scope.isTypeVariable(path[0])) return { kind: 'variable', name: path[0] };
  return { kind: 'named', ref: scope.refTo(path), args: args?.params.map((each) => readType(each, scope)) };
}

export function readAnnotation(annotation: TsTypeAnnotation | undefined, scope: FileScope): TypeExpr | undefined {
  return annotation ? readType(annotation.typeAnnotation, scope) : undefined;
}

/** The type that a literal or a `new` gives to whatever it initialises. */
export function inferType(value: Expression | undefined, scope: FileScope): TypeExpr {
  if (!value) return 'unknown';
  if ((value.type === 'TsAsExpression' || value.type === 'TsTypeAssertion')) return readType(value.typeAnnotation, scope);
  const node = unwrap(value);
  if (node.type === 'NewExpression') return readNamedType(node.callee, node.typeArguments, scope);
  if (node.type === 'UnaryExpression' && node.operator === '-') return inferType(node.argument, scope);
  if (node.type === 'BinaryExpression' || node.type === 'ArrayExpression') {
    const parts =
      node.type === 'BinaryExpression'
        ? [node.left, node.right]
        : node.elements.map((each) => (each?.spread ? undefined : each?.expression));
    const [first = 'unknown', ...others] = parts.map((each) => inferType(each, scope));
    const shared = others.every((each) => each === first) ? first : 'unknown';
    if (node.type === 'ArrayExpression') return { kind: 'array', element: shared };
    return /^(?:[-+*/%]|\*\*)$/.test(node.operator) ? shared : 'unknown';
  }
  return LITERAL_TYPES[node.type] ?? 'unknown';
}

/** Nothing for TypeScript's `this` parameter. */
export function readParameter(pattern: Pattern, scope: FileScope): ParameterSummary | undefined {
  const [target, fallback] = pattern.type === 'AssignmentPattern' ? [pattern.left, pattern.right] : [pattern, undefined];
  const { typeAnnotation, optional } = target as { typeAnnotation?: TsTypeAnnotation; optional?: boolean };
  const named = target.type === 'RestElement' ? target.argument : target;
  const name = named.type === 'Identifier' ? named.value : undefined;
  if (name === 'this') return undefined;
  return {
    name,
    line: scope.lineOf(target),
    type: readAnnotation(typeAnnotation, scope) ?? inferType(fallback, scope),
    optional: flag(optional || fallback || target.type === 'RestElement'),
  };
}

export function readSignature(
  patterns: readonly Pattern[],
  returns: TsTypeAnnotation | undefined,
  typeParameters: TsTypeParameterDeclaration | undefined,
  scope: FileScope,
): Pick<MethodSummary, 'parameters' | 'returns'> {
  return scope.withTypeVariables(typeParameterNames(typeParameters), () => ({
    parameters: patterns.flatMap((pattern) => readParameter(pattern, scope) ?? []),
    returns: readAnnotation(returns, scope) ?? 'unknown',
  }));
}

/** The members of an interface or of an object literal type. */
export function readTypeMembers(
  elements: readonly TsTypeElement[],
  scope: FileScope,
): { fields: FieldSummary[]; methods: MethodSummary[] } {
  const fields: FieldSummary[] = [];
  const methods: MethodSummary[] = [];
  for (const element of elements) {
    if (!('key' in element) || element.computed || !('value' in element.key)) continue;
    const member = { name: String(element.key.value), line: scope.lineOf(element.key), abstract: true } as const;
    if (element.type === 'TsMethodSignature') {
      methods.push({ ...member, ...readSignature(element.params, element.typeAnn, element.typeParams, scope) });
    } else if (element.type !== 'TsSetterSignature') {
      fields.push({ ...member, type: readAnnotation(element.typeAnnotation, scope) ?? 'unknown', optional: flag(element.optional) });
    }
  }
  return { fields, methods };
}

function readTypeOf(type: TsType, scope: FileScope, each?: true): TypeExpr {
  if (type.type === 'TsParenthesizedType') return readTypeOf(type.typeAnnotation, scope, each);
  const ref = type.type === 'TsTypeQuery' && type.exprName.type !== 'TsImportType' ? scope.refOf(type.exprName) : undefined;
  return ref ? { kind: 'value', of: { kind: 'ref', ref }, each } : 'unknown';
}

export function readType(type: TsType, scope: FileScope): TypeExpr {
  switch (type.type) {
    case 'TsKeywordType':
      return KEYWORDS.has(type.kind) ? (type.kind as Keyword) : 'unknown';
    case 'TsTypeReference':
      return readNamedType(type.typeName, type.typeParams, scope);
    case 'TsImportType': {
      const path = type.qualifier && namePath(type.qualifier);
      const args = type.typeArguments?.params.map((each) => readType(each, scope));
      return path ? { kind: 'named', ref: toRef(type.argument.value, path), args } : 'unknown';
    }
    case 'TsArrayType':
      return { kind: 'array', element: readType(type.elemType, scope) };
    case 'TsTupleType':
      return { kind: 'array', element: 'unknown' };
    case 'TsParenthesizedType':
      return readType(type.typeAnnotation, scope);
    case 'TsTypeOperator':
      return type.op === 'readonly' ? readType(type.typeAnnotation, scope) : 'unknown';
    case 'TsUnionType':
    case 'TsIntersectionType':
      return {
        kind: type.type === 'TsUnionType' ? 'union' : 'intersection',
        members: type.types.map((each) => readType(each, scope)),
      };
    case 'TsLiteralType':
      if (type.literal.type === 'TemplateLiteral') return 'string';
      return type.literal.type === 'BigIntLiteral' ? 'bigint' : { kind: 'value', of: readExpression(type.literal, scope) };
    case 'TsTypeLiteral': {
      const { fields, methods } = readTypeMembers(type.members, scope);
      const callable = methods.map(({ parameters, returns, ...member }): FieldSummary => ({
        ...member,
        type: { kind: 'function', parameters, returns },
      }));
      return { kind: 'object', properties: [...fields, ...callable] };
    }
    case 'TsFunctionType':
      return { kind: 'function', ...readSignature(type.params, type.typeAnnotation, type.typeParams, scope) };
    case 'TsTypePredicate':
      return type.asserts ? 'void' : 'boolean';
    case 'TsTypeQuery':
      return readTypeOf(type, scope);
    case 'TsIndexedAccessType':
      if (type.indexType.type === 'TsLiteralType' && type.indexType.literal.type === 'StringLiteral') {
        return { kind: 'property', of: readType(type.objectType, scope), name: type.indexType.literal.value };
      }
      return type.indexType.type === 'TsKeywordType' && type.indexType.kind === 'number'
        ? readTypeOf(type.objectType, scope, true)
        : 'unknown';
    default:
      return 'unknown';
  }
}
