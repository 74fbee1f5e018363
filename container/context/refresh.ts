import { Environment } from '../environment/environment';
import { ContainerError } from '../base/errors/errors';
import { FIX_THE_THROW, problemOf } from '../base/errors/thrown';
import { BeanFactory } from '../creation/bean-factory';
import { now } from '../base/clock';
import { ConfigurableListableBeanFactory } from '../creation/configurable-bean-factory';
import { Container } from './container';
import { InjectionPoint } from '../lookup/injection-point';
import { isPromise, isSteps, type Steps } from '../owners/runner';
import { withRelatedProblems } from '../lookup/wiring-check';
import { DelegatingMessageSource, type MessageSource } from '../environment/messages/message-source';
import { frameworkInterface } from '../metadata/callbacks';
import type { Class } from '../metadata/types';
import { AwareProcessor } from '../features/processors/aware';
import { ListenerDetector } from './listener-processors';
import type { Entry } from '../definitions/entry';
import { ResourceLoader } from '../environment/resource-loader';
import { ApplicationContext, ApplicationEventPublisher } from './application-context';
import { BeanProcessors } from './bean-processors';
import { CONFIGURATION_PROCESSOR, registerBuiltInProcessors } from './built-in-processors';
import { ContextClosedEvent, ContextRefreshedEvent } from './context-events';
import { addConverterBeans, addTransformerBeans } from './contributed-hooks';
import { Events } from './events';
import { FactoryProcessors } from './factory-processors';
import type { ApplicationEventMulticaster, LifecycleProcessor } from './interfaces';
import { PhasedLifecycleProcessor } from './lifecycle';
import { listenerFailure } from './listener';
import { SimpleApplicationEventMulticaster } from './multicaster';
import { Singletons } from './singletons';
import type { ApplicationStartup } from '../base/startup';

/** What a subclass of the context may add to a refresh. */
export interface RefreshHooks {
  postProcessBeanFactory(): void | Promise<void>;
  onRefresh(): void | Promise<void>;
}

/** The life of one context, from refresh to close. */
export class Refresh {
  readonly container = new Container();
  readonly events = new Events(this.container);
  readonly factoryProcessors = new FactoryProcessors(this.container);
  /** Registrations that had to wait for refresh: scans of ES modules, and owners' classes. */
  readonly registrations: (() => Steps)[] = [];
  readonly provided = new Map<Class, (owner: string | undefined) => unknown>();
  readonly contexts = new Map<string | undefined, ApplicationContext>();
  parent: ApplicationContext | undefined = undefined;
  messageSource: MessageSource = new DelegatingMessageSource();
  lifecycle: LifecycleProcessor = new PhasedLifecycleProcessor(this.container);
  private readonly beanProcessors = new BeanProcessors(this.container, new ListenerDetector(this.container, this.events));
  private readonly singletons = new Singletons(this.container, () => this.beanProcessors.registerAll());
  /** The singletons that evictions have destroyed since all listeners heard of the refresh. */
  private readonly displaced = new Set<Entry>();
  /** The count of evictions that the beans have been brought up to date with. */
  private recovered = 0;

  constructor() {
    registerBuiltInProcessors(this.container, this.events);
    this.container.destruction.onLeaving.push((entry) => void (this.container.isDestroying || this.displaced.add(entry)));
  }

  contextOf(owner: string | undefined): ApplicationContext {
    let context = this.contexts.get(owner);
    if (!context) this.contexts.set(owner, (context = new ApplicationContext(this, owner)));
    return context;
  }

