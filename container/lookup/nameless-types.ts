import type { ClassMetadata } from '../metadata/class-metadata';
import { OpaqueType } from '../metadata/opaque-type';
import { bestOf, fit, worstOf, type Fit } from '../metadata/type-fit';
import { intersected, isOpen, NONE, type NamedType, type TypeRef } from '../metadata/types';

// Unions, object types, intersections and types that cannot be worked out have no declaration that a bean could be filed under.

/** Beans that are declared with such a type are all filed here, and compared one by one. */
export const NAMELESS: ClassMetadata = new OpaqueType('a type with no name');

export function isNameless(type: TypeRef): boolean {
  return type.kind === 'union' || type.kind === 'object' || (type.kind === 'unknown' && !isOpen(type)) || intersected(type) !== undefined;
}

/** The declared types that add up to it, which a class may implement: the members of an intersection, or its alias. */
export function namesIn(type: TypeRef): readonly NamedType[] {
  return (intersected(type) ?? [type]).flatMap((each) => (each.kind === 'named' ? each : (each.alias ?? NONE)));
}

/** A bean fits if it is declared with the same type, or is each of the declared types that add up to it. */
export function fitNameless(types: readonly TypeRef[], wanted: TypeRef): Fit {
  const same = types.filter((each) => isNameless(each) && (each.kind === 'unknown') === (wanted.kind === 'unknown'));
  const [own, names] = [types.flatMap(namesIn), namesIn(wanted)];
  const byNames = names.length < (intersected(wanted)?.length ?? 1) ? 'none' : worstOf(names.map((name) =>
    bestOf(own.filter(({ declaration }) => declaration.isSubtypeOf(name.declaration)).map((each) => fit(each, name)))));
  const best = bestOf([byNames, ...same.map((each) => fit(each, wanted))]);
  return best === 'doubtful' ? 'none' : best;
}
