import type { Problem } from '../base/errors/problem';
import { isSingleton } from '../definitions/definitions';
import { byOrder, FactoryItself, type Entry, type Target } from '../definitions/entry';
import type { Registry } from '../definitions/registry';
import type { AnnotatedTypeMetadata } from '../metadata/annotated';
import { callbacksOf } from '../metadata/callbacks';
import type { ClassMetadata } from '../metadata/class-metadata';
import { classChain } from '../metadata/generics';
import { bestOf, isFromOtherEntry, isSound, type Fit } from '../metadata/type-fit';
import { isUnworked, NONE, type TypeRef } from '../metadata/types';
import type { Containment } from '../owners/containment';
import type { Owners } from '../owners/owners';
import type { Reporter } from '../owners/reporter';
import type { Status } from '../owners/status';
import { fitOf, typesOf } from './bean-fit';
import type { BeanType, BeanTypes } from './bean-type';
import { qualifiersOn, type InjectionPoint, type QualifierUse } from './injection-point';
import { ambiguousBean, doubtfulFit, unreadableParameter, unusableType } from './lookup-problems';
import { fitNameless, isNameless, NAMELESS, namesIn } from './nameless-types';
import type { TypeIndex } from './type-index';

/** Who asks for a bean: always an owner, or the application, and during injection a bean too. */
export interface Asker {
  readonly owner: string | undefined;
  readonly entry?: Entry;
}

export interface CandidatesParts {
  readonly owners: Owners;
  readonly status: Status;
  readonly containment: Containment;
  readonly reporter: Reporter;
  readonly registry: Registry;
  readonly beanTypes: BeanTypes;
  readonly typeIndex: TypeIndex;
}

/** Decides which beans answer an injection point. It makes none of them. */
export class Candidates {
  parent: Candidates | undefined = undefined;
  /** A point is answered many times over, and each warning is given once for a bean. */
  private readonly warned = new WeakMap<object, Set<string>>();

  constructor(private readonly parts: CandidatesParts) {}

  /** This container's beans of a type, in order. */
  local(key: ClassMetadata): readonly Target[] {
    const entries = this.parts.typeIndex.lookup(key).filter(({ type }) => !type?.isHiddenFrom(key));
    if (!entries.some(({ type }) => type?.isFactoryBean)) return entries;
    const isKey = (product: TypeRef): boolean => this.parts.beanTypes.keyOf(product)?.isSubtypeOf(key) === true;
    const makesKey = (entry: Entry): boolean => typesOf(entry).some((type) => isKey(type) || namesIn(type).some(isKey));
    return entries.map((entry) => (entry.type?.products && !makesKey(entry) ? new FactoryItself(entry) : entry));
  }

  /** With those of the parent contexts, less the names that this one has too. */
  ofType(key: ClassMetadata): readonly Target[] {
    const inherited = this.parent?.ofType(key).filter(({ entry }) => !this.parts.registry.names.entries.has(entry.name));
    return inherited?.length ? [...this.local(key), ...inherited] : this.local(key);
  }

  /** Every bean that the point accepts. The asker itself comes only as a last resort, and never in a collection. */
  all(point: InjectionPoint, asker: Asker): readonly Target[] {
    const possible = this.possible(point, asker);
    if (point.isLookup) {
      // As in Spring, a lookup asks the parent only if this context has none, where injection sees both.
      const nearest = preferring(this.forLookup(possible, point, asker), ({ entry }) => entry.registry === this.parts.registry);
      return preferring(preferring(nearest, ({ entry }) => entry.definition.autowireCandidate !== false), isDefaultCandidate);
    }
    const fits = new Map(possible.map((target) => [target, fitOf(target, point)]));
    const accepted = possible.filter((target) => this.rejection(target, point, fits.get(target)) === undefined);
    const others = accepted.filter(({ entry }) => !isSelfReference(entry, asker.entry));
    const pool = others.length > 0 ? others : accepted.filter(({ entry }) => !point.isCollection || entry !== asker.entry);
    return this.bestFitting(pool, pool.map((target) => fits.get(target)!), point, asker);
  }

  private bestFitting(pool: readonly Target[], fits: readonly Fit[], point: InjectionPoint, asker: Asker): readonly Target[] {
    const best = bestOf(fits);
    if (best === 'doubtful') {
      const isNeeded = !point.optional && !point.isCollection;
      if (!isNeeded || pool.length === 1) this.warn(asker, doubtfulFit(point, pool, isNeeded));
      return isNeeded ? pool : NONE;
    }
    return pool.filter((_, index) => isSound(fits[index]) && (best === 'open' || fits[index] !== 'open'));
  }

