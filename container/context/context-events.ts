import type { ApplicationContext } from './application-context';

/** What the four events of a context have in common. A parent context hears its children's too. */
export abstract class ApplicationContextEvent {
  constructor(readonly context: ApplicationContext) {}
}

/** Refresh has finished: the singletons exist and the `SmartLifecycle` beans run. */
export class ContextRefreshedEvent extends ApplicationContextEvent {}

/** `start()` has started the `Lifecycle` beans. */
export class ContextStartedEvent extends ApplicationContextEvent {}

/** `stop()` has stopped the `Lifecycle` beans. */
export class ContextStoppedEvent extends ApplicationContextEvent {}

/** The context is about to stop and destroy its beans. */
export class ContextClosedEvent extends ApplicationContextEvent {}
