import { BeanNotOfRequiredTypeError, ContainerError } from '../base/errors/errors';
import type { Entry, Target } from '../definitions/entry';
import type { Registry } from '../definitions/registry';
import type { SkippedBeans } from '../definitions/skipped';
import type { Absences } from '../lookup/absences';
import type { BeanTypes } from '../lookup/bean-type';
import type { Asker, Candidates } from '../lookup/candidates';
import type { Choices } from '../lookup/choices';
import { inject, injectedMembers } from '../lookup/injected-members';
import { InjectionPoint } from '../lookup/injection-point';
import type { Scopes } from '../lookup/scopes';
import type { TypeIndex } from '../lookup/type-index';
import type { AnnotationKey } from '../metadata/annotations/define';
import type { ClassMetadata } from '../metadata/class-metadata';
import type { Classes } from '../metadata/classes';
import { named, type Class } from '../metadata/types';
import type { Background } from '../owners/background';
import type { Containment } from '../owners/containment';
import type { Owners } from '../owners/owners';
import type { Questions } from '../owners/questions';
import type { Reporter } from '../owners/reporter';
import type { Runner } from '../owners/runner';
import type { Status } from '../owners/status';
import type { Autowiring } from './autowiring';
import type { FactoryBeans } from './factory-beans';
import type { Initialization } from './initialization';
import type { BeanToken, FactoryBean, ObjectProvider } from './interfaces';
import type { ProcessorChain } from './processor-chain';
import { compilePrototype } from './prototype-compiler';
import type { RememberedLookups } from './remembered-lookups';
import type { Resolver } from './resolver';
import type { Views } from './views';

/** A prototype that is asked for this often is worth compiling. */
const COMPILE_AFTER = 16;
const NOTHING_REMEMBERED = new Map<unknown, never>();

/** After a name, a lone class is the type that the bean must have, and `undefined` is that type left out. Anything else is arguments. */
function isTypeCheck(key: unknown, [first, ...more]: readonly unknown[]): boolean {
  return typeof key === 'string' && more.length === 0 && (first === undefined || (typeof first === 'function' && 'prototype' in first));
}

/** @internal What the public faces of a factory stand on. */
export interface FactoryParts {
  readonly owners: Owners;
  readonly status: Status;
  readonly runner: Runner;
  readonly background: Background;
  readonly containment: Containment;
  readonly questions: Questions;
  readonly reporter: Reporter;
  readonly classes: Classes;
  readonly registry: Registry;
  readonly skipped: SkippedBeans;
  readonly beanTypes: BeanTypes;
  readonly typeIndex: TypeIndex;
  readonly candidates: Candidates;
  readonly absences: Absences;
  readonly choices: Choices;
  readonly scopes: Scopes;
  readonly views: Views;
  readonly lookups: RememberedLookups;
  readonly processors: ProcessorChain;
  readonly resolver: Resolver;
  readonly initialization: Initialization;
  readonly autowiring: Autowiring;
  readonly factoryBeans: FactoryBeans;
}

/** Looks beans up. A plugin's factory reads short names, and chooses among beans, as that plugin. */
export abstract class BeanFactory {
  /** @internal */
  readonly parts: FactoryParts;
  /** @internal */
  readonly asker: Asker;
  // Most plugins never look a bean up, so these are made on first need.
  private singletons: Map<unknown, unknown> = NOTHING_REMEMBERED;
  private makers: Map<unknown, () => unknown> = NOTHING_REMEMBERED;
  private requests: Map<unknown, number> = NOTHING_REMEMBERED;

  /** @internal */
  constructor(parts: FactoryParts, owner: string | undefined) {
    this.parts = parts;
    this.asker = { owner };
  }

  /**
   * The bean of that class or name, made now if need be. Throws if it has to be awaited: see `getBeanAsync`.
   * Arguments go to a prototype's constructor or `@Bean` method, in the place of all that would be injected there.
   */
  getBean<T>(type: Class<T>, ...args: unknown[]): T;
  getBean<T = unknown>(name: BeanToken<T>, type?: Class<T>): T;
  getBean<T = unknown>(name: BeanToken<T>, ...args: unknown[]): T;
  getBean(key: string | Class, ...args: unknown[]): unknown {
    // Handed on by spreading, which lets V8 do without the array.
    if (args.length > 0) return this.getWith(key, ...args);
    const singleton = this.singletons.get(key);
    if (singleton !== undefined) return singleton;
    const make = this.makers.get(key);
    return make ? make() : this.lookUp(key);
  }

