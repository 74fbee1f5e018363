import type { ClassMetadata, ParameterMetadata } from './class-metadata';

/** Any class, abstract or not. */
export type Class<T = unknown> = abstract new (...args: never[]) => T;

/** @internal Stands for one of the parts in the text of a `Spelling`. */
export const HOLE = '\0';

/** Two types with the same key and the same parts are the same, even if nobody can tell what they stand for. */
export interface Spelling {
  readonly key: string;
  readonly text: string;
  /** A function, as a type may hold itself. */
  readonly parts: () => readonly TypeRef[];
}

/** What a type parameter says of its argument. */
export interface Limits {
  readonly bound?: TypeRef;
  readonly fallback?: TypeRef;
  /** @internal The compiler takes it from the arguments of a call, in a way that cannot be followed here. */
  readonly isInferred?: boolean;
}

/** What only the matching of beans needs to know of a type. */
interface Marks {
  /** @internal Tells it from other types of its kind: a brand, an enum, a tuple, or a type that cannot be worked out. */
  readonly spelling?: Spelling;
  /** @internal The alias that it was written as, if it cannot be worked out. */
  readonly alias?: NamedType;
  /** @internal It stands for a type parameter that was given no argument. */
  readonly unsaid?: Limits;
  /** @internal What an object type's index signature gives. */
  readonly indexType?: TypeRef;
  /** @internal It is a type argument that was left to its default. */
  readonly isDefault?: true;
}

/** A class, an interface, or an alias of an object or function type. Globals such as `Date` and `Map` are named too. */
export interface NamedType extends Marks {
  readonly kind: 'named';
  /** Two named types are the same type exactly when this is the same object. */
  readonly declaration: ClassMetadata;
  readonly typeArguments: readonly TypeRef[];
  /** @internal For a package's type, the entry point that it was imported from. Two of them may export one name for two types. */
  readonly subpath?: string;
}

/** A property of an object literal type. */
export interface PropertyType {
  readonly name: string;
  readonly type: TypeRef;
  readonly optional: boolean;
}

/** A type as it is written in source. Other aliases are expanded; what cannot be told is `unknown`. */
export type TypeRef = Marks & (
  | NamedType
  | { readonly kind: 'string' | 'number' | 'boolean' | 'bigint' | 'symbol' | 'void' | 'undefined' | 'null' | 'unknown' }
  | { readonly kind: 'literal'; readonly value: string | number | boolean }
  | { readonly kind: 'array'; readonly element: TypeRef }
  | { readonly kind: 'union'; readonly members: readonly TypeRef[] }
  | { readonly kind: 'object'; readonly properties: readonly PropertyType[] }
  | { readonly kind: 'function'; readonly parameters: readonly ParameterMetadata[]; readonly returnType: TypeRef }
  | { readonly kind: 'variable'; readonly name: string }
);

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

/** Whether it says nothing, or only what a type parameter does. */
export function isOpen(type: TypeRef): boolean {
  return type.kind === 'variable' || (type.kind === 'unknown' && !type.spelling);
}

/** A tuple is an array whose element has its spelling. */
export function tupleOf(type: TypeRef): Spelling | undefined {
  return type.kind === 'array' && type.element.spelling?.key.startsWith('[') ? type.element.spelling : undefined;
}

/** The members of `A & B`. */
export function intersected(type: TypeRef): readonly TypeRef[] | undefined {
  return type.spelling?.key === '&' ? type.spelling.parts() : undefined;
}

/** The members of a union, or else the type alone. */
export function alternatives(type: TypeRef): readonly TypeRef[] {
  if (type.kind === 'boolean' && !type.spelling) return [true, false].map((value) => ({ kind: 'literal', value }));
  if (type.spelling?.key === '|') return type.spelling.parts();
  return type.kind === 'union' ? type.members.flatMap(alternatives) : [type];
}

/** Whether only the compiler could tell what it stands for. A generic type from a package or a global one may be an alias. */
export function isUnworked(type: TypeRef): boolean {
  if (type.kind !== 'named') return type.kind === 'unknown' && !isOpen(type);
  const { declaration, typeArguments } = type;
  return typeArguments.length > 0 && (declaration.position ? !declaration.declaresInterfaces : typeArguments.some(isUnworked));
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
  if (type.alias) return formatType(type.alias);
  const spelling = type.kind === 'unknown' ? type.spelling : tupleOf(type);
  if (spelling) return spelling.text.split(HOLE).reduce((text, piece, index) => text + formatType(spelling.parts()[index - 1]) + piece);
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
