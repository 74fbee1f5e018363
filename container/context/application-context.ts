import { ContainerError } from '../base/errors/errors';
import type { ApplicationStartup } from '../base/startup';
import { BeanFactory } from '../creation/bean-factory';
import type { Environment } from '../environment/environment';
import type { MessageArguments, MessageOptions, MessageSource } from '../environment/messages/message-source';
import type { FileResource } from '../environment/resource-loader';
import type { Class } from '../metadata/types';
import type { ApplicationListener } from './interfaces';
import type { Refresher } from './refresh';

/** Publishes events. Inject this where a bean needs nothing else of the context. */
export abstract class ApplicationEventPublisher {
  /** Calls the listeners before it returns. Any object can be an event. */
  abstract publishEvent(event: object): void;
}

/** The context as its beans see it: lookups, events, messages, resources and the environment. */
export class ApplicationContext extends BeanFactory implements ApplicationEventPublisher, MessageSource {
  /** @internal */
  readonly refresher: Refresher;

  /** @internal */
  constructor(refresher: Refresher, owner: string | undefined) {
    super(refresher.parts, owner);
    this.refresher = refresher;
  }

  /** Calls the listeners, here and in the parent contexts, before it returns. One that comes before they are registered waits for them. */
  publishEvent(event: object): void {
    this.refresher.parts.events.publish(event, this.asker.owner);
  }

  /** Adds a listener that is no bean, for one class of events or for all. Returns a function that removes it. */
  addApplicationListener<E extends object>(listener: ApplicationListener<E> | ((event: E) => unknown), eventClass?: Class<E>): () => void {
    const { events, owners } = this.refresher.parts;
    return events.addObject(listener, eventClass, owners.ledgerOfCaller(this.asker.owner));
  }

  getEnvironment(): Environment {
    return this.parts.views.environmentOf(this.asker.owner);
  }

  getParent(): ApplicationContext | undefined {
    return this.refresher.parent;
  }

  /** From the bean `messageSource`. A plugin's own comes first. */
  getMessage(code: string, args?: MessageArguments, ...options: MessageOptions): string {
    const { owner } = this.asker;
    const own = owner === undefined ? undefined : this.parts.registry.existing(`${owner}:messageSource`);
    return (own ? this.getBean<MessageSource>(own.name) : this.refresher.messageSource).getMessage(code, args, ...options);
  }

  /** Relative to a plugin's folder, or else to the working directory. */
  getResource(path: string): FileResource {
    return this.parts.views.resourceLoaderOf(this.asker.owner).getResource(path);
  }

  /** The files that match a pattern with `*`, `**` or `?`. */
  getResources(pattern: string): FileResource[] {
    return this.parts.views.resourceLoaderOf(this.asker.owner).getResources(pattern);
  }

  getApplicationStartup(): ApplicationStartup {
    return this.parts.reporter.startup;
  }

  /** In registration order. */
  getBeanDefinitionNames(): string[] {
    return this.parts.views.factoryOf(this.asker.owner).getBeanDefinitionNames();
  }

  getBeanDefinitionCount(): number {
    return this.getBeanDefinitionNames().length;
  }

  /** Looks at this context alone, and not at aliases or registered objects. */
  containsBeanDefinition(name: string): boolean {
    return this.parts.views.factoryOf(this.asker.owner).containsBeanDefinition(name);
  }

  /** From the start of refresh until the context has closed. */
  isActive(): boolean {
    return this.parts.status.state !== 'new' && this.parts.status.state !== 'closed';
  }

  /** @internal */
  protected override assertUsable(): void {
    super.assertUsable();
    if (this.parts.status.state !== 'new') return;
    throw new ContainerError({
      code: 'not-refreshed',
      summary: 'The context has not been refreshed yet.',
      fix: 'await context.refresh() first.',
    });
  }
}
