import { isSingleton } from '../definitions/definitions';
import { FactoryItself, type Entry, type Target } from '../definitions/entry';
import type { Registry } from '../definitions/registry';
import type { AnnotatedTypeMetadata } from '../metadata/annotated';
import { callbacksOf } from '../metadata/callbacks';
import type { ClassMetadata } from '../metadata/class-metadata';
import { classChain, fit, type Fit } from '../metadata/generics';
import { NONE, type TypeRef } from '../metadata/types';
import type { Containment } from '../owners/containment';
import type { Owners } from '../owners/owners';
import type { Status } from '../owners/status';
import type { BeanType, BeanTypes } from './bean-type';
import { qualifiersOn, type InjectionPoint, type QualifierUse } from './injection-point';
import { ambiguousBean, unusableType } from './lookup-problems';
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
  readonly registry: Registry;
  readonly beanTypes: BeanTypes;
  readonly typeIndex: TypeIndex;
}

/** Decides which beans answer an injection point. It makes none of them. */
export class Candidates {
  parent: Candidates | undefined = undefined;

  constructor(private readonly parts: CandidatesParts) {}

  /** This container's beans of a type, in order. */
  local(key: ClassMetadata): readonly Target[] {
    const entries = this.parts.typeIndex.lookup(key).filter(({ type }) => !type?.isHiddenFrom(key));
    if (!entries.some(({ type }) => type?.isFactoryBean)) return entries;
    const isKey = (product: TypeRef): boolean => this.parts.beanTypes.keyOf(product)?.isSubtypeOf(key) === true;
    return entries.map((entry) => (entry.type?.products?.some(isKey) === false ? new FactoryItself(entry) : entry));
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
      const nearest = preferring(possible, ({ entry }) => entry.registry === this.parts.registry);
      return preferring(preferring(nearest, ({ entry }) => entry.definition.autowireCandidate !== false), isDefaultCandidate);
    }
    const accepted = possible.filter((target) => this.rejection(target, point) === undefined);
    const others = accepted.filter(({ entry }) => !isSelfReference(entry, asker.entry));
    const pool = others.length > 0 ? others : accepted.filter(({ entry }) => !point.isCollection || entry !== asker.entry);
    return preferring(pool, (target) => this.fitOf(target, point.type) === 'exact');
  }

  /** The answer, where the point asks for a plain type that just one ordinary bean has. */
  sole({ type, qualifiers }: InjectionPoint): Entry | undefined {
    if (this.parent || type.kind !== 'named' || type.typeArguments.length > 0 || qualifiers.length > 0) return undefined;
    const only = this.parts.typeIndex.only(type.declaration);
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
    throw ambiguousBean(point, pool, asker);
  }

  /** The beans of the point's type, before its other demands. */
  possible(point: InjectionPoint, asker: Asker): readonly Target[] {
    const key = this.parts.beanTypes.keyOf(point.type);
    // Any plugin may have a bean that is a string or a number, which says nothing about what another plugin means by one.
    const isBareValue = point.type.kind !== 'named' && point.qualifiers.length === 0 && this.parts.owners.policy.ownBeansComeFirst;
    if (key) return isBareValue ? this.ofType(key).filter(({ entry }) => entry.owner === asker.owner) : this.ofType(key);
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
  rejection(target: Target, point: InjectionPoint): string | undefined {
    const { entry } = target;
    if (entry.definition.autowireCandidate === false) return 'it is not an autowire candidate';
    if (entry.definition.defaultCandidate === false && point.qualifiers.length === 0) return 'it is injected only by a qualifier';
    if (this.fitOf(target, point.type) === 'none') return 'its type arguments differ';
    const { containment, beanTypes } = this.parts;
    const missing = point.qualifiers.find((qualifier) =>
      !containment.consult(entry, 'Reading the qualifiers', () => hasQualifier(entry, beanTypes.tryOf(entry), qualifier)));
    return missing && `it does not have the qualifier ${missing.custom ? `@${missing.custom.type.name}` : `"${missing.label}"`}`;
  }

  fitOf(target: Target, wanted: TypeRef): Fit {
    const { type } = target.entry;
    if (!type || (wanted.kind !== 'array' && (wanted.kind !== 'named' || wanted.typeArguments.length === 0))) return 'exact';
    const fits = (type.products && target === target.entry ? type.products : type.instanceTypes).map((each) => fit(each, wanted));
    return fits.includes('exact') ? 'exact' : fits.includes('none') ? 'none' : 'open';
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
