import { dirname } from 'node:path';
import type { Owner } from './context-internals';
import { NO_STARTUP, type ApplicationStartup } from '../base/startup';
import type { ContainerEvent, SkippedBean, Warning } from '../owners/supervisor';
import { Environment } from '../environment/environment';
import { formatProblem, type Problem } from '../base/errors/problem';
import { isFile } from '../base/paths';
import type { AnnotatedTypeMetadata } from '../metadata/annotated';
import type { ClassMetadata } from '../metadata/class-metadata';
import type { MetadataReader } from '../metadata/metadata-reader';
import { FactoryItself, type Entry, type Target } from '../definitions/entry';
import { Registry } from '../definitions/registry';
import { ResourceLoader } from '../environment/resource-loader';
import { LazyClassPath } from '../source/lazy-class-path';
import type { ClassPath } from '../metadata/class-path';
import { Autowiring } from '../creation/autowiring';
import { BeanTypes } from '../lookup/bean-type';
import { Candidates } from '../lookup/candidates';
import { ConfigurableListableBeanFactory } from '../creation/configurable-bean-factory';
import { Creator } from '../creation/creator';
import { Destruction } from '../creation/destruction';
import { FactoryBeans } from '../creation/factory-beans';
import { Initialization } from '../creation/initialization';
import { Instantiation } from '../creation/instantiation';
import type { Scope } from '../creation/interfaces';
import { Isolation } from '../owners/isolation';
import { ProcessorChain } from '../creation/processor-chain';
import { Resolver } from '../creation/resolver';
import { Pending, Runner, type Steps } from '../owners/runner';
import { TypeIndex } from '../lookup/type-index';
import { Values } from '../creation/values';

export interface OwnerRecord extends Owner {
  /** Its place in the start order, from 1. */
  readonly rank: number;
  readonly entries: Entry[];
  evicted: boolean;
}

export interface Skipped extends SkippedBean {
  readonly provides: ClassMetadata | undefined;
  /** What would bring it in. */
  readonly remedy: string | undefined;
}

/** The parts of one bean factory and the state that they share. Users see it through `BeanFactory` and its kin. */
export class Container {
  readonly runner = new Runner();
  readonly registry = new Registry(this);
  readonly beanTypes = new BeanTypes(this);
  readonly typeIndex = new TypeIndex(this);
  readonly candidates = new Candidates(this);
  readonly resolver = new Resolver(this);
  readonly values = new Values(this);
  readonly creator = new Creator(this);
  readonly instantiation = new Instantiation(this);
  readonly autowiring = new Autowiring(this);
  readonly initialization = new Initialization(this);
  readonly processors = new ProcessorChain(this);
  readonly factoryBeans = new FactoryBeans(this);
  readonly destruction = new Destruction(this);
  readonly isolation = new Isolation(this);

  readonly owners = new Map<string, OwnerRecord>();
  readonly scopes = new Map<string, Scope>();
  readonly skipped = new Map<AnnotatedTypeMetadata, Skipped>();
  /** The lookups that views have remembered since the last change. */
  readonly remembered = new Set<Map<unknown, unknown>>();
  classPath: ClassPath = new LazyClassPath();
  environment = new Environment();
  startup: ApplicationStartup = NO_STARTUP;
  parent: Container | undefined = undefined;
  state: 'new' | 'refreshing' | 'active' | 'closing' | 'closed' = 'new';
  /** The processor, or the bean with a callback, that is being called. For saying where a start hangs. */
  calling: Entry | undefined = undefined;
  isFrozen = false;
  isDestroying = false;
  observer: ((event: ContainerEvent) => void) | undefined = undefined;
  onWarning: (warning: Warning) => void = ({ problem }) => console.warn(formatProblem(problem));
  private readonly factories = new Map<string | undefined, ConfigurableListableBeanFactory>();
  private readonly environments = new Map<string, Environment>();
  private readonly background = new Set<Promise<unknown>>();

  get types(): MetadataReader {
    return this.classPath.types;
  }

