import type {
  ClassMember,
  Expression,
  Pattern,
  TsEntityName,
  TsImportType,
  TsIndexSignature,
  TsTupleType,
  TsType,
  TsTypeAnnotation,
  TsTypeElement,
  TsTypeParameter,
  TsTypeParameterDeclaration,
  TsTypeParameterInstantiation,
} from '@swc/core';
import { HOLE } from '../../metadata/types';
import {
  toRef, type FieldSummary, type Keyword, type MethodSummary, type ParameterSummary, type Ref, type Spelled, type TypeExpr, type TypeLimits,
} from '../summary';
import { DYNAMIC, readExpression } from './expressions';
import { namePath, unwrap, type FileScope } from './file-scope';
import { spell } from './spelling';

const KEYWORDS = new Set(['string', 'number', 'boolean', 'bigint', 'symbol', 'void', 'undefined', 'null']);
const WILDCARDS = new Set(['unknown', 'any', 'never']);
const LITERAL_TYPES: Readonly<Record<string, Keyword>> = {
  StringLiteral: 'string', TemplateLiteral: 'string', NumericLiteral: 'number', BooleanLiteral: 'boolean', BigIntLiteral: 'bigint',
};

/** `true` or nothing, so that JSON leaves out what is false. */
export const flag = (value: unknown): true | undefined => (value ? true : undefined);

export function typeParameterNames(declaration: TsTypeParameterDeclaration | undefined): string[] | undefined {
  return declaration?.parameters.map((parameter) => parameter.name.value);
}

function limitsOf({ constraint, default: fallback }: TsTypeParameter, scope: FileScope): TypeLimits {
  return { bound: constraint ? readType(constraint, scope) : undefined, default: fallback ? readType(fallback, scope) : undefined };
}

/** Call it with the parameters in scope. */
export function readTypeLimits(parameters: readonly TsTypeParameter[] | undefined, scope: FileScope): TypeLimits[] | undefined {
  return parameters?.some((each) => each.constraint || each.default) ? parameters.map((each) => limitsOf(each, scope)) : undefined;
}

/** For the type parameters of a method or a function type, which hide those of the class. */
export function withFreeVariables<T>(declaration: TsTypeParameterDeclaration | undefined, scope: FileScope, read: () => T): T {
  const variables = (limits: (parameter: TsTypeParameter) => TypeLimits): [string, TypeExpr][] =>
    declaration?.parameters.map((each) => [each.name.value, { kind: 'variable', name: each.name.value, free: limits(each) }]) ?? [];
  return scope.withLocalTypes(scope.withLocalTypes(variables(() => ({})), () => variables((each) => limitsOf(each, scope))), read);
}

export const unworked = (spelled: Spelled): TypeExpr => ({ kind: 'value', of: DYNAMIC, spelled });

export function readTypeArguments(args: TsTypeParameterInstantiation | undefined, scope: FileScope): TypeExpr[] | undefined {
  return args?.params.map((each) => readType(each, scope));
}

export function readNamedType(
  name: Expression | TsEntityName,
  args: TsTypeParameterInstantiation | undefined,
  scope: FileScope,
): TypeExpr {
  const path = namePath(name);
  if (!path) return 'unknown';
  const local = path.length === 1 ? scope.localType(path[0]) : undefined;
  return local ?? { kind: 'named', ref: scope.refTo(path), args: readTypeArguments(args, scope) };
}

export function readAnnotation(annotation: TsTypeAnnotation | undefined, scope: FileScope): TypeExpr | undefined {
  return annotation ? readType(annotation.typeAnnotation, scope) : undefined;
}

/** The type that a literal or a `new` gives to whatever it initialises. */
export function inferType(value: Expression | undefined, scope: FileScope): TypeExpr {
  if (!value) return 'unknown';
  if ((value.type === 'TsAsExpression' || value.type === 'TsTypeAssertion')) return readType(value.typeAnnotation, scope);
  const node = unwrap(value);
  if (node.type === 'NewExpression') {
    const type = readNamedType(node.callee, node.typeArguments, scope);
    return typeof type === 'object' && type.kind === 'named' && !type.args && node.arguments?.length ? { ...type, inferred: true } : type;
  }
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
    rest: flag(target.type === 'RestElement'),
  };
}

export function readSignature(
  patterns: readonly Pattern[],
  returns: TsTypeAnnotation | undefined,
  typeParameters: TsTypeParameterDeclaration | undefined,
  scope: FileScope,
): Pick<MethodSummary, 'parameters' | 'returns'> {
  return withFreeVariables(typeParameters, scope, () => ({
    parameters: patterns.flatMap((pattern) => readParameter(pattern, scope) ?? []),
    returns: readAnnotation(returns, scope) ?? 'unknown',
  }));
}

/** What the index signature among those members gives, if there is one. */
export function readIndexType(members: readonly (TsTypeElement | ClassMember)[], scope: FileScope): TypeExpr | undefined {
  const signature = members.find((each): each is TsIndexSignature => each.type === 'TsIndexSignature' && !each.static);
  return signature && (readAnnotation(signature.typeAnnotation, scope) ?? 'unknown');
}

