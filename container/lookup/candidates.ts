import { callbacksOf } from '../metadata/callbacks';
import type { AnnotatedTypeMetadata } from '../metadata/annotated';
import type { ClassMetadata } from '../metadata/class-metadata';
import { classChain, fit, type Fit } from '../metadata/generics';
import { NONE, type TypeRef } from '../metadata/types';
import { isSingleton } from '../definitions/definitions';
import { FactoryItself, type Entry, type Target } from '../definitions/entry';
import type { Container } from '../context/container';
import { qualifiersOn, type InjectionPoint, type QualifierUse } from './injection-point';
import { ambiguousBean, unusableType } from './lookup-problems';

/** Who asks for a bean: always an owner, or the application, and during injection a bean too. */
export interface Asker {
  readonly owner: string | undefined;
  readonly entry?: Entry;
}

/** Decides which beans answer an injection point. It makes none of them. */
export class Candidates {
  constructor(private readonly container: Container) {}

  /** This container's beans of a type, in order. */
  local(key: ClassMetadata): readonly Target[] {
    const entries = this.container.typeIndex.lookup(key).filter(({ type }) => !type?.isHiddenFrom(key));
    if (!entries.some(({ type }) => type?.isFactoryBean)) return entries;
    const isKey = (product: TypeRef): boolean => this.container.beanTypes.keyOf(product)?.isSubtypeOf(key) === true;
    return entries.map((entry) => (entry.type?.products?.some(isKey) === false ? new FactoryItself(entry) : entry));
  }

  /** With those of the parent contexts, less the names that this one has too. */
  ofType(key: ClassMetadata): readonly Target[] {
    const { parent, registry } = this.container;
    const inherited = parent?.candidates.ofType(key).filter(({ entry }) => !registry.entries.has(entry.name));
    return inherited?.length ? [...this.local(key), ...inherited] : this.local(key);
  }

  /** Every bean that the point accepts. The asker itself comes only as a last resort, and never in a collection. */
  all(point: InjectionPoint, asker: Asker): readonly Target[] {
    const possible = this.possible(point, asker);
    if (point.isLookup) {
      // As in Spring, a lookup asks the parent only if this context has none, where injection sees both.
      const nearest = preferring(possible, ({ entry }) => entry.container === this.container);
      return preferring(nearest, ({ entry }) => entry.definition.autowireCandidate !== false);
    }
    const accepted = possible.filter((target) => this.rejection(target, point) === undefined);
    const others = accepted.filter(({ entry }) => !isSelfReference(entry, asker.entry));
    const pool = others.length > 0 ? others : accepted.filter(({ entry }) => !point.isCollection || entry !== asker.entry);
    return preferring(pool, (target) => this.fitOf(target, point.type) === 'exact');
  }

  /** The one bean for the point, or none. Throws if several are left. */
  one(point: InjectionPoint, asker: Asker): Target | undefined {
    if (point.type.kind === 'named' && point.type.typeArguments.length === 0 && point.qualifiers.length === 0) {
      const only = this.container.parent ? undefined : this.container.typeIndex.only(point.type.declaration);
      if (only && !only.type?.isFactoryBean && !only.type?.wrapper && only.definition.autowireCandidate !== false) return only;
    }
    let pool = this.all(point, asker);
    if (pool.length < 2) return pool[0];
    if (this.container.owners.size > 0) pool = preferredByOwner(pool, point, asker);
    const primary = pool.filter(({ entry }) => entry.definition.primary);
    if (primary.length > 0) pool = preferring(primary, ({ entry }) => entry.container === this.container);
    if (pool.length === 1) return pool[0];
    const { name } = point;
    const byName = primary.length === 0 && name !== undefined ? pool.filter(({ entry }) => hasName(entry, name)) : NONE;
    if (byName.length === 1) return byName[0];
    throw ambiguousBean(point, pool, asker);
  }

  /** The beans of the point's type, before its other demands. */
  possible(point: InjectionPoint, asker: Asker): readonly Target[] {
    const key = this.container.beanTypes.keyOf(point.type);
    // Any plugin may have a bean that is a string or a number, which says nothing about what another plugin means by one.
    const isBareValue = point.type.kind !== 'named' && point.qualifiers.length === 0 && this.container.owners.size > 0;
    if (key) return isBareValue ? this.ofType(key).filter(({ entry }) => entry.owner === asker.owner) : this.ofType(key);
    if (point.qualifiers.length === 0 && point.optional && point.name !== undefined) return NONE;
    if (point.qualifiers.length === 0) throw unusableType(point, asker);
    // With no type to go by, as for an interface under reflection, the qualifier alone decides.
    const all: Entry[] = [];
    for (let next: Container | undefined = this.container; next; next = next.parent) {
      const visible = next.registry
        .inOrder()
        .filter((entry) => next === this.container || this.container.findByName(entry.name, undefined) === entry);
      all.push(...visible.filter((entry) => !entry.definition.abstract));
    }
    return all;
  }

  /** The asker's own beans that might answer the point, but whose type only an instance can tell: eager ones, and those that it names. */
  untyped(point: InjectionPoint, { owner }: Asker): readonly Entry[] {
    const { typeIndex, isFrozen } = this.container;
    if (point.beanName !== undefined || point.type.kind !== 'named') return NONE;
    return [...typeIndex.untyped].filter(
      (entry) =>
        entry.owner === owner &&
        (point.qualifiers.some(({ label }) => label === entry.shortName) ||
          (isFrozen && !entry.definition.lazyInit && isSingleton(entry.definition))),
    );
  }

  /** Why a bean of the right class or interface is still no candidate. */
  rejection(target: Target, point: InjectionPoint): string | undefined {
    const { entry } = target;
    if (entry.definition.autowireCandidate === false) return 'it is not an autowire candidate';
    if (this.fitOf(target, point.type) === 'none') return 'its type arguments differ';
    const missing = point.qualifiers.find((qualifier) =>
      !entry.container.isolation.consult(entry, 'Reading the qualifiers', () => hasQualifier(entry, qualifier)));
    return missing && `it does not have the qualifier ${missing.custom ? `@${missing.custom.type.name}` : `"${missing.label}"`}`;
  }

  private fitOf(target: Target, wanted: TypeRef): Fit {
    const { type } = target.entry;
    if (!type || (wanted.kind !== 'array' && (wanted.kind !== 'named' || wanted.typeArguments.length === 0))) return 'exact';
    const fits = (type.products && target === target.entry ? type.products : type.instanceTypes).map((each) => fit(each, wanted));
    return fits.includes('exact') ? 'exact' : fits.includes('none') ? 'none' : 'open';
  }

  /** This container's beans that have a callback interface themselves, and not through a product. */
  withCallback(type: ClassMetadata): Entry[] {
    const bits = callbacksOf(type);
    return this.container.typeIndex.lookup(type).filter((entry) => ((entry.type?.callbacks ?? 0) & bits) !== 0);
  }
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
  const { aliases } = entry.container.registry;
  if (entry.name === name || aliases.canonical(name) === entry.name) return true;
  return entry.owner !== undefined && aliases.canonical(`${entry.owner}:${name}`) === entry.name;
}

function hasQualifier(entry: Entry, { label, custom }: QualifierUse): boolean {
  const type = entry.container.beanTypes.tryOf(entry);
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
