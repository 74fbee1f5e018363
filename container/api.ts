// Every name here is a promise to users.
export {
  Component, Conditional, Configuration, Controller, DependsOn, Description, Fallback, Lazy, ManagedBean, Named, Order, Primary,
  PriorityOrder, Profile, Qualifier, Repository, Role, Scope, Service,
} from './metadata/annotations/components';
export { ConditionalOnBean, ConditionalOnMissingBean, ConditionalOnProperty } from './metadata/annotations/conditions';
export { Bean, ComponentScan, Import, ImportResource, PropertySource } from './metadata/annotations/configuration';
export { defineAnnotation } from './metadata/annotations/define';
export type { Annotation, AnnotationKey, Decorator } from './metadata/annotations/define';
export { Autowired, EventListener, Inject, Lookup, PostConstruct, PreDestroy, Resource, Value } from './metadata/annotations/members';
export { ConfigurationProperties } from './metadata/annotations/properties';

export { AnnotationConfigApplicationContext } from './context/annotation-config-application-context';
export { ApplicationContext, ApplicationEventPublisher } from './context/application-context';
export {
  ApplicationContextEvent,
  ContextClosedEvent,
  ContextRefreshedEvent,
  ContextStartedEvent,
  ContextStoppedEvent,
} from './context/context-events';
export type {
  ApplicationContextAware, ApplicationEventMulticaster, ApplicationEventPublisherAware, ApplicationListener, ApplicationStartupAware,
  EmbeddedValueResolverAware, EnvironmentAware, Lifecycle, LifecycleProcessor, MessageSourceAware, ResourceLoaderAware, SmartLifecycle,
  StringValueResolver,
} from './context/interfaces';
export { SimpleApplicationEventMulticaster } from './context/multicaster';
export { BufferingApplicationStartup } from './base/startup';
export type { ApplicationStartup, StartupStep } from './base/startup';

export { BeanFactory } from './creation/bean-factory';
export { ConfigurableListableBeanFactory } from './creation/configurable-bean-factory';
export type {
  BeanDefinitionRegistryPostProcessor, BeanFactoryAware, BeanFactoryPostProcessor, BeanNameAware, BeanPostProcessor, BeanToken,
  DefinitionPostProcessor, DestructionAwareBeanPostProcessor, DisposableBean, FactoryBean, InitializingBean,
  InstantiationAwareBeanPostProcessor, MergedBeanDefinitionPostProcessor, ModuleLoaderAware, ObjectProvider, SmartInitializingSingleton,
} from './creation/interfaces';
export { ref } from './definitions/bean-definition';
export type { BeanDefinition, BeanDefinitionRegistry } from './definitions/bean-definition';

export type {
  BeanDefinitionReader, Condition, ConditionContext, DeferredImportSelector, ImportAware, ImportBeanDefinitionRegistrar, ImportSelector,
} from './features/configuration/interfaces';
export type { BeanNameGenerator, ScopeMetadataResolver, TypeFilter } from './features/scanning/interfaces';
export { AnnotatedBeanDefinitionReader } from './features/scanning/reader';
export { ClassPathBeanDefinitionScanner } from './features/scanning/scanner';
export type { ModuleLoader, SourceTransformer } from './metadata/class-path';
export { XmlBeanDefinitionReader } from './features/xml/xml-reader';

export type { AnnotatedTypeMetadata } from './metadata/annotated';
export type { AnnotationMetadata, ClassMetadata, FieldMetadata, MethodMetadata, ParameterMetadata } from './metadata/class-metadata';
export { describeType } from './metadata/type-details';
export type { TypeDetails } from './metadata/type-details';
export { formatType } from './metadata/types';
export type { Class, NamedType, PropertyType, TypeRef } from './metadata/types';

export type { Converter } from './environment/conversion';
export { Environment } from './environment/environment';
export { MapPropertySource } from './environment/property-sources';
export type { PropertyLookup } from './environment/property-sources';
export {
  DelegatingMessageSource, MessageSource, NoSuchMessageError, ResourceBundleMessageSource,
} from './environment/messages/message-source';
export { ResourceLoader } from './environment/resource-loader';
export type { FileResource } from './environment/resource-loader';

export {
  BeanCreationError, BeanCurrentlyInCreationError, BeanDefinitionStoreError, BeanIsAbstractError, BeanIsNotAFactoryError,
  BeanNotOfRequiredTypeError, ConflictingBeanDefinitionError, ContainerError, InvalidBeanError, NoSuchBeanDefinitionError,
  NoUniqueBeanDefinitionError,
} from './base/errors/errors';
export { didYouMean } from './base/errors/near-matches';
export type { Problem, SourcePosition } from './base/errors/problem';
