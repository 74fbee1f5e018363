import { BeanDefinitionStoreError } from '../base/errors/errors';
import { isPlainObject } from '../base/plain-object';
import type { FactoryBean } from '../creation/interfaces';
import type { BeanDefinition } from '../definitions/bean-definition';
import { BeanMethodDefinition, classOf, mergeDefinitions } from '../definitions/definitions';
import type { Entry } from '../definitions/entry';
import { authorOf } from '../definitions/history';
import type { Registry } from '../definitions/registry';
import { ConfigurationProperties } from '../metadata/annotations/properties';
import { Callback, callbacksByMethods, callbacksOf, frameworkInterface } from '../metadata/callbacks';
import type { ClassMetadata, MethodMetadata } from '../metadata/class-metadata';
import type { Classes } from '../metadata/classes';
import { asSupertype, classChain, completed, seenFrom } from '../metadata/generics';
import { propertyOf } from '../metadata/reflected-class';
import { awaited, named, UNKNOWN, withoutNothing, type Class, type TypeRef } from '../metadata/types';
import { blame } from '../owners/blame';
import type { Owners } from '../owners/owners';
import { isNameless } from './nameless-types';
import { isStandIn } from './stand-in';

/** The method that makes a bean. */
interface FactoryMethod {
  readonly method: MethodMetadata;
  readonly returnType: TypeRef;
  /** A type in its signature, as the class that it is called on sees it. */
  seen(type: TypeRef): TypeRef;
}

function productOf(type: TypeRef): TypeRef | undefined {
  return type.kind === 'named' ? asSupertype(type, frameworkInterface('FactoryBean'))?.typeArguments[0] : undefined;
}

/** What is known about the type of an entry's instances. */
export class BeanType {
  /** The class of an instance, once there has been one and where it differs from `declared`. */
  actual: ClassMetadata | undefined = undefined;
  wrapper: ClassMetadata | undefined = undefined;
  /** For a `FactoryBean`: what it is declared to make, and then what it says that it makes. */
  products: TypeRef[] | undefined = undefined;
  private knownPrefix: string | null | undefined = undefined;

  constructor(
    /** The definition merged with its parents. */
    readonly definition: BeanDefinition,
    readonly declared: ClassMetadata | undefined,
    public callbacks: number,
    readonly factory: FactoryMethod | undefined,
  ) {}

  get isFactoryBean(): boolean {
    return (this.callbacks & Callback.FactoryBean) !== 0;
  }

  /** What `@ConfigurationProperties` gives, on its `@Bean` method or else on its class. */
  get prefix(): string | undefined {
    if (this.knownPrefix === undefined) {
      const found = this.factory?.method.raw(ConfigurationProperties) ?? this.declared?.raw(ConfigurationProperties);
      this.knownPrefix = found ? String(found.prefix ?? '') : null;
    }
    return this.knownPrefix ?? undefined;
  }

  /** A processor has replaced it with an instance of another class, which is no `wanted`. An object literal or a proxy may pass for one. */
  isHiddenFrom(wanted: ClassMetadata): boolean {
    const { wrapper } = this;
    return (
      wrapper !== undefined && wanted.kind === 'class' && wrapper.className !== 'Object' && !this.products && !wrapper.isSubtypeOf(wanted)
    );
  }

  /** The types, with their arguments, that an instance is known to have. */
  get instanceTypes(): TypeRef[] {
    const declared = this.factory?.returnType ?? (this.declared ? named(this.declared) : UNKNOWN);
    return this.actual ? [declared, named(this.actual)] : [declared];
  }

  /** The same for comparing type arguments: a class that the container makes has its defaults. */
  get comparedTypes(): TypeRef[] {
    const [declared, ...others] = this.instanceTypes;
    return [declared.kind === 'named' && !this.factory ? completed(declared, true) : declared, ...others];
  }

  /** What it is declared to give, where that has no declaration of its own to be filed under. */
  get namelessType(): TypeRef | undefined {
    const given = this.isFactoryBean ? productOf(this.instanceTypes[0]) : this.factory?.returnType;
    return given && isNameless(given) ? given : undefined;
  }
}

