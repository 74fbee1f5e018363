import { BeanDefinitionStoreError } from '../base/errors/errors';
import { didYouMean } from '../base/errors/near-matches';
import type { ClassMetadata, MethodMetadata } from '../metadata/class-metadata';
import type { Class } from '../metadata/types';
import type { BeanDefinition } from './bean-definition';

/** The `destroyMethod` that stands for a `close()` or `shutdown()` method, if the bean has one. */
export const INFERRED = '(inferred)';

/** A definition whose class is known by its metadata, and is loaded only if someone reads `beanClass`. */
export class MetadataDefinition implements BeanDefinition {
  constructor(public metadata: ClassMetadata | undefined) {}

  get beanClass(): Class | undefined {
    return this.metadata?.loadClass();
  }

  set beanClass(value: Class | undefined) {
    Object.defineProperty(this, 'beanClass', { value, writable: true, enumerable: true, configurable: true });
  }
}

/** Found by a scan, so a `@Bean` method may override it and another scan may not. */
export class ScannedDefinition extends MetadataDefinition {}

export class BeanMethodDefinition extends MetadataDefinition {
  readonly #method: MethodMetadata;

  constructor(metadata: ClassMetadata | undefined, method: MethodMetadata) {
    super(metadata);
    this.#method = method;
  }

  get method(): MethodMetadata {
    return this.#method;
  }
}

/** The definition's class in whichever form it has, without loading it. */
export function classOf(definition: BeanDefinition): Class | ClassMetadata | undefined {
  const loadsOnRead = definition instanceof MetadataDefinition && !Object.hasOwn(definition, 'beanClass');
  return loadsOnRead ? definition.metadata : (definition.beanClass ?? definition.metadata);
}

/** A shallow copy of the same kind, made without loading the class. */
export function copyDefinition(definition: BeanDefinition): BeanDefinition {
  if (definition instanceof BeanMethodDefinition) {
    return Object.assign(new BeanMethodDefinition(definition.metadata, definition.method), definition);
  }
  return Object.assign(Object.create(Object.getPrototypeOf(definition)), definition);
}

export function isSingleton({ scope }: BeanDefinition): boolean {
  return !scope || scope === 'singleton';
}

/** As in Spring, laziness, `dependsOn`, `primary` and `abstract` are the child's own. */
export function mergeDefinitions(parent: BeanDefinition, child: BeanDefinition): BeanDefinition {
  const type = classOf(child) ?? classOf(parent);
  const constructorArgs = (parent.constructorArgs ?? []).slice();
  child.constructorArgs?.forEach((value, index) => (constructorArgs[index] = value));
  return {
    ...child,
    beanClass: typeof type === 'function' ? type : undefined,
    metadata: typeof type === 'function' ? undefined : type,
    parentName: undefined,
    supplier: child.supplier ?? (classOf(child) ? undefined : parent.supplier),
    factoryMethod: child.factoryMethod ?? parent.factoryMethod,
    factoryBeanName: child.factoryBeanName ?? parent.factoryBeanName,
    objectType: child.objectType ?? parent.objectType,
    scope: child.scope || parent.scope,
    qualifiers: [...(parent.qualifiers ?? []), ...(child.qualifiers ?? [])],
    constructorArgs,
    propertyValues: { ...parent.propertyValues, ...child.propertyValues },
    initMethod: child.initMethod ?? parent.initMethod,
    destroyMethod: child.destroyMethod ?? parent.destroyMethod,
  };
}

const FIELDS: Readonly<Record<keyof BeanDefinition, string>> = {
  beanClass: 'function', metadata: 'object', supplier: 'function', factoryMethod: 'string', factoryBeanName: 'string',
  objectType: 'function or object', scope: 'string', scopedProxy: 'boolean', lazyInit: 'boolean', primary: 'boolean', autowire: 'string',
  autowireCandidate: 'boolean', qualifiers: 'array', dependsOn: 'array', constructorArgs: 'array', propertyValues: 'object',
  initMethod: 'string', destroyMethod: 'string', parentName: 'string', abstract: 'boolean', role: 'string', description: 'string',
  position: 'object', fallback: 'boolean', defaultCandidate: 'boolean',
};

const kindOf = (value: unknown): string => (Array.isArray(value) ? 'array' : value === null ? 'null' : typeof value);

function faultIn(definition: BeanDefinition): [fault: string, fix: string] | undefined {
  if (kindOf(definition) !== 'object') return [`its type is ${kindOf(definition)}`, 'pass an object such as { beanClass: MyClass }.'];
  for (const [field, value] of Object.entries(definition)) {
    if (!Object.hasOwn(FIELDS, field)) {
      // Other fields are a processor's own notes, unless they look like a slip.
      const hint = didYouMean(field, Object.keys(FIELDS));
      if (hint) return [`it has the unknown field "${field}"`, `check the spelling.${hint}`];
    } else if (value !== undefined && !FIELDS[field as keyof BeanDefinition].includes(kindOf(value))) {
      return [`the type of ${field} is ${kindOf(value)}`, `give ${field} a value of type ${FIELDS[field as keyof BeanDefinition]}.`];
    }
  }
  const { supplier, parentName, factoryBeanName, factoryMethod } = definition;
  if (factoryBeanName && !factoryMethod && !parentName && !definition.abstract) {
    return ['it has a factoryBeanName and no factoryMethod', 'name the method to call.'];
  }
  if (classOf(definition) || supplier || parentName || factoryBeanName || definition.abstract) return undefined;
  return ['it does not say how to make the bean', 'give it a beanClass, a supplier, a factoryBeanName or a parentName.'];
}

export function validateDefinition(name: string, definition: BeanDefinition): void {
  const [fault, fix] = faultIn(definition) ?? [];
  if (fault) {
    throw new BeanDefinitionStoreError({ code: 'invalid-definition', summary: `The definition of "${name}" is invalid: ${fault}.`, fix });
  }
}

export function validateName(name: string): void {
  if (typeof name === 'string' && name !== '' && !name.startsWith('&')) return;
  throw new BeanDefinitionStoreError({
    code: 'invalid-definition',
    summary: `${typeof name === 'string' ? `"${name}"` : `A value of type ${kindOf(name)}`} cannot be a bean's name.`,
    fix: 'use a string that is not empty and does not start with "&".',
  });
}
