import { existsSync } from 'node:fs';
import { dirname, isAbsolute, resolve } from 'node:path';
import { ContainerError } from '../base/errors/errors';
import type { Problem } from '../base/errors/problem';
import { positionInStack } from '../base/errors/thrown';
import type { ApplicationStartup } from '../base/startup';
import type { Steps } from '../base/steps';
import '../base/symbols';
import type { ConfigurableListableBeanFactory } from '../creation/configurable-bean-factory';
import type { BeanDefinitionRegistryPostProcessor, BeanFactoryPostProcessor, DefinitionPostProcessor } from '../creation/interfaces';
import type { BeanDefinition, BeanDefinitionRegistry, BeanOrigin } from '../definitions/bean-definition';
import type { BeanNameGenerator, ScopeMetadataResolver } from '../features/scanning/interfaces';
import { AnnotatedBeanDefinitionReader, type RegisterBeanArguments } from '../features/scanning/reader';
import { ClassPathBeanDefinitionScanner } from '../features/scanning/scanner';
import type { ClassMetadata } from '../metadata/class-metadata';
import type { ModuleImporter, ModuleLoader } from '../metadata/class-path';
import type { Class } from '../metadata/types';
import { warnOfAnnotations } from './annotation-warnings';
import { ApplicationContext } from './application-context';
import { ContextStartedEvent, ContextStoppedEvent } from './context-events';
import { Refresher } from './refresh';
import { closeOnExit } from './shutdown-hook';

/** A relative path is looked for from the file that gave it, as `@ComponentScan`'s is, and then from the working directory. */
function locatePath(path: string | URL): string {
  if (typeof path !== 'string') return path.href;
  const caller = isAbsolute(path) ? undefined : positionInStack(new Error().stack);
  const nearby = caller && resolve(dirname(caller.file), path);
  return nearby && existsSync(nearby) ? nearby : path;
}

/** The application context. Give it classes or paths, `await refresh()`, look beans up, and `await close()`. */
export class AnnotationConfigApplicationContext extends ApplicationContext implements BeanDefinitionRegistry {
  private readonly naming: { nameGenerator?: BeanNameGenerator; scopeResolver?: ScopeMetadataResolver } = {};
  private readonly reader = new AnnotatedBeanDefinitionReader(this, this.naming);
  private hasScanned = false;
  private isRefreshed = false;
  private refreshing: Promise<void> | undefined;
  private closing: Promise<void> | undefined;
  private removeShutdownHook: (() => void) | undefined;

  /** Registers the classes and scans the paths. Unlike Spring's it does not refresh, since that has to be awaited. */
  constructor(...sources: (Class | string | URL)[]) {
    super(new Refresher(), undefined);
    this.refresher.contexts.set(undefined, this);
    for (const source of sources) {
      if (typeof source === 'string' || source instanceof URL) this.scan(source);
      else this.register(source);
    }
  }

  /** Registers classes by their annotations. They need no stereotype. */
  register(...classes: Class[]): void {
    this.reader.register(...classes);
  }

  /** Registers one class, with a name, a supplier, customizers or qualifiers. */
  registerBean<T>(...args: RegisterBeanArguments<T>): void {
    this.reader.registerBean(...args);
  }

  /** Registers the components in these folders or files, without running them. Those in ES modules appear at refresh. */
  scan(...paths: (string | URL)[]): void {
    const scanner = new ClassPathBeanDefinitionScanner(this, this.naming);
    const { scans } = this.refresher.parts;
    this.hasScanned = true;
    for (const path of paths.map(locatePath)) {
      const preparation = scanner.preparation(path);
      if (!preparation && scans.isEmpty) scanner.scan(path);
      else scans.addForApplication(() => scanAfter(preparation, scanner, path));
      preparation?.catch(() => {});
    }
  }

  /** Runs the post-processors and makes the singletons. If it fails, what it made is destroyed. A context refreshes once. */
  async refresh(): Promise<void> {
    if (this.refreshing || this.closing) {
      throw new ContainerError({ code: 'already-refreshed', summary: 'A context can be refreshed only once.', fix: 'make a new context.' });
    }
    const hooks = { postProcessBeanFactory: () => this.postProcessBeanFactory(this.getBeanFactory()), onRefresh: () => this.onRefresh() };
    // Set before any bean runs, since one may call refresh() or close().
    let adopt!: (outcome: Promise<void>) => void;
    this.refreshing = new Promise((settle) => (adopt = settle));
    adopt(this.parts.runner.runBounded(this.refresher.refresh(hooks)));
    await this.refreshing;
    this.isRefreshed = true;
    warnOfAnnotations(this.refresher.parts);
  }

  /** Stops and destroys the beans. It waits for a refresh that is under way, and a second call does nothing more. */
  close(): Promise<void> {
    return (this.closing ??= this.closeOnce());
  }