  /** `@Lookup` methods may have type arguments. A bean with others is given with a warning, but never for a type that is its own. */
  private forLookup(possible: readonly Target[], point: InjectionPoint, asker: Asker): readonly Target[] {
    if (point.source === undefined) return possible;
    const fitting = possible.filter((target) => isSound(fitOf(target, point)));
    if (fitting.length > 0 || isUnworked(point.type)) return fitting;
    if (possible.length === 1) this.warn(asker, doubtfulFit(point, possible, true));
    return possible;
  }

  private warn({ owner, entry }: Asker, problem: Problem): void {
    const given = this.warned.get(entry ?? this) ?? new Set<string>();
    if (given.has(problem.summary)) return;
    this.warned.set(entry ?? this, given.add(problem.summary));
    this.parts.reporter.warn(owner, problem);
  }

  /** The answer, where the point asks for a plain type that just one ordinary bean has. */
  sole({ type, qualifiers }: InjectionPoint): Entry | undefined {
    if (this.parent || type.kind !== 'named' || type.typeArguments.length > 0 || qualifiers.length > 0) return undefined;
    const only = this.parts.typeIndex.only(type.declaration);
    if (only && type.subpath !== undefined && isFromOtherEntry(typesOf(only), type)) return undefined;
    return only && !only.type?.isFactoryBean && !only.type?.wrapper && isDefaultCandidate(only) ? only : undefined;
  }

  /** The one bean for the point, or none. Throws if several are left. */
  one(point: InjectionPoint, asker: Asker): Target | undefined {
    const sole = this.sole(point);
    if (sole) return sole;
    const all = this.all(point, asker);
    if (all.length < 2) return all[0];
    // First, or an owner's own default would win over its replacement.
    let pool = preferring(all, ({ entry: { definition } }) => !definition.fallback || definition.primary === true);
    if (this.parts.owners.policy.ownBeansComeFirst) pool = preferredByOwner(pool, point, asker);
    const primary = pool.filter(({ entry }) => entry.definition.primary);
    if (primary.length > 0) pool = preferring(primary, ({ entry }) => entry.registry === this.parts.registry);
    if (pool.length === 1) return pool[0];
    const { name } = point;
    const byName = primary.length === 0 && name !== undefined ? pool.filter(({ entry }) => hasName(entry, name)) : NONE;
    if (byName.length === 1) return byName[0];
    const exact = pool.filter((target) => fitOf(target, point) === 'exact');
    if (exact.length === 1) return exact[0];
    throw ambiguousBean(point, pool, asker);
  }

  /** The beans of the point's type, before its other demands. */
  possible(point: InjectionPoint, asker: Asker): readonly Target[] {
    const key = this.parts.beanTypes.keyOf(point.type);
    // Any plugin may have a bean that is a string or a number, which says nothing about what another plugin means by one.
    const isBareValue = point.type.kind !== 'named' && point.qualifiers.length === 0 && this.parts.owners.policy.ownBeansComeFirst;
    if (point.qualifiers.length === 0 && isNameless(point.type)) {
      const found = this.ofNamelessType(point.type, asker);
      if (found.length > 0 || key || point.type.alias) return found;
    }
    if (key) return isBareValue ? this.ofType(key).filter(({ entry }) => entry.owner === asker.owner) : this.ofType(key);
    if (point.isUnreadable) this.warn(asker, unreadableParameter(point, asker));
    if (point.qualifiers.length === 0 && point.optional && point.name !== undefined) return NONE;
    if (point.qualifiers.length === 0) throw unusableType(point, asker);
    // With no type to go by, as for an interface under reflection, the qualifier alone decides.
    const all: Entry[] = [];
    const { registry } = this.parts;
    for (let next: Registry | undefined = registry; next; next = next.parent) {
      const visible = next.names.inOrder().filter((entry) => next === registry || registry.findByName(entry.name, undefined) === entry);
      all.push(...visible.filter((entry) => !entry.definition.abstract));
    }
    return all;
  }

  private ofNamelessType(type: TypeRef, asker: Asker): readonly Target[] {
    const { typeIndex, owners, registry } = this.parts;
    const [name] = namesIn(type);
    const entries = [...new Set([...typeIndex.lookup(NAMELESS), ...(name ? typeIndex.lookup(name.declaration) : NONE)])].sort(byOrder);
    // As with a string, what one plugin means by a mere shape says nothing about another.
    const isVisible = (entry: Entry): boolean => !!name || !owners.policy.ownBeansComeFirst || entry.owner === asker.owner;
    const found = entries.filter((entry) => isVisible(entry) && fitNameless(typesOf(entry), type) !== 'none');
    return [...found, ...this.parent?.ofNamelessType(type, asker).filter(({ entry }) => !registry.names.entries.has(entry.name)) ?? NONE];
  }

