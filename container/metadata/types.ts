import type { ClassMetadata, ParameterMetadata } from './class-metadata';

/** Any class, abstract or not. */
export type Class<T = unknown> = abstract new (...args: never[]) => T;

/** A class, an interface, or an alias of an object or function type. Globals such as `Date` and `Map` are named too. */
export interface NamedType {
  readonly kind: 'named';
  /** Two named types are the same type exactly when this is the same object. */
  readonly declaration: ClassMetadata;
  readonly typeArguments: readonly TypeRef[];
}

/** A property of an object literal type. */
export interface PropertyType {
  readonly name: string;
  readonly type: TypeRef;
  readonly optional: boolean;
}

/** A type as it is written in source. Other aliases are expanded; what cannot be told is `unknown`. */
export type TypeRef =
  | NamedType
  | { readonly kind: 'string' | 'number' | 'boolean' | 'bigint' | 'symbol' | 'void' | 'undefined' | 'null' | 'unknown' }
  | { readonly kind: 'literal'; readonly value: string | number | boolean }
  | { readonly kind: 'array'; readonly element: TypeRef }
  | { readonly kind: 'union'; readonly members: readonly TypeRef[] }
  | { readonly kind: 'object'; readonly properties: readonly PropertyType[] }
  | { readonly kind: 'function'; readonly parameters: readonly ParameterMetadata[]; readonly returnType: TypeRef }
  | { readonly kind: 'variable'; readonly name: string };

export const NONE: readonly never[] = Object.freeze([]);
export const UNKNOWN: TypeRef = { kind: 'unknown' };

export function named(declaration: ClassMetadata, typeArguments: readonly TypeRef[] = NONE): NamedType {
  return { kind: 'named', declaration, typeArguments };
}

/** Whether `type` is the global or beanhost type of that name, and not a user's type that shares the name. */
export function isBuiltIn(type: TypeRef, name: string): type is NamedType {
  return type.kind === 'named' && type.declaration.className === name && type.declaration.position === undefined;
}

export function isNothing({ kind }: TypeRef): boolean {
  return kind === 'undefined' || kind === 'null' || kind === 'void';
}

/** `T` for `T | undefined` and `T | null`. */
export function withoutNothing(type: TypeRef): TypeRef {
  if (type.kind !== 'union') return type;
  const members = type.members.filter((member) => !isNothing(member));
  return members.length === 1 ? members[0] : { kind: 'union', members };
}

/** `T` for `Promise<T>`. */
export function awaited(type: TypeRef): TypeRef {
  return isBuiltIn(type, 'Promise') ? (type.typeArguments[0] ?? UNKNOWN) : type;
}

/** The type as it would be written. */
export function formatType(type: TypeRef): string {
  switch (type.kind) {
    case 'named':
      return type.declaration.className + (type.typeArguments.length ? `<${type.typeArguments.map(formatType).join(', ')}>` : '');
    case 'literal':
      return JSON.stringify(type.value);
    case 'array':
      return type.element.kind === 'union' ? `(${formatType(type.element)})[]` : `${formatType(type.element)}[]`;
    case 'union':
      return type.members.map(formatType).join(' | ');
    case 'object':
      return `{ ${type.properties.map((each) => `${each.name}${each.optional ? '?' : ''}: ${formatType(each.type)}`).join('; ')} }`;
    case 'function':
      return `(${type.parameters.map((each) => formatType(each.type)).join(', ')}) => ${formatType(type.returnType)}`;
    case 'variable':
      return type.name;
    default:
      return type.kind;
  }
}
