import type { ClassMetadata } from './class-metadata';
import { named, UNKNOWN, type NamedType, type TypeRef } from './types';

/** `type` with the type parameters of `context`'s declaration replaced by `context`'s arguments. */
export function substitute(type: TypeRef, context: NamedType): TypeRef {
  switch (type.kind) {
    case 'variable':
      return context.typeArguments[context.declaration.typeParameters.indexOf(type.name)] ?? UNKNOWN;
    case 'named':
      return type.typeArguments.length ? named(type.declaration, type.typeArguments.map((each) => substitute(each, context))) : type;
    case 'array':
      return { kind: 'array', element: substitute(type.element, context) };
    case 'union':
      return { kind: 'union', members: type.members.map((each) => substitute(each, context)) };
    default:
      return type;
  }
}

function supertypesOf({ superclass, interfaces }: ClassMetadata): readonly NamedType[] {
  return superclass ? [superclass, ...interfaces] : interfaces;
}

/** `type` seen as `target`: for `UserStore implements Store<User>` and `Store`, it is `Store<User>`. */
export function asSupertype(type: NamedType, target: ClassMetadata): NamedType | undefined {
  if (type.declaration === target) return type;
  for (const supertype of supertypesOf(type.declaration)) {
    const found = asSupertype(substitute(supertype, type) as NamedType, target);
    if (found) return found;
  }
  return undefined;
}

/** A type that is written in `declaringClass`, as its subclass `actual` sees it. */
export function seenFrom(actual: NamedType, declaringClass: ClassMetadata, type: TypeRef): TypeRef {
  const context = declaringClass.typeParameters.length ? asSupertype(actual, declaringClass) : undefined;
  return context ? substitute(type, context) : type;
}

/** Adds a type and all above it to `into`, each once. */
export function collectSupertypes(type: ClassMetadata, into: ClassMetadata[]): ClassMetadata[] {
  if (into.includes(type)) return into;
  into.push(type);
  for (const { declaration } of supertypesOf(type)) collectSupertypes(declaration, into);
  return into;
}

/** A class and the classes that it extends, itself first. */
export function classChain(type: ClassMetadata): ClassMetadata[] {
  const chain = [type];
  for (let next = type.superclass; next; next = next.declaration.superclass) chain.push(next.declaration);
  return chain;
}

/** `open` is a match only because the candidate leaves a type argument unsaid. It counts when nothing matches exactly. */
export type Fit = 'exact' | 'open' | 'none';

const isOpen = ({ kind }: TypeRef): boolean => kind === 'unknown' || kind === 'variable';

function allFit(fits: Fit[]): Fit {
  return fits.includes('none') ? 'none' : fits.includes('open') ? 'open' : 'exact';
}

/** Type arguments are invariant, as in Java. */
function argumentFit(actual: TypeRef, wanted: TypeRef): Fit {
  if (isOpen(wanted)) return 'exact';
  if (isOpen(actual)) return 'open';
  if (actual.kind === 'named' && wanted.kind === 'named') return actual.declaration === wanted.declaration ? fit(actual, wanted) : 'none';
  if (actual.kind === 'array' && wanted.kind === 'array') return argumentFit(actual.element, wanted.element);
  if (actual.kind === 'literal' && wanted.kind === 'literal') return actual.value === wanted.value ? 'exact' : 'none';
  if (actual.kind === 'union' && wanted.kind === 'union') {
    const covered = wanted.members.every((each) => actual.members.some((member) => argumentFit(member, each) === 'exact'));
    return covered && actual.members.length === wanted.members.length ? 'exact' : 'none';
  }
  return actual.kind === wanted.kind ? 'exact' : 'none';
}

/** How well a type that is already known to be a `wanted` agrees with its type arguments. */
export function fit(actual: TypeRef, wanted: TypeRef): Fit {
  if (wanted.kind === 'array') return actual.kind === 'array' ? argumentFit(actual.element, wanted.element) : 'open';
  if (wanted.kind !== 'named' || wanted.typeArguments.length === 0) return 'exact';
  const seen = actual.kind === 'named' ? asSupertype(actual, wanted.declaration) : undefined;
  return allFit(wanted.typeArguments.map((each, index) => argumentFit(seen?.typeArguments[index] ?? UNKNOWN, each)));
}