  /** Spring's twelve steps. */
  *refresh(hooks: RefreshHooks): Steps {
    const whole = this.container.startup.start('context.refresh');
    try {
      yield* this.step('prepareRefresh', () => this.prepareRefresh());
      yield* this.step('obtainFreshBeanFactory', () => this.obtainFreshBeanFactory());
      yield* this.step('prepareBeanFactory', () => this.prepareBeanFactory());
      yield* this.step('postProcessBeanFactory', () => hooks.postProcessBeanFactory());
      yield* this.step('invokeBeanFactoryPostProcessors', () => this.factoryProcessors.invokeAll());
      yield* this.step('registerBeanPostProcessors', () => this.beanProcessors.registerAll());
      yield* this.step('initMessageSource', () => this.initMessageSource());
      yield* this.step('initApplicationEventMulticaster', () => this.initApplicationEventMulticaster());
      yield* this.step('onRefresh', () => hooks.onRefresh());
      yield* this.step('registerListeners', () => this.registerListeners());
      yield* this.step('finishBeanFactoryInitialization', () => this.finishBeanFactoryInitialization());
      yield* this.step('finishRefresh', () => this.finishRefresh());
    } catch (thrown) {
      const error = this.explain(thrown);
      yield* this.destroyBeans();
      throw error;
    } finally {
      whole.end();
    }
    this.container.state = 'active';
    this.container.observer?.({ type: 'context.refreshed' });
  }

  private *step(name: string, work: () => unknown): Steps {
    const { container } = this;
    const step = container.startup.start(`context.${name}`);
    const start = now();
    try {
      const result = work();
      if (isSteps(result) || isPromise(result)) yield result;
      container.registry.journal.settleAll();
    } finally {
      step.end();
    }
    container.observer?.({ type: 'refresh.step', step: name, ms: now() - start });
  }

  private prepareRefresh(): void {
    const { container } = this;
    const { isolation, runner } = container;
    container.state = 'refreshing';
    isolation.isActive = runner.supervisor !== undefined;
    container.observer?.({ type: 'context.refreshing' });
    container.environment.validateRequiredProperties();
    container.environment.watchChanges((undo) => isolation.isActive && isolation.onEviction(runner.owner, undo));
  }

  private *obtainFreshBeanFactory(): Steps {
    const { runner } = this.container;
    for (const register of this.registrations.splice(0)) {
      yield* register();
      if (runner.isDueForPause) yield runner.pause();
    }
  }

  private prepareBeanFactory(): void {
    const { container } = this;
    const { environment } = container;
    const contextOf = (owner: string | undefined): ApplicationContext => this.contextOf(owner);
    const provided: [Class, (owner: string | undefined) => unknown][] = [
      [BeanFactory, (owner) => container.factoryOf(owner)],
      [ConfigurableListableBeanFactory, (owner) => container.factoryOf(owner)],
      [ApplicationContext, contextOf],
      [ApplicationEventPublisher, contextOf],
      [Environment, (owner) => container.environmentOf(owner)],
      [ResourceLoader, (owner) => container.resourceLoaderOf(owner)],
    ];
    for (const [type, valueFor] of [...provided, ...this.provided]) container.resolver.resolvables.set(container.types.of(type), valueFor);
    container.resolver.resolvables.set(frameworkInterface('ModuleLoader'), () => container.classPath);
    container.processors.add(new AwareProcessor(container, contextOf), undefined);
    this.offer('environment', environment);
    this.offer('systemProperties', environment.getSystemProperties());
    this.offer('systemEnvironment', environment.getSystemEnvironment());
    this.offer('applicationStartup', container.startup, 'ApplicationStartup');
  }

  /** Makes one of the context's own objects a bean, unless the name is taken. */
  private offer(name: string, object: object, interfaceName?: string): void {
    const { registry } = this.container;
    if (registry.entries.has(name)) return;
    const metadata = interfaceName === undefined ? undefined : frameworkInterface(interfaceName);
    this.container.adopt(registry.registerObject(name, undefined, { role: 'infrastructure', metadata }), object);
  }

  /** The bean of that name if the application defines one, else `fallback`, which then becomes that bean. */
  private *replaceable<T extends object>(name: string, fallback: T, interfaceName?: string): Steps<T> {
    const { registry, resolver } = this.container;
    if (registry.entries.has(name)) return (yield* resolver.request(InjectionPoint.byName(name), { owner: undefined })) as T;
    this.offer(name, fallback, interfaceName);
    return fallback;
  }

  private *initMessageSource(): Steps {
    this.container.startup = yield* this.replaceable<ApplicationStartup>('applicationStartup', this.container.startup);
    const source = (this.messageSource = yield* this.replaceable('messageSource', this.messageSource));
    if (source instanceof DelegatingMessageSource && !source.getParentMessageSource()) {
      source.setParentMessageSource(this.parent?.life.messageSource);
    }
  }

