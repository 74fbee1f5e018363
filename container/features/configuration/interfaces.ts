import type { Environment } from '../../environment/environment';
import type { ConfigurableListableBeanFactory } from '../../creation/configurable-bean-factory';
import type { AnnotatedTypeMetadata } from '../../metadata/annotated';
import type { AnnotationMetadata } from '../../metadata/class-metadata';
import type { Class } from '../../metadata/types';
import type { BeanDefinitionRegistry } from '../../definitions/bean-definition';
import type { ResourceLoader } from '../../environment/resource-loader';
import type { ModuleLoader } from '../../metadata/class-path';

/** What a `Condition` or a `BeanDefinitionReader` may look at. */
export interface ConditionContext {
  readonly registry: BeanDefinitionRegistry;
  readonly beanFactory: ConfigurableListableBeanFactory;
  readonly environment: Environment;
  readonly resourceLoader: ResourceLoader;
  readonly moduleLoader: ModuleLoader;
}

/** Decides whether a class or `@Bean` method with `@Conditional` counts. */
export interface Condition {
  matches(context: ConditionContext, metadata: AnnotatedTypeMetadata): boolean;
  /** Limits it to one phase: while configuration classes are parsed, or when beans are registered. The default is both. */
  getConfigurationPhase?(): 'parse-configuration' | 'register-bean';
}

/** Chooses what an `@Import` brings in. It gets the importing class. */
export interface ImportSelector {
  selectImports(metadata: AnnotationMetadata): Class[];
}

/** An `ImportSelector` that runs after all configuration classes are parsed. */
export interface DeferredImportSelector extends ImportSelector {
  /** Marks it as deferred where `implements` cannot be read. */
  readonly deferred?: true;
}

/** Registers definitions for the class that imports it. In the host they belong to that class's plugin. */
export interface ImportBeanDefinitionRegistrar {
  registerBeanDefinitions(metadata: AnnotationMetadata, registry: BeanDefinitionRegistry): void;
}

/** An imported class that is told which class imported it. */
export interface ImportAware {
  setImportMetadata(metadata: AnnotationMetadata): void;
}

/** Reads definitions from a file for `@ImportResource`. */
export interface BeanDefinitionReader {
  loadBeanDefinitions(file: string, context: ConditionContext): void;
}