  /** Each class path has metadata of its own for every class. */
  useClassPath(classPath: ClassPath): void {
    this.classPath = classPath;
    this.typeIndex.reset();
  }

  factoryOf(owner: string | undefined): ConfigurableListableBeanFactory {
    let factory = this.factories.get(owner);
    if (!factory) this.factories.set(owner, (factory = new ConfigurableListableBeanFactory(this, owner)));
    return factory;
  }

  environmentOf(owner: string | undefined): Environment {
    if (owner === undefined) return this.environment;
    let environment = this.environments.get(owner);
    if (!environment) this.environments.set(owner, (environment = this.environment.child()));
    return environment;
  }

  /** Whether that owner's beans default to lazy. */
  isLazy(owner: string | undefined): boolean {
    return owner !== undefined && this.owners.get(owner)?.lazy === true;
  }

  /** An owner's paths are relative to its folder, and the application's to the working directory. */
  resourceLoaderOf(owner: string | undefined): ResourceLoader {
    const location = owner === undefined ? undefined : this.owners.get(owner)?.location;
    return new ResourceLoader(location !== undefined && isFile(location) ? dirname(location) : location);
  }

  /** Here or in a parent. `&name` is the factory itself. */
  findByName(name: string, asker: string | undefined): Target | undefined {
    const isFactory = name.startsWith('&');
    const entry = this.registry.find(isFactory ? name.slice(1) : name, asker);
    if (!entry) return this.parent?.findByName(name, undefined);
    return isFactory ? new FactoryItself(entry) : entry;
  }

  /** Makes a finished object the entry's singleton. */
  adopt(entry: Entry, object: unknown): void {
    entry.instance = object;
    this.beanTypes.learn(entry, object);
    if (!entry.type?.isFactoryBean) entry.exposed = object;
  }

  forgetLookups(): void {
    if (this.remembered.size === 0) return;
    for (const lookups of this.remembered) lookups.clear();
    this.remembered.clear();
  }

  /** Records that `dependent` was given these beans. Takes the list over. */
  link(dependent: Entry, dependencies: Entry[]): void {
    if (dependencies.length === 0) return;
    const known = dependent.dependencies;
    const isPlain = !known && dependencies.length < 8 && dependencies.every((each, index) => dependencies.indexOf(each) === index);
    const seen = isPlain ? undefined : new Set(known);
    // The inner beans of a prototype are new each time, and would pile up.
    const added = seen
      ? dependencies.filter((each) => !seen.has(each) && seen.add(each) && !(each.isInner && !each.instance))
      : dependencies;
    for (const dependency of added) {
      if (dependency.container !== this) continue;
      if (dependency.dependents) dependency.dependents.push(dependent);
      else dependency.dependents = [dependent];
    }
    dependent.dependencies = known ? known.concat(added) : added.slice();
  }

  unlink(entry: Entry): void {
    for (const dependency of this.isDestroying ? [] : (entry.dependencies ?? [])) {
      const index = dependency.dependents?.lastIndexOf(entry) ?? -1;
      if (index >= 0) dependency.dependents?.splice(index, 1);
    }
    entry.dependencies = entry.dependents = undefined;
  }

  /** Starts work that no caller can wait for. A refresh or a close waits for it, and fails if it does. */
  inBackground(steps: Steps<unknown>): void {
    const result = this.runner.run(steps);
    if (!(result instanceof Pending)) return;
    const { outcome } = result;
    this.background.add(outcome);
    outcome.then(() => this.background.delete(outcome), (error: unknown) => {
      if (this.state === 'refreshing' || this.state === 'closing') return;
      this.background.delete(outcome);
      throw error;
    });
  }

  *finishBackground(): Steps {
    for (const outcome of this.background) {
      this.background.delete(outcome);
      yield outcome;
    }
  }

  warn(owner: string | undefined, problem: Problem): void {
    this.onWarning({ owner, problem });
  }

  /** An error that stops nothing. */
  report(owner: string | undefined, problem: Problem): void {
    if (owner !== undefined && this.runner.supervisor) this.runner.supervisor.caught(owner, problem);
    else this.warn(owner, problem);
  }
}
