// Whether an event has the type arguments that a listener asks for. Whatever cannot be told lets the event through.
import type { ClassMetadata } from '../metadata/class-metadata';
import { asSupertype } from '../metadata/generics';
import { named, UNKNOWN, type NamedType, type TypeRef } from '../metadata/types';

const PRIMITIVES: ReadonlySet<string> = new Set(['string', 'number', 'boolean', 'bigint', 'symbol']);

const primitiveOf = (type: TypeRef): string => (type.kind === 'literal' ? typeof type.value : type.kind);

/** A type that is matched by its shape, or of which only the name is known. */
function isVague(type: TypeRef): boolean {
  if (type.kind !== 'named') return ['unknown', 'variable', 'object', 'function'].includes(type.kind);
  return type.declaration.kind === 'alias' || (type.declaration.kind === 'interface' && !type.declaration.position);
}

/** A listener only reads its event, so `Saved<Sale>` will do for `Saved<Entity>`. */
function mayBe(actual: TypeRef, wanted: TypeRef): boolean {
  if (actual.kind === 'union') return actual.members.some((member) => mayBe(member, wanted));
  if (wanted.kind === 'union') return wanted.members.some((member) => mayBe(actual, member));
  if (actual.kind === 'named' && wanted.kind === 'named') {
    const seen = asSupertype(actual, wanted.declaration);
    if (seen) return wanted.typeArguments.every((each, index) => mayBe(seen.typeArguments[index] ?? UNKNOWN, each));
  }
  if (isVague(actual) || isVague(wanted)) return true;
  if (actual.kind === 'array' && wanted.kind === 'array') return mayBe(actual.element, wanted.element);
  if (actual.kind === 'literal' && wanted.kind === 'literal') return actual.value === wanted.value;
  return actual.kind !== 'named' && primitiveOf(actual) === primitiveOf(wanted);
}

type ClassOf = (value: unknown) => ClassMetadata;

function mayHold(value: unknown, wanted: TypeRef, classOf: ClassOf): boolean {
  if (wanted.kind === 'union') return wanted.members.some((member) => mayHold(value, member, classOf));
  if (value === undefined || value === null || isVague(wanted)) return true;
  if (wanted.kind === 'literal') return value === wanted.value;
  if (wanted.kind === 'array') return Array.isArray(value) && value.every((item) => mayHold(item, wanted.element, classOf));
  if (wanted.kind !== 'named' || PRIMITIVES.has(typeof value)) return typeof value === wanted.kind;
  const type = classOf(value);
  return wanted.declaration.kind !== 'class' || type.className === 'Object' || mayBe(named(type), wanted);
}

/** `new Saved(sale)` has lost its argument by the time it runs, and what its fields of that type hold tells instead. */
function fieldsAgree(event: object, { declaration, typeArguments }: NamedType, index: number, classOf: ClassOf): boolean {
  const isOfIt = (type: TypeRef): boolean => type.kind === 'variable' && type.name === declaration.typeParameters[index];
  return [...declaration.fields, ...declaration.constructorParameters ?? []].every(({ name, type }) => {
    const value: unknown = name === undefined ? undefined : Object.getOwnPropertyDescriptor(event, name)?.value;
    if (isOfIt(type)) return mayHold(value, typeArguments[index], classOf);
    return type.kind !== 'array' || !isOfIt(type.element) || mayHold(value, { kind: 'array', element: typeArguments[index] }, classOf);
  });
}

/** For an event that is known to be of the class or interface of `wanted`. */
export function hasTypeArguments(event: object, wanted: TypeRef, classOf: ClassOf): boolean {
  if (wanted.kind !== 'named' || wanted.typeArguments.length === 0) return true;
  const declared = asSupertype(named(classOf(event)), wanted.declaration)?.typeArguments;
  return wanted.typeArguments.every((each, index) => {
    const actual = declared?.[index] ?? UNKNOWN;
    return actual.kind === 'unknown' || actual.kind === 'variable' ? fieldsAgree(event, wanted, index, classOf) : mayBe(actual, each);
  });
}
