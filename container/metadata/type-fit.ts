import { mayAssign } from './assignability';
import { asSupertypes } from './generics';
import { alternatives, intersected, isOpen, isUnworked, NONE, tupleOf, UNKNOWN, type Limits, type NamedType, type TypeRef } from './types';

/**
 * How well a bean's type fits the one that is asked for, best first.
 * - `near` rests on a default, and gives way only to settle a tie.
 * - `open` leaves something unsaid, and counts when nothing fits better.
 * - `doubtful` may be wrong. It counts only where the bean that asks could not start without it.
 */
const FITS = ['exact', 'near', 'open', 'doubtful', 'none'] as const;
export type Fit = (typeof FITS)[number];

/** Types that hold themselves have no end. */
const DEEPEST = 24;

const worse = (one: Fit, other: Fit): Fit => (FITS.indexOf(one) > FITS.indexOf(other) ? one : other);
const better = (one: Fit, other: Fit): Fit => (worse(one, other) === one ? other : one);
export const worstOf = (fits: readonly Fit[]): Fit => fits.reduce(worse, 'exact');
export const bestOf = (fits: readonly Fit[]): Fit => fits.reduce(better, 'none');
export const isSound = (fit: Fit): boolean => fit !== 'doubtful' && fit !== 'none';

/** A default is most often the widest type, as in `Handler<E = Event>`, and the compiler takes a method's parameters either way. */
function isAkin(fallback: TypeRef, other: TypeRef): boolean {
  const isAbove = fallback.kind === 'named' && other.kind === 'named' && fallback.declaration !== other.declaration
    && fallback.declaration.isSubtypeOf(other.declaration);
  return isAbove || mayAssign(other, fallback, isSame);
}

function isSame(one: TypeRef, other: TypeRef): boolean {
  return isSound(new Comparison().of(one, other));
}

/** The best that a type can fit a parameter with those limits. */
function within(type: TypeRef, { bound, isInferred }: Limits): Fit {
  let isDoubtful = isInferred === true;
  if (bound && !mayAssign(type, bound, isSame, () => (isDoubtful = true))) return 'none';
  return isDoubtful ? 'doubtful' : 'exact';
}

/** Compares type arguments. They are invariant, as in Java. */
class Comparison {
  /** What each unsaid argument has been taken for, since `Pair<T, T>` is no `Pair<A, B>`. */
  private readonly taken = new Map<Limits, TypeRef>();

  constructor(private depth = 0) {}

  of(actual: TypeRef, wanted: TypeRef): Fit {
    if (this.depth > DEEPEST) return 'none';
    this.depth++;
    const fit = isOpen(wanted) ? this.toOpen(actual, wanted) : isOpen(actual) ? this.fromOpen(actual, wanted) : this.ofSaid(actual, wanted);
    this.depth--;
    return fit;
  }

  /** Stops at the first that does not fit, which keeps the work on endless types small. */
  pairwise(actual: readonly TypeRef[], wanted: readonly TypeRef[]): Fit {
    let fit: Fit = 'exact';
    for (let index = 0; index < wanted.length && fit !== 'none'; index++) {
      fit = worse(fit, this.of(actual[index] ?? UNKNOWN, wanted[index]));
    }
    return fit;
  }

  private toOpen(actual: TypeRef, { unsaid = {} }: TypeRef): Fit {
    if (isOpen(actual)) return 'exact';
    const [best, { fallback }] = [within(actual, unsaid), unsaid];
    return fallback && isSound(best) ? bestOf([this.of(actual, { ...fallback, isDefault: true }), 'doubtful']) : best;
  }

  private fromOpen({ unsaid }: TypeRef, wanted: TypeRef): Fit {
    if (!unsaid) return 'open';
    const [best, { bound, fallback }] = [within(wanted, unsaid), unsaid];
    const earlier = this.taken.get(unsaid);
    // `object` is open too, and may be another type each time.
    if (best === 'none' || (earlier && bound?.spelling?.key !== 'object' && !isSame(earlier, wanted))) return 'none';
    this.taken.set(unsaid, wanted);
    return fallback && isSound(best) ? bestOf([this.of({ ...fallback, isDefault: true }, wanted), 'doubtful']) : worse(best, 'open');
  }

  private ofSaid(actual: TypeRef, wanted: TypeRef): Fit {
    const fit = this.ofAliased(actual, wanted);
    if (isSound(fit)) return actual.isDefault && !wanted.isDefault ? worstOf([fit, 'near']) : fit;
    if (wanted.isDefault && isAkin(wanted, actual)) return 'near';
    return actual.isDefault && isAkin(actual, wanted) ? 'open' : fit;
  }

  /** Each alias is a type of its own. One that is spelt the same may stand in for it, as the compiler cannot tell them apart. */
  ofAliased(actual: TypeRef, wanted: TypeRef): Fit {
    if (!actual.alias || !wanted.alias) return this.ofSpelled(actual, wanted);
    if (actual.alias.declaration !== wanted.alias.declaration) return worstOf([this.ofSpelled(actual, wanted), 'open']);
    return this.pairwise(actual.alias.typeArguments, wanted.alias.typeArguments);
  }