const BOXES: Partial<Record<string, unknown>> = {
  string: String, number: Number, boolean: Boolean, bigint: BigInt, symbol: Symbol, array: Array, function: Function,
};

export interface BeanTypesParts {
  readonly owners: Owners;
  readonly classes: Classes;
  readonly registry: Registry;
  /** More has become known about the entry's type. */
  onLearnt(entry: Entry): void;
  /** The entry's type follows from that of its parent or factory bean, which is undefined while that is missing. */
  onFollows(entry: Entry, leader: Entry | undefined): void;
}

/** Works out the types of entries from their definitions and metadata, without loading or making anything. */
export class BeanTypes {
  parent: BeanTypes | undefined = undefined;
  private readonly underway = new Set<Entry>();

  constructor(private readonly parts: BeanTypesParts) {}

  of(entry: Entry): BeanType {
    if (entry.type) return entry.type;
    if (this.parent && entry.registry !== this.parts.registry) return this.parent.of(entry);
    const type = (entry.type = this.predict(entry));
    if (entry.raw === undefined) return type;
    this.noteInstance(type, entry.raw);
    if (entry.instance !== undefined) this.noteWrapper(type, entry.instance);
    return type;
  }

  /** Undefined where the definition is broken, which creating the bean will report. */
  tryOf(entry: Entry): BeanType | undefined {
    try {
      return this.of(entry);
    } catch {
      return undefined;
    }
  }

  /** The type of what the entry's name gives, which for a `FactoryBean` is its product. */
  givenBy(entry: Entry): ClassMetadata | undefined {
    const type = entry.type ?? this.tryOf(entry);
    // A processor that runs again is told what it would be told in a start, when the ordinary beans do not exist yet.
    if (type?.actual && !type.products && entry.ledger && !entry.isEarly && !this.parts.owners.areDefinitionsFinal) return type.declared;
    if (!type?.products) return type?.actual ?? type?.declared;
    const product = type.products.at(-1);
    return product && this.keyOf(product);
  }

  /** The declaration under which beans of a type are filed. A primitive is filed under its box. */
  keyOf(type: TypeRef): ClassMetadata | undefined {
    if (type.kind === 'named') return type.declaration;
    const box = BOXES[type.kind === 'literal' ? typeof type.value : type.kind];
    return box ? this.parts.classes.of(box as Class) : undefined;
  }

  ofValue(value: unknown): ClassMetadata {
    const prototype: object | null = value === null || value === undefined || isStandIn(value) ? null : Object.getPrototypeOf(value);
    const type: unknown = prototype && propertyOf(prototype, 'constructor');
    return this.parts.classes.of((typeof type === 'function' ? type : Object) as Class);
  }

  /** Notes what an instance turns out to be, which may be more than its definition could tell. */
  learn(entry: Entry, instance: unknown): ClassMetadata {
    const actual = this.ofValue(instance);
    if (this.noteInstance(this.of(entry), instance, actual)) this.parts.onLearnt(entry);
    return actual;
  }

  /** A processor's replacement also answers for its own class. It does not get the callbacks that the class has. */
  learnWrapper(entry: Entry, wrapper: unknown): void {
    if (this.noteWrapper(this.of(entry), wrapper)) this.parts.onLearnt(entry);
  }

  findMethod(type: ClassMetadata, name: string, isStatic: boolean): MethodMetadata | undefined {
    return classChain(type).flatMap(({ methods }) => methods).find((method) => method.name === name && method.isStatic === isStatic);
  }

  private noteInstance(type: BeanType, instance: unknown, actual = this.ofValue(instance)): boolean {
    if (actual === type.declared || actual === type.actual) return false;
    const methods = isPlainObject(instance) ? Object.keys(instance).filter((key) => typeof instance[key] === 'function') : undefined;
    type.actual = actual;
    if (!type.declared && type.isFactoryBean && typeof (instance as Partial<FactoryBean> | null)?.getObject !== 'function') {
      [type.callbacks, type.products] = [type.callbacks & ~Callback.FactoryBean, undefined];
    }
    type.callbacks |= methods ? callbacksByMethods(methods, false) : callbacksOf(actual);
    if (type.isFactoryBean) type.products ??= this.declaredProducts(type);
    return true;
  }

