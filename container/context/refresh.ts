import { now } from '../base/clock';
import { ContainerError } from '../base/errors/errors';
import { FIX_THE_THROW, problemOf } from '../base/errors/thrown';
import type { ApplicationStartup } from '../base/startup';
import { isPromise, isSteps, type Steps } from '../base/steps';
import { BeanFactory } from '../creation/bean-factory';
import { ConfigurableListableBeanFactory } from '../creation/configurable-bean-factory';
import { Environment } from '../environment/environment';
import { DelegatingMessageSource, type MessageSource } from '../environment/messages/message-source';
import { ResourceLoader } from '../environment/resource-loader';
import { AwareProcessor } from '../features/processors/aware';
import type { Supplier } from '../lookup/choices';
import { InjectionPoint } from '../lookup/injection-point';
import { frameworkInterface } from '../metadata/callbacks';
import type { ClassMetadata } from '../metadata/class-metadata';
import type { ClassPath } from '../metadata/class-path';
import type { Class } from '../metadata/types';
import { ApplicationContext, ApplicationEventPublisher } from './application-context';
import { registerBuiltInProcessors } from './built-in-processors';
import { closeContext, destroyAfterFailure } from './closing';
import { ContextClosedEvent, ContextRefreshedEvent } from './context-events';
import type { ApplicationEventMulticaster, LifecycleProcessor } from './interfaces';
import { listenerFailure } from './listener';
import { SimpleApplicationEventMulticaster } from './multicaster';
import { assembleParts } from './parts';
import type { Reconciler } from './reconcile';

/** What a subclass of the context may add to a refresh. */
export interface RefreshHooks {
  postProcessBeanFactory(): void | Promise<void>;
  onRefresh(): void | Promise<void>;
}

const NO_HOOKS: RefreshHooks = { postProcessBeanFactory() {}, onRefresh() {} };

/** Takes one context through Spring's steps. Each does only what is missing, so `reconcile` can go through them again. */
export class Refresher {
  readonly parts = assembleParts();
  readonly provided = new Map<Class, Supplier>();
  readonly contexts = new Map<string | undefined, ApplicationContext>();
  parent: ApplicationContext | undefined = undefined;
  messageSource: MessageSource = new DelegatingMessageSource();
  lifecycle: LifecycleProcessor = this.parts.lifecycle;
  /** Set in a host. A context alone has no owners to come or go, and takes one pass. */
  reconciler: Reconciler | undefined = undefined;
  private hooks = NO_HOOKS;
  private readonly done = new Set<string>();

  constructor() {
    registerBuiltInProcessors(this.parts);
  }

  contextOf(owner: string | undefined): ApplicationContext {
    let context = this.contexts.get(owner);
    if (!context) this.contexts.set(owner, (context = new ApplicationContext(this, owner)));
    return context;
  }

  adopt(parent: ApplicationContext): void {
    const { registry, beanTypes, candidates, creator, events, classes } = parent.refresher.parts;
    const { parts } = this;
    this.parent = parent;
    [parts.registry.parent, parts.beanTypes.parent, parts.candidates.parent] = [registry, beanTypes, candidates];
    [parts.creator.parent, parts.events.parent] = [creator, events];
    this.useClassPath(classes.path);
  }

  /** Each class path has metadata of its own for every class. */
  useClassPath(classPath: ClassPath): void {
    this.parts.classes.path = classPath;
    this.parts.typeIndex.reset();
  }

  *refresh(hooks: RefreshHooks): Steps {
    const { status, containment, reporter } = this.parts;
    const whole = reporter.startup.start('context.refresh');
    this.hooks = hooks;
    try {
      yield* this.reconcile();
    } catch (thrown) {
      const error = this.explain(thrown);
      yield* destroyAfterFailure(this.parts);
      throw error;
    } finally {
      whole.end();
    }
    containment.isOn = false;
    status.state = 'active';
    reporter.observer?.({ type: 'context.refreshed' });
  }

  reconcile(): Steps {
    return this.reconciler?.reconcile(() => this.takePass()) ?? this.takePass();
  }

  /** Spring's twelve steps. */
  private *takePass(): Steps {
    const { scans, factoryProcessors, beanProcessors } = this.parts;
    yield* this.once('prepareRefresh', () => this.prepareRefresh());
    yield* this.step('obtainFreshBeanFactory', () => scans.registerAll());
    yield* this.once('prepareBeanFactory', () => this.prepareBeanFactory());
    yield* this.once('postProcessBeanFactory', () => this.hooks.postProcessBeanFactory());
    yield* this.step('invokeBeanFactoryPostProcessors', () => factoryProcessors.invokeAll());
    yield* this.step('registerBeanPostProcessors', () => beanProcessors.registerAll());
    yield* this.step('initMessageSource', () => this.initMessageSource());
    yield* this.step('initApplicationEventMulticaster', () => this.initApplicationEventMulticaster());
    yield* this.once('onRefresh', () => this.hooks.onRefresh());
    yield* this.step('registerListeners', () => this.registerListeners());
    yield* this.step('finishBeanFactoryInitialization', () => this.finishBeanFactoryInitialization());
    yield* this.step('finishRefresh', () => this.finishRefresh());
  }

  close(): Steps {
    return closeContext(this.parts, new ContextClosedEvent(this.contextOf(undefined)), this.lifecycle);
  }

  private *once(name: string, work: () => unknown): Steps {
    if (!this.done.has(name)) yield* this.step(name, work);
  }