/** The members of an interface or of an object literal type. */
export function readTypeMembers(
  elements: readonly TsTypeElement[],
  scope: FileScope,
): { fields: FieldSummary[]; methods: MethodSummary[]; indexType: TypeExpr | undefined } {
  const fields: FieldSummary[] = [];
  const methods: MethodSummary[] = [];
  for (const element of elements) {
    if (!('key' in element) || element.computed || !('value' in element.key)) continue;
    const member = { name: String(element.key.value), line: scope.lineOf(element.key), abstract: true } as const;
    if (element.type === 'TsMethodSignature') {
      const signature = readSignature(element.params, element.typeAnn, element.typeParams, scope);
      methods.push({ ...member, ...signature, optional: flag(element.optional) });
    } else if (element.type !== 'TsSetterSignature') {
      fields.push({ ...member, type: readAnnotation(element.typeAnnotation, scope) ?? 'unknown', optional: flag(element.optional) });
    }
  }
  return { fields, methods, indexType: readIndexType(elements, scope) };
}

function importedRef({ argument, qualifier }: TsImportType): Ref {
  return toRef(argument.value, (qualifier && namePath(qualifier)) ?? []);
}

function readTypeOf(type: TsType, scope: FileScope, each?: true): TypeExpr | undefined {
  if (type.type === 'TsParenthesizedType') return readTypeOf(type.typeAnnotation, scope, each);
  if (type.type !== 'TsTypeQuery') return undefined;
  const { exprName: name, typeArguments } = type;
  const ref = name.type === 'TsImportType' ? importedRef(name) : scope.refOf(name);
  if (!ref) return unworked({ text: `typeof this (line ${scope.lineOf(type)})`, local: true });
  const value: TypeExpr = { kind: 'value', of: { kind: 'ref', ref }, each };
  const args = readTypeArguments(typeArguments, scope);
  return args ? unworked({ text: `${HOLE}<${args.map(() => HOLE).join(', ')}>${each ? '[number]' : ''}`, parts: [value, ...args] }) : value;
}

function spellOut(type: TsType, scope: FileScope): Spelled {
  return spell(type, scope, (part) => readType(part, scope));
}

export function readUnworked(type: TsType, scope: FileScope, base?: Keyword): TypeExpr {
  return unworked({ ...spellOut(type, scope), base });
}

/** Labels make no difference to a tuple. */
function spellTuple({ elemTypes }: TsTupleType, scope: FileScope): Spelled {
  const elements = elemTypes.map(({ ty, label }): [string, TsType] => {
    if (ty.type === 'TsRestType') return [`...${HOLE}`, ty.typeAnnotation];
    if (ty.type === 'TsOptionalType') return [`${HOLE}?`, ty.typeAnnotation];
    return [label?.type === 'RestElement' ? `...${HOLE}` : (label as { optional?: boolean } | undefined)?.optional ? `${HOLE}?` : HOLE, ty];
  });
  return { text: `[${elements.map(([text]) => text).join(', ')}]`, parts: elements.map(([, type]) => readType(type, scope)) };
}

export function readType(type: TsType, scope: FileScope): TypeExpr {
  switch (type.type) {
    case 'TsKeywordType':
      return KEYWORDS.has(type.kind) ? (type.kind as Keyword) : WILDCARDS.has(type.kind) ? 'unknown' : unworked({ text: type.kind });
    case 'TsTypeReference':
      return readNamedType(type.typeName, type.typeParams, scope);
    case 'TsImportType':
      return { kind: 'named', ref: importedRef(type), args: readTypeArguments(type.typeArguments, scope) };
    case 'TsArrayType':
      return { kind: 'array', element: readType(type.elemType, scope) };
    case 'TsTupleType':
      return { kind: 'array', element: unworked(spellTuple(type, scope)) };
    case 'TsParenthesizedType':
      return readType(type.typeAnnotation, scope);
    case 'TsTypeOperator':
      return type.op === 'readonly' ? readType(type.typeAnnotation, scope) : readUnworked(type, scope);
    case 'TsUnionType':
    case 'TsIntersectionType':
      return {
        kind: type.type === 'TsUnionType' ? 'union' : 'intersection',
        members: type.types.map((each) => readType(each, scope)),
      };
    case 'TsLiteralType':
      if (type.literal.type === 'TemplateLiteral') return readUnworked(type, scope, 'string');
      if (type.literal.type === 'BigIntLiteral') return readUnworked(type, scope, 'bigint');
      return { kind: 'value', of: readExpression(type.literal, scope) };
    case 'TsTypeLiteral': {
      const { fields, methods, indexType } = readTypeMembers(type.members, scope);
      const callable = methods.map(({ parameters, returns, ...member }): FieldSummary => ({
        ...member,
        type: { kind: 'function', parameters, returns },
      }));
      const properties = [...fields, ...callable];
      // Index and call signatures, and computed keys, are no properties.
      const spelled = properties.length < type.members.length ? spellOut(type, scope) : undefined;
      return { kind: 'object', properties, indexType, spelled };
    }
    case 'TsFunctionType':
      return { kind: 'function', ...readSignature(type.params, type.typeAnnotation, type.typeParams, scope) };
    case 'TsTypePredicate':
      return type.asserts ? 'void' : 'boolean';
    case 'TsTypeQuery':
      return readTypeOf(type, scope) ?? readUnworked(type, scope);
    case 'TsIndexedAccessType': {
      if (type.indexType.type === 'TsLiteralType' && type.indexType.literal.type === 'StringLiteral') {
        return { kind: 'property', of: readType(type.objectType, scope), name: type.indexType.literal.value };
      }
      const isOfElements = type.indexType.type === 'TsKeywordType' && type.indexType.kind === 'number';
      return (isOfElements ? readTypeOf(type.objectType, scope, true) : undefined) ?? readUnworked(type, scope);
    }
    case 'TsThisType':
      return { kind: 'variable', name: 'this' };
    default:
      return readUnworked(type, scope);
  }
}