  private noteWrapper(type: BeanType, wrapper: unknown): boolean {
    const actual = this.ofValue(wrapper);
    if (actual === type.declared || actual === type.actual) return false;
    type.wrapper = actual;
    return true;
  }

  private predict(entry: Entry): BeanType {
    const definition = entry.definition.parentName === undefined ? entry.definition : this.merge(entry, entry.definition.parentName);
    const given = classOf(definition);
    const beanClass = given && this.parts.classes.of(given);
    const factory = definition.factoryMethod && !definition.supplier ? this.factoryOf(entry, definition, beanClass) : undefined;
    const declared = definition.factoryMethod && !definition.supplier ? factory && this.keyOf(factory.returnType) : beanClass;
    // With no class to go by, `objectType` says that it is a factory, until an instance shows otherwise.
    const callbacks = declared ? callbacksOf(declared) : definition.objectType ? Callback.FactoryBean : 0;
    const type = new BeanType(definition, declared, callbacks, factory);
    if (!type.isFactoryBean) return type;
    type.products = this.declaredProducts(type);
    // A supertype may be a mixin, whose module may throw. That has to happen here, and not when the product is filed.
    for (const product of type.products) if (product.kind === 'named') callbacksOf(product.declaration);
    return type;
  }

  private declaredProducts(type: BeanType): TypeRef[] {
    const { objectType } = type.definition;
    if (objectType) return [named(this.parts.classes.of(objectType))];
    return type.instanceTypes.flatMap((each) => {
      const product = productOf(each);
      return product && this.keyOf(product) ? [product] : [];
    });
  }

  private factoryOf(entry: Entry, definition: BeanDefinition, beanClass: ClassMetadata | undefined): BeanType['factory'] {
    const { factoryBeanName, factoryMethod = '' } = definition;
    const holder = factoryBeanName === undefined ? beanClass : this.related(entry, factoryBeanName, 'factory bean')?.declared;
    const known = definition instanceof BeanMethodDefinition && definition.method.name === factoryMethod ? definition.method : undefined;
    const method = known ?? (holder && this.findMethod(holder, factoryMethod, factoryBeanName === undefined));
    if (!method) return undefined;
    const seen = (type: TypeRef): TypeRef => (holder ? seenFrom(named(holder), method.declaringClass, type) : type);
    return { method, returnType: withoutNothing(awaited(seen(method.returnType))), seen };
  }

  private merge(entry: Entry, parentName: string): BeanDefinition {
    const parent = this.related(entry, parentName, 'parent');
    if (parent) return mergeDefinitions(parent.definition, entry.definition);
    throw blame(new BeanDefinitionStoreError({
      code: 'invalid-definition',
      summary: `The parent of "${entry.name}" is "${parentName}", which is not defined.`,
      position: entry.position,
      fix: 'register the parent definition, or correct parentName.',
    }), { owner: authorOf(entry, 'parentName') });
  }

  private related(entry: Entry, name: string, relation: string): BeanType | undefined {
    if (this.underway.has(entry)) {
      throw blame(new BeanDefinitionStoreError({
        code: 'invalid-definition',
        summary: `"${entry.name}" is its own ${relation}: ${[...this.underway, entry].map((each) => each.name).join(' -> ')}.`,
        position: entry.position,
        fix: 'break the circle.',
      }), { owner: authorOf(entry, 'parentName', 'factoryBeanName') });
    }
    const { registry, onFollows } = this.parts;
    const local = registry.names.find(name, entry.owner);
    // A definition may extend the parent context's definition of its own name.
    const other = (local === entry ? undefined : local) ?? registry.parent?.findByName(name, undefined)?.entry ?? local;
    onFollows(entry, other);
    this.underway.add(entry);
    try {
      return other && this.of(other);
    } finally {
      this.underway.delete(entry);
    }
  }
}