  /** Like `getBean`, and waits for async factories and init methods. */
  getBeanAsync<T>(type: Class<T>, ...args: unknown[]): Promise<T>;
  getBeanAsync<T = unknown>(name: BeanToken<T>, type?: Class<T>): Promise<T>;
  getBeanAsync<T = unknown>(name: BeanToken<T>, ...args: unknown[]): Promise<T>;
  async getBeanAsync(key: string | Class, ...args: unknown[]): Promise<unknown> {
    const { runner, resolver } = this.parts;
    if (args.length > 0 && !isTypeCheck(key, args)) return runner.runAsync(resolver.requestWith(this.pointFor(key), this.asker, args));
    const bean = await runner.runAsync(resolver.request(this.pointFor(key), this.asker));
    return this.checked(key, bean, args[0] as Class | undefined);
  }

  /** Looks the bean up each time that it is asked. */
  getBeanProvider<T>(type: Class<T>): ObjectProvider<T> {
    return this.parts.resolver.provider(this.pointFor(type), this.asker);
  }

  /** Whether a bean has that name or alias, here or in a parent. */
  containsBean(name: string): boolean {
    const { registry, beanTypes, questions } = this.parts;
    const bare = name.replace(/^&/, '');
    return questions.ask(() => {
      const entry = registry.names.matching(bare, this.asker.owner)[0] ?? registry.parent?.firstNamed(bare);
      return entry !== undefined && (bare === name || beanTypes.of(entry).isFactoryBean);
    });
  }

  /** The names of this context's beans of that type, in order. It makes none, but may ask a `FactoryBean` for its type. */
  getBeanNamesForType(type: Class | ClassMetadata): string[];
  getBeanNamesForType(type: Class | ClassMetadata, ...flags: unknown[]): string[] {
    this.warnOfFlags('getBeanNamesForType', flags);
    const { registry, typeIndex, background, factoryBeans, candidates, classes, questions } = this.parts;
    registry.loans.peekAll();
    return questions.ask(() => {
      if (typeIndex.hasUnprobed) background.start(factoryBeans.probeAll());
      return candidates.local(classes.of(type)).map(({ name }) => name);
    }).slice();
  }

  /** This context's beans of that type by name, in order. */
  getBeansOfType<T>(type: Class<T>): Map<string, T>;
  getBeansOfType<T>(type: Class<T>, ...flags: unknown[]): Map<string, T> {
    this.warnOfFlags('getBeansOfType', flags);
    return this.parts.resolver.now(this.pointFor(type).with({ shape: 'map' }), this.asker) as Map<string, T>;
  }

  /** The names of the beans whose class or `@Bean` method has the annotation. It makes none. */
  getBeanNamesForAnnotation(annotation: AnnotationKey): string[] {
    const { registry, beanTypes, questions } = this.parts;
    const hasIt = (entry: Entry): boolean => {
      const type = beanTypes.tryOf(entry);
      const elements = [type?.factory?.method, type?.declared, type?.actual];
      return !entry.definition.abstract && elements.some((each) => each?.isAnnotated(annotation));
    };
    return questions.ask(() => registry.names.inOrder().filter(hasIt).map(({ name }) => name)).slice();
  }

  /** Those beans by name, in order. */
  getBeansWithAnnotation(annotation: AnnotationKey): Map<string, unknown> {
    const beans = this.getBeanNamesForAnnotation(annotation).map((name) => [name, this.getBean(name)] as const);
    return new Map(beans.filter(([, bean]) => bean !== null));
  }

  /** The class of what `getBean(name)` gives, or undefined while only an interface is known. It loads the class, and makes no bean. */
  getType(name: string): Class | undefined {
    const { typeIndex, background, factoryBeans } = this.parts;
    if (typeIndex.hasUnprobed) background.start(factoryBeans.probeAll());
    const type = this.metadataOf(name);
    return type?.kind === 'class' ? type.loadClass() : undefined;
  }

  /** Injects the annotated fields and methods of an object that is no bean, and returns it. It gets no callbacks. */
  autowireBean<T extends object>(object: T): T {
    const { beanTypes, classes, resolver } = this.parts;
    this.assertUsable();
    for (const member of injectedMembers(beanTypes.ofValue(object), classes.reader)) {
      inject(object, member, member.points.map((point) => resolver.now(point, this.asker)));
    }
    return object;
  }

  /** The other names of the bean that has this name. */
  getAliases(name: string): string[] {
    const { registry: { names }, questions } = this.parts;
    const { owner } = this.asker;
    return questions.ask(() => {
      const canonical = names.find(name, owner)?.name ?? names.aliases.canonical(name);
      return [canonical, ...names.aliases.of(canonical)].filter((each) => each !== name && each !== names.qualify(name, owner));
    }).slice();
  }

  /** Whether the name always gives the same object. */
  isSingleton(name: string): boolean {
    if (this.scopeOf(name) !== 'singleton') return false;
    const target = this.target(name);
    const isProduct = target === target.entry && this.parts.beanTypes.of(target.entry).isFactoryBean;
    return !isProduct || (this.getBean<FactoryBean>(`&${target.entry.name}`).isSingleton?.() ?? true);
  }