  /** A pass that has become outdated skips the rest of its steps. Each is reported the first time that it is taken. */
  private *step(name: string, work: () => unknown): Steps {
    const { reporter, registry, pass } = this.parts;
    if (pass.isOutdated) return;
    const isFirst = !this.done.has(name);
    const step = isFirst ? reporter.startup.start(`context.${name}`) : undefined;
    const start = now();
    this.done.add(name);
    try {
      const result = work();
      if (isSteps(result) || isPromise(result)) yield result;
      registry.loans.settleAll();
    } finally {
      step?.end();
    }
    if (isFirst) reporter.observer?.({ type: 'refresh.step', step: name, ms: now() - start });
  }

  private prepareRefresh(): void {
    const { owners, status, containment, reporter, environment } = this.parts;
    status.state = 'refreshing';
    containment.isOn = owners.policy.keepsLedgers;
    reporter.observer?.({ type: 'context.refreshing' });
    environment.validateRequiredProperties();
  }

  private prepareBeanFactory(): void {
    const { owners, runner, reporter, environment, classes, beanTypes, choices, views, processors } = this.parts;
    const contextOf = (owner: string | undefined): ApplicationContext => this.contextOf(owner);
    const provided: [Class | ClassMetadata, Supplier][] = [
      [BeanFactory, (owner) => views.factoryOf(owner)],
      [ConfigurableListableBeanFactory, (owner) => views.factoryOf(owner)],
      [ApplicationContext, contextOf],
      [ApplicationEventPublisher, contextOf],
      [Environment, (owner) => views.environmentOf(owner)],
      [ResourceLoader, (owner) => views.resourceLoaderOf(owner)],
      ...this.provided,
      [frameworkInterface('ModuleLoader'), (owner) => views.moduleLoaderOf(owner)],
    ];
    const suppliers = provided.map(([type, supplier]) => [classes.of(type), supplier] as const);
    choices.suppliers.editIn(owners.root, (earlier) => new Map([...earlier, ...suppliers]));
    processors.add({ processor: new AwareProcessor({ runner, beanTypes }, contextOf), ledger: owners.root, entry: undefined });
    this.offer('environment', environment);
    this.offer('systemProperties', environment.getSystemProperties());
    this.offer('systemEnvironment', environment.getSystemEnvironment());
    this.offer('applicationStartup', reporter.startup, 'ApplicationStartup');
  }

  /** Makes one of the context's own objects a bean, unless the name is taken. */
  private offer(name: string, object: object, interfaceName?: string): void {
    const { registry } = this.parts;
    if (registry.names.entries.has(name)) return;
    const metadata = interfaceName === undefined ? undefined : frameworkInterface(interfaceName);
    registry.registerObject(name, object, undefined, { role: 'infrastructure', metadata });
  }

  /** The bean of that name if the application defines one, else `fallback`, which then becomes that bean. */
  private *replaceable<T extends object>(name: string, fallback: () => T, interfaceName?: string): Steps<T> {
    const { registry, resolver } = this.parts;
    if (registry.names.entries.has(name)) return (yield* resolver.request(InjectionPoint.byName(name), { owner: undefined })) as T;
    const object = fallback();
    this.offer(name, object, interfaceName);
    return object;
  }

  private *initMessageSource(): Steps {
    const { reporter } = this.parts;
    reporter.startup = yield* this.replaceable<ApplicationStartup>('applicationStartup', () => reporter.startup);
    const source = (this.messageSource = yield* this.replaceable<MessageSource>('messageSource', () => new DelegatingMessageSource()));
    if (source instanceof DelegatingMessageSource && !source.getParentMessageSource()) {
      source.setParentMessageSource(this.parent?.refresher.messageSource);
    }
  }

  private *initApplicationEventMulticaster(): Steps {
    const fallback = (): ApplicationEventMulticaster => new SimpleApplicationEventMulticaster();
    this.parts.events.useMulticaster(yield* this.replaceable('applicationEventMulticaster', fallback, 'ApplicationEventMulticaster'));
  }

  private registerListeners(): void {
    const { events } = this.parts;
    events.updateDeclaredBeans();
    this.tellListeners(() => events.releaseEarlyEvents());
  }

  private *finishBeanFactoryInitialization(): Steps {
    const { status, registry, pass, hookBeans, singletons } = this.parts;
    // These two come first, so that they apply to every other bean's module and values.
    yield* hookBeans.addTransformers();
    yield* hookBeans.addConverters(pass.hooks);
    if (pass.isOutdated) return;
    registry.loans.settleAll();
    status.frozen.editIn(pass.hooks, () => true);
    yield* this.reconciler?.finishDefinitions(() => singletons.createAll()) ?? singletons.createAll();
    this.reconciler?.retryNext();
  }

  private *finishRefresh(): Steps {
    const { background, pass, events, lifecycle } = this.parts;
    events.restoreOrder();
    this.lifecycle = yield* this.replaceable<LifecycleProcessor>('lifecycleProcessor', () => lifecycle, 'LifecycleProcessor');
    const started = this.lifecycle.onRefresh();
    if (isPromise(started)) yield started;
    if (pass.isOutdated) return;
    events.restoreOrder();
    this.tellListeners(() => events.announceRefresh(new ContextRefreshedEvent(this.contextOf(undefined))));
    yield* background.finish();
    this.reconciler?.retryNext();
  }

  private tellListeners(publish: () => void): void {
    try {
      publish();
    } catch (thrown) {
      throw listenerFailure(this.parts.containment, thrown, this.parts.runner.calling, undefined);
    }
  }

  private explain(thrown: unknown): ContainerError {
    const { registry, wiring } = this.parts;
    if (thrown instanceof ContainerError) {
      return thrown.amend(wiring.withRelated(thrown.problem, registry.names.inOrder().filter(({ definition }) => !definition.lazyInit)));
    }
    const problem = problemOf(thrown, { code: 'refresh-failed', summary: 'Refresh failed', fix: FIX_THE_THROW });
    return new ContainerError(problem, { cause: thrown });
  }
}