  private *initApplicationEventMulticaster(): Steps {
    const fallback: ApplicationEventMulticaster = new SimpleApplicationEventMulticaster();
    this.events.useMulticaster(yield* this.replaceable('applicationEventMulticaster', fallback, 'ApplicationEventMulticaster'));
  }

  private registerListeners(): void {
    this.events.addDeclaredBeans();
    this.tellListeners(() => this.events.releaseEarlyEvents());
  }

  private *finishBeanFactoryInitialization(): Steps {
    const { container } = this;
    // These two come first, so that they apply to every other bean's module and values.
    yield* addTransformerBeans(container);
    yield* addConverterBeans(container);
    container.factoryOf(undefined).freezeConfiguration();
    yield* this.singletons.createAll();
  }

  private *finishRefresh(): Steps {
    const { container } = this;
    this.lifecycle = yield* this.replaceable('lifecycleProcessor', this.lifecycle, 'LifecycleProcessor');
    yield* this.recover(true);
    this.tellListeners(() => this.events.publish(new ContextRefreshedEvent(this.contextOf(undefined)), undefined));
    yield* container.finishBackground();
    yield* this.recover(false);
    container.isolation.isActive = false;
  }

  /** Starts the life-cycle beans. After evictions, first takes what they destroyed or brought back through the steps that it missed. */
  *recover(isFirst: boolean): Steps {
    const { container } = this;
    const { isolation, registry } = container;
    for (let due = isFirst; due || this.recovered !== isolation.evictions; due = false) {
      if (this.recovered !== isolation.evictions) {
        this.recovered = isolation.evictions;
        this.factoryProcessors.repeat(registry.entries.get(CONFIGURATION_PROCESSOR));
        yield* this.factoryProcessors.invokeAll();
        yield* this.beanProcessors.registerAll();
        this.events.addDeclaredBeans();
        yield* this.singletons.createAll();
      }
      yield* this.lifecycleStep('onRefresh');
      if (!isFirst) this.events.replay(new ContextRefreshedEvent(this.contextOf(undefined)), new Set(this.displaced));
      this.displaced.clear();
    }
  }

  private tellListeners(publish: () => void): void {
    try {
      publish();
    } catch (thrown) {
      throw listenerFailure(this.container, thrown, this.container.calling, undefined);
    }
  }

  private *lifecycleStep(method: 'onRefresh' | 'onClose'): Steps {
    const result = this.lifecycle[method]();
    if (isPromise(result)) yield result;
  }

  private explain(thrown: unknown): ContainerError {
    const { container } = this;
    if (!(thrown instanceof ContainerError)) {
      return new ContainerError(problemOf(thrown, { code: 'refresh-failed', summary: 'Refresh failed', fix: FIX_THE_THROW }), {
        cause: thrown,
      });
    }
    const eager = container.registry.inOrder().filter(({ definition }) => !definition.lazyInit);
    return thrown.amend(withRelatedProblems(container, thrown.problem, eager));
  }

  *close(): Steps {
    const { container } = this;
    container.state = 'closing';
    container.observer?.({ type: 'context.closing' });
    yield* this.carryOn(() => this.events.publish(new ContextClosedEvent(this.contextOf(undefined)), undefined));
    yield* this.carryOn(() => container.finishBackground());
    yield* this.carryOn(() => this.lifecycleStep('onClose'));
    yield* this.destroyBeans();
  }

  *destroyBeans(isSpared?: (entry: Entry) => boolean): Steps {
    const { container } = this;
    container.isolation.isActive = false;
    yield* this.carryOn(() => container.destruction.destroyAll(isSpared));
    container.state = 'closed';
    container.forgetLookups();
    container.observer?.({ type: 'context.closed' });
  }

  /** Nothing may keep the beans from being destroyed. */
  private *carryOn(work: () => unknown): Steps {
    try {
      const result = work();
      if (isSteps(result) || isPromise(result)) yield result;
    } catch (thrown) {
      this.container.warn(
        undefined,
        problemOf(thrown, { code: 'destroy-failed', summary: 'Closing the context threw', fix: FIX_THE_THROW }),
      );
    }
  }
}