  /** Whether the name gives a new object each time. */
  isPrototype(name: string): boolean {
    const scope = this.scopeOf(name);
    return scope === 'singleton' ? !this.isSingleton(name) : scope === 'prototype';
  }

  /** @internal */
  protected target(name: string): Target {
    const target = this.parts.registry.findByName(name, this.asker.owner);
    if (target) return target;
    throw this.parts.absences.missingName(name, this.asker);
  }

  /** @internal */
  protected metadataOf(name: string): ClassMetadata | undefined {
    const { beanTypes, questions } = this.parts;
    return questions.ask(() => {
      const target = this.target(name);
      target.entry.registry.loans.peek(target.entry);
      if (target === target.entry) return beanTypes.givenBy(target.entry);
      const type = beanTypes.tryOf(target.entry);
      return type?.actual ?? type?.declared;
    });
  }

  /** @internal A context refuses lookups before its refresh. */
  protected assertUsable(): void {
    if (this.parts.status.state !== 'closed') return;
    throw new ContainerError({
      code: 'context-closed',
      summary: 'The context is closed.',
      fix: 'look beans up before close(), or make a new context.',
    });
  }

  /** Spring's two flags are always on here. */
  private warnOfFlags(method: string, flags: readonly unknown[]): void {
    if (flags.every((flag) => flag === true || flag === undefined)) return;
    this.parts.reporter.warn(this.asker.owner, {
      code: 'unexpected-argument',
      summary: `${method}() takes only a class, so its other arguments are ignored: beans of every scope count, and so do lazy ones.`,
      fix: 'remove them. To leave beans out, filter getBeanNamesForType() with isSingleton().',
    });
  }

  private scopeOf(name: string): string {
    return this.parts.questions.ask(() => this.parts.beanTypes.of(this.target(name).entry).definition.scope || 'singleton');
  }

  private pointFor(key: string | Class): InjectionPoint {
    this.assertUsable();
    if (typeof key === 'string') return InjectionPoint.byName(key);
    if (typeof key !== 'function') {
      throw new ContainerError({
        code: 'invalid-lookup',
        summary: `A bean is looked up by its name or its class, and this is ${key === null ? 'null' : typeof key}.`,
        fix: 'pass a string or a class. An import is undefined while the files that import each other are still loading.',
      });
    }
    this.parts.registry.loans.peekAll();
    const point = new InjectionPoint(named(this.parts.classes.of(key)));
    point.isLookup = true;
    return point;
  }

  private getWith(key: string | Class, ...args: unknown[]): unknown {
    if (isTypeCheck(key, args)) return this.checked(key, this.getBean(key as string), args[0] as Class | undefined);
    const point = this.pointFor(key);
    return this.parts.resolver.atOnce(point, this.parts.resolver.requestWith(point, this.asker, args));
  }

  private lookUp(key: string | Class): unknown {
    const { parts, asker } = this;
    const { runner } = parts;
    const point = this.pointFor(key);
    const mayRemember = parts.status.state === 'active' && !runner.creation && !runner.isChanging && !parts.questions.isAnyoneRecording;
    if (!mayRemember) return parts.resolver.now(point, asker);

    const used: Entry[] = [];
    const bean =
      parts.resolver.existing(point, asker, used) ?? parts.resolver.atOnce(point, parts.resolver.resolve(point, asker, used));
    const [entry] = used;
    if (entry.registry !== parts.registry) return bean;
    if (this.singletons === NOTHING_REMEMBERED) [this.singletons, this.makers, this.requests] = [new Map(), new Map(), new Map()];
    parts.lookups.add(this.singletons);
    if (entry.exposed === bean) this.singletons.set(key, bean);
    else if (entry.definition.scope === 'prototype') this.countRequest(key, entry);
    return bean;
  }

  private countRequest(key: unknown, entry: Entry): void {
    const count = (this.requests.get(key) ?? 0) + 1;
    this.requests.set(key, count);
    const make = count === COMPILE_AFTER ? compilePrototype(this.parts, entry) : undefined;
    if (make) this.makers.set(key, make);
    this.parts.lookups.add(this.requests);
    this.parts.lookups.add(this.makers);
  }

  private checked(key: string | Class, bean: unknown, type: Class | undefined): unknown {
    if (!type) return bean;
    const { beanTypes, classes } = this.parts;
    const wanted = classes.of(type);
    if (bean instanceof type || beanTypes.ofValue(bean).isSubtypeOf(wanted)) return bean;
    throw new BeanNotOfRequiredTypeError({
      code: 'wrong-bean-type',
      summary: `"${String(key)}" has the class ${beanTypes.ofValue(bean).className}, and ${wanted.className} was asked for.`,
      position: typeof key === 'string' ? this.target(key).entry.position : undefined,
      fix: 'ask for its own class, or for another bean.',
    });
  }
}
