import type { SourcePosition } from '../../base/errors/problem';
import { isPlainObject } from '../../base/plain-object';
import type { ClassMetadata } from '../../metadata/class-metadata';
import { substitute } from '../../metadata/generics';
import { isBuiltIn, isNothing, UNKNOWN, withoutNothing, type NamedType, type TypeRef } from '../../metadata/types';

/** A field, a property of an object type, or a constructor's parameter. */
export interface Slot {
  readonly name: string;
  readonly type: TypeRef;
  readonly optional: boolean;
  readonly position?: SourcePosition;
}

export interface ObjectStructure {
  readonly kind: 'object';
  readonly fields: readonly Slot[];
  readonly parameters: readonly Slot[];
  /** Undefined where an object literal will do. */
  readonly made?: ClassMetadata;
}

/** How a type is spread over keys. A `value` has just one. */
export type Structure =
  | { readonly kind: 'value' }
  | { readonly kind: 'array' | 'set'; readonly element: TypeRef }
  | { readonly kind: 'map' | 'record'; readonly key: TypeRef; readonly element: TypeRef }
  | ObjectStructure;

export const mayBeAbsent = ({ type, optional }: Slot): boolean => optional || (type.kind === 'union' && type.members.some(isNothing));

/** Annotated fields are left to their annotations. */
function fieldsOf(type: NamedType): Slot[] {
  const { fields, superclass, interfaces, kind } = type.declaration;
  const parents = superclass ? [superclass] : kind === 'class' ? [] : interfaces;
  const inherited = parents.flatMap((parent) => {
    const structure = structureOf(substitute(parent, type));
    return structure.kind === 'object' ? structure.fields.filter(({ name }) => !fields.some((own) => own.name === name)) : [];
  });
  const own = fields.filter((field) => !field.isStatic && field.annotations.length === 0 && field.type.kind !== 'function');
  return [...inherited, ...own.map((field) => ({ ...field, type: substitute(field.type, type) }))];
}

function parametersOf(type: NamedType): Slot[] {
  const { constructorParameters: own, superclass } = type.declaration;
  if (!own) return superclass ? parametersOf(substitute(superclass, type) as NamedType) : [];
  return own.flatMap((each) => (each.name === undefined ? [] : { ...each, name: each.name, type: substitute(each.type, type) }));
}

/** For a class that is known to be bound field by field. */
export function structureOfClass(type: NamedType): ObjectStructure {
  const made = type.declaration.kind === 'class' ? type.declaration : undefined;
  return { kind: 'object', fields: fieldsOf(type), parameters: parametersOf(type), made };
}

export function structureOf(declared: TypeRef): Structure {
  const type = withoutNothing(declared);
  if (type.kind === 'array') return type;
  if (type.kind === 'object') return { kind: 'object', fields: type.properties, parameters: [] };
  if (type.kind !== 'named') return { kind: 'value' };
  const { declaration, typeArguments: [first = UNKNOWN, second = UNKNOWN] } = type;
  if (declaration.aliasOf?.kind === 'object') return structureOfClass(type);
  if (declaration.aliasOf) return structureOf(substitute(declaration.aliasOf, type));
  if (declaration.position) return structureOfClass(type);
  const is = (...names: string[]): boolean => names.some((name) => isBuiltIn(type, name));
  if (is('Set', 'ReadonlySet')) return { kind: 'set', element: first };
  if (is('Map', 'ReadonlyMap', 'Record')) return { kind: is('Record') ? 'record' : 'map', key: first, element: second };
  const whole = is('Partial') ? structureOf(first) : undefined;
  if (whole?.kind !== 'object') return { kind: 'value' };
  return { kind: 'object', fields: whole.fields.map((field) => ({ ...field, optional: true })), parameters: [] };
}

/** The type that a default value shows, where none is declared or none can be read. */
export function typeOfDefault(value: unknown): TypeRef {
  const kind = typeof value;
  if (kind === 'string' || kind === 'number' || kind === 'boolean' || kind === 'bigint') return { kind };
  if (Array.isArray(value)) return { kind: 'array', element: typeOfDefault(value[0]) };
  return isPlainObject(value) ? { kind: 'object', properties: slotsOfDefaults(value) } : UNKNOWN;
}

export function slotsOfDefaults(object: object): Slot[] {
  return Object.entries(object).flatMap(([name, value]) => (typeof value === 'function' ? [] : { name, type: UNKNOWN, optional: true }));
}
