import type { ClassMetadata } from '../metadata/class-metadata';
import type { Class } from '../metadata/types';
import type { BeanDefinition, BeanDefinitionRegistry } from '../definitions/bean-definition';
import type { ModuleLoader } from '../metadata/class-path';
import type { BeanFactory } from './bean-factory';
import type { ConfigurableListableBeanFactory } from './configurable-bean-factory';

/** Reads and changes definitions after all are registered, and before any ordinary bean is made. */
export interface BeanFactoryPostProcessor {
  postProcessBeanFactory(factory: ConfigurableListableBeanFactory): void | Promise<void>;
}

/** Adds, replaces and removes definitions, before any `BeanFactoryPostProcessor` runs. It may add another of its kind. */
export interface BeanDefinitionRegistryPostProcessor extends Partial<BeanFactoryPostProcessor> {
  postProcessBeanDefinitionRegistry(registry: BeanDefinitionRegistry): void | Promise<void>;
}

/**
 * A factory post-processor that is handed one plugin's definitions at a time, so that a change to one plugin costs it one call and it
 * is not made again. What a call has done through `factory` is undone before it is repeated, and when that plugin goes. A function
 * that it returns is called then too.
 */
export interface DefinitionPostProcessor {
  postProcessDefinitions(
    beans: readonly { readonly name: string; readonly type: ClassMetadata | undefined }[],
    factory: ConfigurableListableBeanFactory,
  ): void | (() => void) | Promise<void | (() => void)>;
}

/** Sees each bean around its init methods. What it returns, or resolves to, replaces the bean; `undefined` leaves it. */
export interface BeanPostProcessor {
  /** Lets the container skip this processor for a whole class. */
  appliesTo?(type: ClassMetadata): boolean;
  postProcessBeforeInitialization?(bean: unknown, name: string): unknown;
  postProcessAfterInitialization?(bean: unknown, name: string): unknown;
}

/** A `BeanPostProcessor` that also sees each bean before its destroy methods. */
export interface DestructionAwareBeanPostProcessor extends BeanPostProcessor {
  postProcessBeforeDestruction(bean: unknown, name: string): void | Promise<void>;
  requiresDestruction?(bean: unknown): boolean;
}

/** A `BeanPostProcessor` that also takes part in making and injecting each bean. */
export interface InstantiationAwareBeanPostProcessor extends BeanPostProcessor {
  /** What it returns is the bean, which then gets only `postProcessAfterInitialization`. */
  postProcessBeforeInstantiation?(beanClass: Class, name: string): unknown;
  /** False skips injection and property values. */
  postProcessAfterInstantiation?(bean: unknown, name: string): boolean | void;
  /** Returns the property values to assign, or nothing to keep them. */
  postProcessProperties?(values: Record<string, unknown>, bean: unknown, name: string): Record<string, unknown> | void;
  /** What a cycle gets while the bean is unfinished. A processor that wraps beans wraps here too. */
  getEarlyBeanReference?(bean: unknown, name: string): unknown;
}

/** A `BeanPostProcessor` that sees each definition, merged with its parents, once before its first bean is injected. */
export interface MergedBeanDefinitionPostProcessor extends BeanPostProcessor {
  postProcessMergedBeanDefinition(definition: BeanDefinition, type: ClassMetadata, name: string): void;
}

/** A bean whose name gives what it makes. `&name` gives the factory itself. */
export interface FactoryBean<T = unknown> {
  getObject(): T | Promise<T>;
  getObjectType(): Class | undefined;
  /** The default is true: the product is made once. */
  isSingleton?(): boolean;
}

/** Looks a dependency up when asked, not when injected. */
export interface ObjectProvider<T> extends Iterable<T> {
  /** Arguments go to a prototype's constructor or `@Bean` method, in the place of all that would be injected there. */
  getObject(...args: unknown[]): T;
  getObjectAsync(...args: unknown[]): Promise<T>;
  /** If there is none: what `fallback` gives, or undefined. Several are still an error. */
  getIfAvailable(fallback: () => T): T;
  getIfAvailable(): T | undefined;
  /** If there is none, or several: what `fallback` gives, or undefined. */
  getIfUnique(fallback: () => T): T;
  getIfUnique(): T | undefined;
  /** Calls `use` with what `getIfAvailable` finds. */
  ifAvailable(use: (bean: T) => void): void;
  /** Calls `use` with what `getIfUnique` finds. */
  ifUnique(use: (bean: T) => void): void;
}

/** A bean's name that also tells its type, for a value with no class: `const PORT: BeanToken<number> = 'port'`. */
export type BeanToken<T> = string & {
  /** Only carries the type; it is never set. */
  readonly beanType?: T;
};

export interface Scope {
  get(name: string, create: () => unknown): unknown;
  remove(name: string): unknown;
  /** Gives the scope a way to run the destroy methods of an instance that it holds. */
  registerDestructionCallback?(name: string, destroy: () => void | Promise<void>): void;
}

/** Called once the bean is injected, after `@PostConstruct`. */
export interface InitializingBean {
  afterPropertiesSet(): void | Promise<void>;
}

/** Called when the bean is destroyed, after `@PreDestroy`. */
export interface DisposableBean {
  destroy(): void | Promise<void>;
}

/** Called once all eager singletons exist. */
export interface SmartInitializingSingleton {
  afterSingletonsInstantiated(): void | Promise<void>;
}

/** Is told its name before it is initialized. */
export interface BeanNameAware {
  setBeanName(name: string): void;
}

/** Is given the module loader before it is initialized. */
export interface ModuleLoaderAware {
  setModuleLoader(loader: ModuleLoader): void;
}

/** Is given the bean factory before it is initialized. */
export interface BeanFactoryAware {
  setBeanFactory(factory: BeanFactory): void;
}
