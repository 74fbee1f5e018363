import type { Target } from '../definitions/entry';
import { bestOf, fit, isFromOtherEntry, worstOf, type Fit } from '../metadata/type-fit';
import { isOpen, NONE, type TypeRef } from '../metadata/types';
import type { InjectionPoint } from './injection-point';
import { fitNameless, isNameless } from './nameless-types';

/** The types that a bean is known to have. For a `FactoryBean` they are those of its product, unless it is asked for itself. */
export function typesOf(target: Target): readonly TypeRef[] {
  const { type } = target.entry;
  if (!type?.products || target !== target.entry) return type?.comparedTypes ?? NONE;
  return type.namelessType ? [type.namelessType, ...type.products] : type.products;
}

/** How well a bean that is filed under the point's type agrees with the rest of that type. */
export function fitOf(target: Target, point: InjectionPoint): Fit {
  const { type, qualifiers } = point;
  const isDoubtful = type.kind === 'named' && type.subpath !== undefined && !qualifiers.length && isFromOtherEntry(typesOf(target), type);
  return isDoubtful ? worstOf([fitByType(target, point), 'doubtful']) : fitByType(target, point);
}

function fitByType(target: Target, { type: wanted, qualifiers }: InjectionPoint): Fit {
  const { type } = target.entry;
  if (!type || isOpen(wanted)) return 'exact';
  // A bean that is an `A & B` gives way to one that is an `A`.
  if (wanted.kind === 'named' && wanted.typeArguments.length === 0) return type.factory?.returnType.spelling ? 'near' : 'exact';
  // Where there is no declaration to go by, the qualifier alone decides.
  if (qualifiers.length > 0 && wanted.kind !== 'named' && wanted.kind !== 'array') return 'exact';
  if (qualifiers.length === 0 && isNameless(wanted)) return fitNameless(typesOf(target), wanted);
  const fits = typesOf(target).map((each) => fit(each, wanted));
  // A type that leaves its arguments unsaid adds nothing to one that says them.
  const said = fits.filter((each) => each !== 'open');
  return said.length > 0 ? bestOf(said) : 'open';
}
