import type { SourcePosition } from '../base/errors/problem';
import type { ClassMetadata } from '../metadata/class-metadata';
import type { Class } from '../metadata/types';

/** Whether a bean is the application's own, supports a larger feature, or is the container's plumbing. */
export type BeanRole = 'application' | 'support' | 'infrastructure';

/** The recipe for a bean, as plain data. Post-processors change its fields directly. */
export interface BeanDefinition {
  /** On a scanned definition, reading this loads the class's module. `metadata` does not. */
  beanClass?: Class;
  /** Stands in for `beanClass` until the class is needed. */
  metadata?: ClassMetadata;
  /** Makes the instance instead of the constructor. It may return a promise. */
  supplier?: () => unknown;
  /** A static method of the class, or a method of the bean `factoryBeanName`, that makes the instance. */
  factoryMethod?: string;
  factoryBeanName?: string;
  /** What a `FactoryBean` makes, so that it can be matched by type without being created. */
  objectType?: Class | ClassMetadata;
  /** `singleton` (the default), `prototype`, or a registered scope. */
  scope?: string;
  /** Others get a stand-in that asks the scope on every use. */
  scopedProxy?: boolean;
  lazyInit?: boolean;
  primary?: boolean;
  /** It gives way where several beans match. */
  fallback?: boolean;
  /** Fills the bean's unset fields and `setX` methods that have no annotation, with the beans of their name or type. */
  autowire?: 'byName' | 'byType';
  /** False keeps the bean from being injected by type. */
  autowireCandidate?: boolean;
  /** False has the bean injected only where a qualifier asks for it. */
  defaultCandidate?: boolean;
  qualifiers?: string[];
  dependsOn?: string[];
  /** By position; parameters that are left over, or holes, are injected. May hold `ref(name)`, also inside arrays, maps and objects. */
  constructorArgs?: unknown[];
  /** Assigned after injection. May hold `ref(name)` in the same way. */
  propertyValues?: Record<string, unknown>;
  initMethod?: string;
  destroyMethod?: string;
  /** The definition whose class, scope, arguments, properties and callbacks this one starts from. */
  parentName?: string;
  /** Only a template for other definitions. */
  abstract?: boolean;
  role?: BeanRole;
  description?: string;
  /** Where it comes from, for errors and tools. The default is where its class is declared. */
  position?: SourcePosition;
}

/** Stands for another bean among a definition's arguments and property values. */
export class BeanReference {
  constructor(readonly beanName: string) {}
}

/** Text from a definition file. Placeholders and expressions in it are worked out, and it is converted to the declared type. */
export class TextValue {
  constructor(readonly text: string) {}
}

/** A bean that is defined in place, as the value of one argument or property. */
export class InnerBean {
  constructor(readonly definition: BeanDefinition) {}
}

/** A constructor argument that is matched by the parameter's name, wherever it stands in `constructorArgs`. */
export class NamedArgument {
  constructor(readonly name: string, readonly value: unknown) {}
}

/** Stands for the bean of that name in `constructorArgs` or `propertyValues`. */
export function ref(beanName: string): BeanReference {
  return new BeanReference(beanName);
}

/** One step in the life of a definition. */
export interface DefinitionChange {
  readonly action: 'registered' | 'replaced' | 'changed' | 'removed';
  /** The name of the processor bean, or null for a scan or the program itself. */
  readonly processor: string | null;
  /** The plugin that it acted for. */
  readonly owner: string | undefined;
  /** For `changed`: each field, with its values as text. */
  readonly fields: readonly { readonly field: string; readonly from: string; readonly to: string }[];
}

/** Where a definition came from. */
export interface BeanOrigin {
  /** Its full name, which in the host is `<plugin>:<name>`. */
  readonly name: string;
  readonly owner: string | undefined;
  readonly position: SourcePosition | undefined;
  readonly registeredBy: string | null;
  readonly history: readonly DefinitionChange[];
}

/** The definitions, in registration order. In the host a short name means the asking plugin's own bean, else the only one of that name. */
export interface BeanDefinitionRegistry {
  /** Replacing a definition keeps its place in the order. */
  registerBeanDefinition(name: string, definition: BeanDefinition): void;
  removeBeanDefinition(name: string): void;
  getBeanDefinition(name: string): BeanDefinition;
  containsBeanDefinition(name: string): boolean;
  getBeanDefinitionNames(): string[];
  getBeanDefinitionCount(): number;
  isBeanNameInUse(name: string): boolean;
  registerAlias(name: string, alias: string): void;
  removeAlias(alias: string): void;
  isAlias(name: string): boolean;
  getAliases(name: string): string[];
  /** The declared type of what `getBean(name)` gives (`&name` for a factory itself), without loading or creating anything. */
  getBeanMetadata(name: string): ClassMetadata | undefined;
  getBeanOrigin(name: string): BeanOrigin;
}
