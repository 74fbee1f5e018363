import type { Environment } from '../environment/environment';
import type { MessageSource } from '../environment/messages/message-source';
import type { ResourceLoader } from '../environment/resource-loader';
import type { ApplicationContext, ApplicationEventPublisher } from './application-context';
import type { ApplicationStartup } from '../base/startup';

/** Hears events of type `E` and its subtypes. */
export interface ApplicationListener<E = object> {
  onApplicationEvent(event: E): void | Promise<void>;
}

/** Hands events to listeners. A bean named `applicationEventMulticaster` becomes the context's. */
export interface ApplicationEventMulticaster {
  /** The listeners that the context adds ignore the events that are not theirs. */
  addApplicationListener(listener: ApplicationListener): void;
  removeApplicationListener(listener: ApplicationListener): void;
  multicastEvent(event: object): void;
}

/** Something that runs in the background. It is started by `context.start()`, and stopped on close. */
export interface Lifecycle {
  start(): void | Promise<void>;
  stop(): void | Promise<void>;
  isRunning(): boolean;
}

/** A `Lifecycle` that refresh starts. Lower phases start first and stop last. */
export interface SmartLifecycle extends Lifecycle {
  /** The default is the last phase, 2 ** 31 - 1. */
  getPhase?(): number;
  /** The default is true. */
  isAutoStartup?(): boolean;
}

/** Starts and stops the `Lifecycle` beans. A bean named `lifecycleProcessor` becomes the context's. */
export interface LifecycleProcessor extends Partial<Lifecycle> {
  onRefresh(): void | Promise<void>;
  onClose(): void | Promise<void>;
}

/** Is given the environment before it is initialized. */
export interface EnvironmentAware {
  setEnvironment(environment: Environment): void;
}

/** Works out `${...}` and `#{...}` in a text, as `@Value` does. */
export interface StringValueResolver {
  resolveStringValue(text: string): string;
}

/** Is given a `StringValueResolver` before it is initialized. */
export interface EmbeddedValueResolverAware {
  setEmbeddedValueResolver(resolver: StringValueResolver): void;
}

/** Is given a resource loader before it is initialized. A plugin's paths are relative to its folder. */
export interface ResourceLoaderAware {
  setResourceLoader(loader: ResourceLoader): void;
}

/** Is given the event publisher before it is initialized. */
export interface ApplicationEventPublisherAware {
  setApplicationEventPublisher(publisher: ApplicationEventPublisher): void;
}

/** Is given the message source before it is initialized. */
export interface MessageSourceAware {
  setMessageSource(source: MessageSource): void;
}

/** Is given the recorder of start-up steps before it is initialized. */
export interface ApplicationStartupAware {
  setApplicationStartup(startup: ApplicationStartup): void;
}

/** Is given the context before it is initialized. */
export interface ApplicationContextAware {
  setApplicationContext(context: ApplicationContext): void;
}