  /** Closes the context at the end of an `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** Closes the context at the end of a `using`. From the first destroy method that returns a promise, the rest follows later. */
  [Symbol.dispose](): void {
    if (this.closing || !this.isRefreshed) return void this.close();
    // Set before any bean runs, since one may call close().
    let adopt!: (outcome: Promise<void>) => void;
    this.closing = new Promise((settle) => (adopt = settle));
    adopt(this.closeOnce(true));
  }

  private async closeOnce(atOnce = false): Promise<void> {
    const { parts } = this;
    if (!atOnce) await this.refreshing?.catch(() => {});
    if (parts.status.state === 'active') await parts.runner.runBounded(this.refresher.close());
    if (parts.status.state === 'new') parts.status.state = 'closed';
    this.removeShutdownHook?.();
  }

  /** Closes the context when the process is about to end, or gets SIGINT or SIGTERM. */
  registerShutdownHook(): void {
    this.removeShutdownHook ??= closeOnExit(() => this.close());
  }

  /** Starts every `Lifecycle` bean that is not running. */
  async start(): Promise<void> {
    this.assertUsable();
    await this.refresher.lifecycle.start?.();
    this.publishEvent(new ContextStartedEvent(this));
  }

  /** Stops every `Lifecycle` bean, and destroys none. */
  async stop(): Promise<void> {
    this.assertUsable();
    await this.refresher.lifecycle.stop?.();
    this.publishEvent(new ContextStoppedEvent(this));
  }

  isRunning(): boolean {
    return this.refresher.lifecycle.isRunning?.() ?? this.isActive();
  }

  /** Lookups and events go up to it, and its properties and profiles come down. Set it before scanning. */
  setParent(parent: ApplicationContext): void {
    if (this.hasScanned || this.refreshing) {
      throw new ContainerError({
        code: 'parent-too-late',
        summary: 'A parent cannot be set after a scan or a refresh, since the two contexts have to share their modules.',
        fix: 'make the context empty, call setParent, and then scan.',
      });
    }
    this.refresher.adopt(parent);
    this.getEnvironment().merge(parent.getEnvironment());
  }

  getBeanFactory(): ConfigurableListableBeanFactory {
    return this.parts.views.factoryOf(undefined);
  }

  getModuleLoader(): ModuleLoader {
    return this.parts.classes.path;
  }

  /** Has scanned modules loaded by the program's own `(file) => import(file)`, as under vitest. Call it before scanning. */
  setModuleImporter(importModule: ModuleImporter): void {
    this.parts.classes.path.importModule = importModule;
  }

  /** It runs before the processors that are beans. */
  addBeanFactoryPostProcessor(processor: BeanFactoryPostProcessor | BeanDefinitionRegistryPostProcessor | DefinitionPostProcessor): void {
    this.refresher.parts.factoryProcessors.given.push(processor);
  }

  /** For `register` and `scan` from now on. */
  setBeanNameGenerator(generator: BeanNameGenerator): void {
    this.naming.nameGenerator = generator;
  }

  /** For `register` and `scan` from now on. */
  setScopeMetadataResolver(resolver: ScopeMetadataResolver): void {
    this.naming.scopeResolver = resolver;
  }

  /** The default is true, as in Spring. */
  setAllowBeanDefinitionOverriding(allow: boolean): void {
    this.parts.registry.allowOverriding = allow;
  }

  setApplicationStartup(startup: ApplicationStartup): void {
    this.parts.reporter.startup = startup;
  }

  /** Gets the warnings, which are otherwise printed. */
  onWarning(listener: (problem: Problem) => void): void {
    this.parts.reporter.onWarning = ({ problem }) => listener(problem);
  }

  /** For subclasses: runs before any post-processor. */
  protected postProcessBeanFactory(_factory: ConfigurableListableBeanFactory): void | Promise<void> {}

  /** For subclasses: runs before the listeners are registered and the singletons are made. */
  protected onRefresh(): void | Promise<void> {}

  registerBeanDefinition(name: string, definition: BeanDefinition): void {
    this.getBeanFactory().registerBeanDefinition(name, definition);
  }

  removeBeanDefinition(name: string): void {
    this.getBeanFactory().removeBeanDefinition(name);
  }

  getBeanDefinition(name: string): BeanDefinition {
    return this.getBeanFactory().getBeanDefinition(name);
  }

  isBeanNameInUse(name: string): boolean {
    return this.getBeanFactory().isBeanNameInUse(name);
  }

  registerAlias(name: string, alias: string): void {
    this.getBeanFactory().registerAlias(name, alias);
  }

  removeAlias(alias: string): void {
    this.getBeanFactory().removeAlias(alias);
  }

  isAlias(name: string): boolean {
    return this.getBeanFactory().isAlias(name);
  }

  getBeanMetadata(name: string): ClassMetadata | undefined {
    return this.getBeanFactory().getBeanMetadata(name);
  }

  getBeanOrigin(name: string): BeanOrigin {
    return this.getBeanFactory().getBeanOrigin(name);
  }
}

function* scanAfter(preparation: Promise<void> | undefined, scanner: ClassPathBeanDefinitionScanner, path: string): Steps {
  if (preparation) yield preparation;
  scanner.scan(path);
}
