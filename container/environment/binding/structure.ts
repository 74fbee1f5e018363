import type { SourcePosition } from '../../base/errors/problem';
import { isPlainObject } from '../../base/plain-object';
import type { ClassMetadata } from '../../metadata/class-metadata';
import { substitute } from '../../metadata/generics';
import { isBuiltIn, isNothing, isOpen, tupleOf, UNKNOWN, withoutNothing, type NamedType, type TypeRef } from '../../metadata/types';

/** A field, a property of an object type, or a constructor's parameter. */
export interface Slot {
  readonly name: string;
  readonly type: TypeRef;
  readonly optional: boolean;
  readonly position?: SourcePosition;
  /** A default that source shows. */
  readonly initialValue?: unknown;
}

export interface ObjectStructure {
  readonly kind: 'object';
  readonly fields: readonly Slot[];
  readonly parameters: readonly Slot[];
  /** Undefined where an object literal will do. */
  readonly made?: ClassMetadata;
  /** What its index signature gives. */
  readonly rest?: TypeRef;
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

function restOf(type: NamedType): TypeRef | undefined {
  const { indexType, aliasOf, superclass, interfaces, kind } = type.declaration;
  const parents = superclass ? [superclass] : kind === 'class' ? [] : interfaces;
  const found = indexType ?? aliasOf?.indexType ?? parents.map(restOf).find(Boolean);
  return found && substitute(found, type);
}

function parametersOf(type: NamedType): Slot[] {
  const { constructorParameters: own, superclass } = type.declaration;
  if (!own) return superclass ? parametersOf(substitute(superclass, type) as NamedType) : [];
  return own.flatMap((each) => (each.name === undefined ? [] : { ...each, name: each.name, type: substitute(each.type, type) }));
}

/** For a class that is known to be bound field by field. */
export function structureOfClass(type: NamedType): ObjectStructure {
  const made = type.declaration.kind === 'class' ? type.declaration : undefined;
  return { kind: 'object', fields: fieldsOf(type), parameters: parametersOf(type), made, rest: restOf(type) };
}

export function structureOf(declared: TypeRef): Structure {
  const type = withoutNothing(declared);
  if (type.kind === 'array') return type;
  if (type.kind === 'object') return { kind: 'object', fields: type.properties, parameters: [], rest: type.indexType };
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
  return { kind: 'object', fields: whole.fields.map((field) => ({ ...field, optional: true })), parameters: [], rest: whole.rest };
}

const ANY_LIST: TypeRef = { kind: 'array', element: UNKNOWN };
const ANY_OBJECT: TypeRef = { kind: 'object', properties: [], indexType: UNKNOWN };

export const isList = ({ kind }: Structure): boolean => kind === 'array' || kind === 'set';

/** The ways to spread a type that may also be one value: the lists and objects in a union, or any for `unknown`. */
export function spreadsOf(declared: TypeRef): readonly TypeRef[] {
  const type = withoutNothing(declared);
  if (isOpen(type)) return [ANY_LIST, ANY_OBJECT];
  return type.kind === 'union' ? type.members.filter((member) => structureOf(member).kind !== 'value') : [];
}

/** The types of the items of a list with that length. Undefined for a tuple that cannot have it. */
export function itemTypes(element: TypeRef, length: number): TypeRef[] | undefined {
  const tuple = tupleOf({ kind: 'array', element });
  if (!tuple) return Array.from({ length }, () => element);
  const [marks, parts] = [tuple.text.slice(1, -1).split(', '), tuple.parts()];
  const rest = marks.findIndex((mark) => mark.startsWith('...'));
  const needed = parts.filter((_, index) => index !== rest && !marks[index].endsWith('?')).length;
  if (length < needed || (rest < 0 && length > parts.length)) return undefined;
  if (rest < 0 || length < parts.length - 1) return parts.slice(0, length);
  const spread = structureOf(parts[rest]);
  const middle = itemTypes('element' in spread ? spread.element : UNKNOWN, length - parts.length + 1);
  return middle && [...parts.slice(0, rest), ...middle, ...parts.slice(rest + 1)];
}

/** The type that a default value shows, where none is declared or none can be read. */
export function typeOfDefault(value: unknown): TypeRef {
  const kind = typeof value;
  if (kind === 'string' || kind === 'number' || kind === 'boolean' || kind === 'bigint') return { kind };
  if (Array.isArray(value)) return { kind: 'array', element: typeOfDefault(value[0]) };
  if (!isPlainObject(value)) return UNKNOWN;
  return Object.keys(value).length > 0 ? { kind: 'object', properties: slotsOfDefaults(value) } : ANY_OBJECT;
}

export function slotsOfDefaults(object: object): Slot[] {
  return Object.entries(object).flatMap(([name, value]) => (typeof value === 'function' ? [] : { name, type: UNKNOWN, optional: true }));
}
