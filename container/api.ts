// Every name here is a promise to users.
export {
  Component, Conditional, Configuration, Controller, DependsOn, Description, Lazy, ManagedBean, Named, Order, Primary, PriorityOrder,
  Profile, Qualifier, Repository, Role, Scope, Service,
} from './annotations/components';
export { Bean, ComponentScan, Import, ImportResource, PropertySource } from './annotations/configuration';
export { defineAnnotation } from './annotations/define';
export type { Annotation, AnnotationKey, Decorator } from './annotations/define';
export { Autowired, EventListener, Inject, Lookup, PostConstruct, PreDestroy, Resource, Value } from './annotations/members';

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
export { BufferingApplicationStartup } from './context/startup';
export type { ApplicationStartup, StartupStep } from './context/startup';

export { BeanFactory } from './factory/bean-factory';
export { ConfigurableListableBeanFactory } from './factory/configurable-bean-factory';
export type {
  BeanDefinitionRegistryPostProcessor, BeanFactoryAware, BeanFactoryPostProcessor, BeanNameAware, BeanPostProcessor,
  DestructionAwareBeanPostProcessor, DisposableBean, FactoryBean, InitializingBean, InstantiationAwareBeanPostProcessor,
  MergedBeanDefinitionPostProcessor, ModuleLoaderAware, ObjectProvider, SmartInitializingSingleton,
} from './factory/interfaces';
export { ref } from './registry/bean-definition';
export type { BeanDefinition, BeanDefinitionRegistry } from './registry/bean-definition';

export type {
  BeanDefinitionReader, Condition, ConditionContext, DeferredImportSelector, ImportAware, ImportBeanDefinitionRegistrar, ImportSelector,
} from './configuration/interfaces';
export type { BeanNameGenerator, ScopeMetadataResolver, TypeFilter } from './scanning/interfaces';
export { AnnotatedBeanDefinitionReader } from './scanning/reader';
export { ClassPathBeanDefinitionScanner } from './scanning/scanner';
export type { ModuleLoader, SourceTransformer } from './source/module-loader';
export { XmlBeanDefinitionReader } from './xml/xml-reader';

export type { AnnotatedTypeMetadata } from './metadata/annotated';
export type { AnnotationMetadata, ClassMetadata, FieldMetadata, MethodMetadata, ParameterMetadata } from './metadata/class-metadata';
export { formatType } from './metadata/types';
export type { Class, NamedType, PropertyType, TypeRef } from './metadata/types';

export type { Converter } from './environment/conversion';
export { Environment } from './environment/environment';
export { MapPropertySource } from './environment/property-sources';
export type { PropertyLookup } from './environment/property-sources';
export { DelegatingMessageSource, MessageSource, NoSuchMessageError, ResourceBundleMessageSource } from './messages/message-source';
export { ResourceLoader } from './resources/resource-loader';
export type { FileResource } from './resources/resource-loader';

export {
  BeanCreationError, BeanCurrentlyInCreationError, BeanDefinitionStoreError, BeanIsAbstractError, BeanIsNotAFactoryError,
  BeanNotOfRequiredTypeError, ConflictingBeanDefinitionError, ContainerError, InvalidBeanError, NoSuchBeanDefinitionError,
  NoUniqueBeanDefinitionError,
} from './errors/errors';
export { didYouMean } from './errors/near-matches';
export type { Problem, SourcePosition } from './errors/problem';
