import type { ClassMetadata } from './class-metadata';
import { OpaqueType } from './opaque-type';
import { named } from './types';

interface Shape {
  readonly extends?: readonly string[];
  /** All of these make a class one, where `implements` cannot be read. */
  readonly methods?: readonly string[];
  /** Any of these makes a class one, whatever it declares. */
  readonly anyOf?: readonly string[];
  readonly generic?: true;
}

const SHAPES = {
  BeanFactoryPostProcessor: { anyOf: ['postProcessBeanFactory', 'postProcessBeanDefinitionRegistry', 'postProcessDefinitions'] },
  BeanDefinitionRegistryPostProcessor: { extends: ['BeanFactoryPostProcessor'], anyOf: ['postProcessBeanDefinitionRegistry'] },
  BeanPostProcessor: {
    anyOf: [
      'postProcessBeforeInitialization', 'postProcessAfterInitialization', 'postProcessBeforeDestruction', 'postProcessBeforeInstantiation',
      'postProcessAfterInstantiation', 'postProcessProperties', 'postProcessMergedBeanDefinition', 'getEarlyBeanReference',
    ],
  },
  FactoryBean: { methods: ['getObject', 'getObjectType'], generic: true },
  ApplicationListener: { methods: ['onApplicationEvent'], generic: true },
  InitializingBean: { methods: ['afterPropertiesSet'] },
  DisposableBean: { methods: ['destroy'] },
  SmartInitializingSingleton: { methods: ['afterSingletonsInstantiated'] },
  Lifecycle: { methods: ['start', 'stop', 'isRunning'] },
  SmartLifecycle: { extends: ['Lifecycle'], methods: ['start', 'stop', 'isRunning', 'getPhase'] },
  BeanNameAware: { methods: ['setBeanName'] },
  ModuleLoaderAware: { methods: ['setModuleLoader'] },
  BeanFactoryAware: { methods: ['setBeanFactory'] },
  EnvironmentAware: { methods: ['setEnvironment'] },
  EmbeddedValueResolverAware: { methods: ['setEmbeddedValueResolver'] },
  ResourceLoaderAware: { methods: ['setResourceLoader'] },
  ApplicationEventPublisherAware: { methods: ['setApplicationEventPublisher'] },
  MessageSourceAware: { methods: ['setMessageSource'] },
  ApplicationStartupAware: { methods: ['setApplicationStartup'] },
  ApplicationContextAware: { methods: ['setApplicationContext'] },
  ImportAware: { methods: ['setImportMetadata'] },
  ImportSelector: { methods: ['selectImports'] },
  DeferredImportSelector: { extends: ['ImportSelector'] },
  ImportBeanDefinitionRegistrar: { methods: ['registerBeanDefinitions'] },
  SourceTransformer: { methods: ['transformSource'] },
  Converter: { methods: ['canConvert', 'convert'] },
} as const satisfies Record<string, Shape>;

const REFINEMENTS: Readonly<Record<string, string>> = {
  DefinitionPostProcessor: 'BeanFactoryPostProcessor',
  DestructionAwareBeanPostProcessor: 'BeanPostProcessor',
  InstantiationAwareBeanPostProcessor: 'BeanPostProcessor',
  MergedBeanDefinitionPostProcessor: 'BeanPostProcessor',
};

export type CallbackName = keyof typeof SHAPES;
const shapes = Object.entries(SHAPES) as [CallbackName, Shape][];

/** One bit for each of the container's callback interfaces. */
export const Callback = Object.fromEntries(shapes.map(([name], index) => [name, 1 << index])) as Record<CallbackName, number>;

/** The names of the methods by which a class may be known to have a callback interface. */
export const callbackMethods: ReadonlySet<string> = new Set(shapes.flatMap(([, shape]) => shape.methods ?? shape.anyOf ?? []));
export const isCallbackMethod = (name: string): boolean => callbackMethods.has(name);
const interfaces = new Map<string, ClassMetadata>();

/** The one declaration of a type that `beanhost` or an entry point exports with no run-time value. */
export function frameworkInterface(name: string): ClassMetadata {
  let type = interfaces.get(name);
  if (!type) {
    const shape = shapes.find(([each]) => each === name)?.[1];
    const parents = shape?.extends ?? (Object.hasOwn(REFINEMENTS, name) ? [REFINEMENTS[name]] : []);
    type = new OpaqueType(name, parents.map((parent) => named(frameworkInterface(parent))), shape?.generic ? ['T'] : []);
    type.callbacks = type.interfaces.reduce(
      (bits, parent) => bits | parent.declaration.callbacks,
      shape ? Callback[name as CallbackName] : 0,
    );
    interfaces.set(name, type);
  }
  return type;
}

/** The declarations behind a set of bits. */
export function callbackInterfaces(bits: number): ClassMetadata[] {
  return shapes.filter(([name]) => bits & Callback[name]).map(([name]) => frameworkInterface(name));
}

export function callbacksByMethods(methodNames: readonly string[], processorsOnly: boolean): number {
  let bits = 0;
  for (const [name, { methods, anyOf }] of shapes) {
    const matches = anyOf
      ? anyOf.some((each) => methodNames.includes(each))
      : !processorsOnly && methods?.every((each) => methodNames.includes(each));
    if (matches) bits |= Callback[name];
  }
  return bits;
}

function allMethodNames(type: ClassMetadata): readonly string[] {
  return type.superclass ? [...type.possibleCallbacks, ...allMethodNames(type.superclass.declaration)] : type.possibleCallbacks;
}

/** Which callback interfaces a type has, as `Callback` bits. */
export function callbacksOf(type: ClassMetadata): number {
  if (type.callbacks >= 0) return type.callbacks;
  const { superclass, interfaces: parents } = type;
  let bits = superclass ? callbacksOf(superclass.declaration) : 0;
  for (const { declaration } of parents) bits |= callbacksOf(declaration);
  if (type.possibleCallbacks.some(isCallbackMethod)) bits |= callbacksByMethods(allMethodNames(type), type.declaresInterfaces);
  return (type.callbacks = bits);
}