  /** The asker's own beans that might answer the point, but whose type only an instance can tell: eager ones, and those that it names. */
  untyped(point: InjectionPoint, { owner }: Asker): readonly Entry[] {
    const { typeIndex, status } = this.parts;
    if (point.beanName !== undefined || point.type.kind !== 'named') return NONE;
    return [...typeIndex.untyped].filter(
      (entry) =>
        entry.owner === owner &&
        (point.qualifiers.some(({ label }) => label === entry.shortName) ||
          (status.frozen.value && !entry.definition.lazyInit && isSingleton(entry.definition))),
    );
  }

  /** Why a bean of the right class or interface is still no candidate. */
  rejection(target: Target, point: InjectionPoint, fit = fitOf(target, point)): string | undefined {
    const { entry } = target;
    if (entry.definition.autowireCandidate === false) return 'it is not an autowire candidate';
    if (entry.definition.defaultCandidate === false && point.qualifiers.length === 0) return 'it is injected only by a qualifier';
    if (fit === 'none') {
      return point.type.kind === 'named' && !point.type.alias ? 'its type arguments differ' : 'it is declared with another type';
    }
    const { containment, beanTypes } = this.parts;
    const missing = point.qualifiers.find((qualifier) =>
      !containment.consult(entry, 'Reading the qualifiers', () => hasQualifier(entry, beanTypes.tryOf(entry), qualifier)));
    return missing && `it does not have the qualifier ${missing.custom ? `@${missing.custom.type.name}` : `"${missing.label}"`}`;
  }

  /** This container's beans that have a callback interface themselves, and not through a product. */
  withCallback(type: ClassMetadata): Entry[] {
    const bits = callbacksOf(type);
    return this.parts.typeIndex.lookup(type).filter((entry) => ((entry.type?.callbacks ?? 0) & bits) !== 0);
  }
}

export function isDefaultCandidate({ entry: { definition } }: Target): boolean {
  return definition.autowireCandidate !== false && definition.defaultCandidate !== false;
}

/** Those that pass, or all if none does. */
function preferring(pool: readonly Target[], passes: (target: Target) => boolean): readonly Target[] {
  const preferred = pool.filter(passes);
  return preferred.length > 0 ? preferred : pool;
}

/** As in Spring, a configuration class's own `@Bean` methods count as itself. */
function isSelfReference(entry: Entry, asker: Entry | undefined): boolean {
  return asker !== undefined && (entry === asker || entry.definition.factoryBeanName === asker.name);
}

/** The asker's own beans come first, unless it declares the type and another owner replaces its default with a primary bean. */
function preferredByOwner(pool: readonly Target[], { type }: InjectionPoint, { owner }: Asker): readonly Target[] {
  const declaresType = type.kind === 'named' && type.declaration.owner === owner;
  const replacements = declaresType ? pool.filter(({ entry }) => entry.owner !== owner && entry.definition.primary) : NONE;
  return replacements.length > 0 ? replacements : preferring(pool, ({ entry }) => entry.owner === owner);
}

function hasName(entry: Entry, name: string): boolean {
  const { aliases } = entry.registry.names;
  if (entry.name === name || aliases.canonical(name) === entry.name) return true;
  return entry.owner !== undefined && aliases.canonical(`${entry.owner}:${name}`) === entry.name;
}

function hasQualifier(entry: Entry, type: BeanType | undefined, { label, custom }: QualifierUse): boolean {
  const classes = [type?.declared, type?.actual].flatMap((each) => (each ? classChain(each) : []));
  const elements: AnnotatedTypeMetadata[] = type?.factory ? [type.factory.method, ...classes] : classes;
  const given = type?.definition.qualifiers ?? (NONE as readonly string[]);
  if (custom) {
    const { isDeepStrictEqual } = require('node:util') as typeof import('node:util');
    const carried = elements.flatMap((element) => element.findAll(custom.type));
    if (carried.some((each) => isDeepStrictEqual(each.attributes, custom.attributes)) || given.includes(custom.type.name)) return true;
    if (label === undefined) return carried.length === 0 && typeof custom.raw.value === 'string' && hasName(entry, custom.raw.value);
  }
  if (label === undefined) return false;
  return (
    hasName(entry, label) || given.includes(label) || elements.some((element) => qualifiersOn(element).some((each) => each.label === label))
  );
}