  private ofSpelled(actual: TypeRef, wanted: TypeRef): Fit {
    const { spelling: one } = actual;
    const { spelling: other } = wanted;
    if ((actual.kind === 'unknown') !== (wanted.kind === 'unknown')) {
      // Only the compiler could tell whether it comes out as a type that is known.
      return isUnworked(actual) && isUnworked(wanted) ? 'none' : 'doubtful';
    }
    if (actual.kind === 'union' || wanted.kind === 'union' || one?.key === '|' || other?.key === '|') {
      return this.ofSets(alternatives(actual), alternatives(wanted));
    }
    if (!one && !other) return this.ofKinds(actual, wanted);
    if (!one || !other || one.key !== other.key) return 'none';
    if (one.key === '&') return this.ofSets(one.parts(), other.parts());
    return actual.kind === 'literal' ? this.ofKinds(actual, wanted) : this.pairwise(one.parts(), other.parts());
  }

  private ofKinds(actual: TypeRef, wanted: TypeRef): Fit {
    if (actual.kind === 'named' && wanted.kind === 'named') {
      return actual.declaration === wanted.declaration ? this.pairwise(actual.typeArguments, wanted.typeArguments) : 'none';
    }
    if (actual.kind === 'array' && wanted.kind === 'array') return this.ofArrays(actual, actual.element, wanted, wanted.element);
    if (actual.kind === 'literal' && wanted.kind === 'literal') return actual.value === wanted.value ? 'exact' : 'none';
    if (actual.kind !== wanted.kind) return 'none';
    if (wanted.kind !== 'object' && wanted.kind !== 'function') return 'exact';
    const [ours, theirs] = [piecesOf(actual), piecesOf(wanted)];
    const fit = String([...ours.keys()]) === String([...theirs.keys()]) ? this.pairwise([...ours.values()], [...theirs.values()]) : 'none';
    return fit === 'none' && mayAssign(actual, wanted, isSame) ? 'doubtful' : fit;
  }

  private ofArrays(actual: TypeRef, element: TypeRef, wanted: TypeRef, wantedElement: TypeRef): Fit {
    const tuple = tupleOf(actual);
    if (!tuple === !tupleOf(wanted) || isOpen(element) || isOpen(wantedElement)) return this.of(element, wantedElement);
    return tuple?.parts().every((each) => isSame(each, wantedElement)) ? 'doubtful' : 'none';
  }

  /** In any order: each member of either must be in the other. */
  private ofSets(actual: readonly TypeRef[], wanted: readonly TypeRef[]): Fit {
    const table = actual.map((one) => wanted.map((other) => new Comparison(this.depth).of(one, other)));
    return worstOf([...table.map(bestOf), ...wanted.map((_, column) => bestOf(table.map((row) => row[column])))]);
  }
}

/** The types inside an object or a function type, under keys that are the same exactly when the two are built alike. */
function piecesOf(type: TypeRef): Map<string, TypeRef> {
  const keyOf = (name: string | number, optional: boolean): string => JSON.stringify([name, optional]);
  if (type.kind === 'function') {
    return new Map([...type.parameters.map((each, index) => [keyOf(index, each.optional), each.type] as const), ['', type.returnType]]);
  }
  const properties = type.kind === 'object' ? type.properties : [];
  return new Map(properties.map((each) => [keyOf(each.name, each.optional), each.type] as const).sort(([a], [b]) => (a < b ? -1 : 1)));
}

function fitNamed(actual: TypeRef, wanted: NamedType): Fit {
  const seenAs = (type: TypeRef | undefined): readonly NamedType[] =>
    (type?.kind === 'named' ? asSupertypes(type, wanted.declaration) : type?.alias ? seenAs(type.alias) : NONE);
  const seen = intersected(actual)?.flatMap(seenAs) ?? seenAs(actual);
  if (seen.length === 0) return new Comparison().pairwise(NONE, wanted.typeArguments);
  return bestOf(seen.map((each) => new Comparison().ofAliased(each, wanted)));
}

/** Whether a bean has the package's type only from another entry point, where the name may mean something else. */
export function isFromOtherEntry(types: readonly TypeRef[], { declaration, subpath }: NamedType): boolean {
  if (subpath === undefined) return false;
  const seen = types.flatMap((each) => (each.kind === 'named' ? asSupertypes(each, declaration) : []));
  const subpaths = seen.flatMap((each) => each.subpath ?? []);
  return subpaths.length > 0 && !subpaths.includes(subpath);
}

/** A primitive or a function is filed under its box, with all others of its kind. */
function fitValue(actual: TypeRef, wanted: TypeRef): Fit {
  if (actual.kind === 'named' || isOpen(actual)) return 'open';
  if (mayAssign(actual, wanted, isSame)) return 'exact';
  return actual.kind !== 'function' && actual.kind !== 'literal' && !actual.spelling ? 'doubtful' : 'none';
}

/** How well a type that is filed under the same key as `wanted` agrees with the rest of it. */
export function fit(actual: TypeRef, wanted: TypeRef): Fit {
  switch (wanted.kind) {
    case 'named':
      return wanted.spelling ? new Comparison().of(actual, wanted) : fitNamed(actual, wanted);
    case 'array':
      return actual.kind === 'array' ? new Comparison().of(actual, wanted) : 'open';
    case 'unknown': case 'union': case 'object':
      return new Comparison().of(actual, wanted);
    default:
      return fitValue(actual, wanted);
  }
}
