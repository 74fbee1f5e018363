import { BeanNotOfRequiredTypeError, ContainerError } from '../base/errors/errors';
import type { AnnotationKey } from '../metadata/annotations/define';
import type { ClassMetadata } from '../metadata/class-metadata';
import { named, type Class } from '../metadata/types';
import { isSingleton } from '../definitions/definitions';
import type { Entry, Target } from '../definitions/entry';
import type { Asker } from '../lookup/candidates';
import type { Container } from '../context/container';
import { InjectionPoint } from '../lookup/injection-point';
import type { FactoryBean, ObjectProvider } from './interfaces';
import { missingName } from '../lookup/lookup-problems';
import { compilePrototype } from './prototype-compiler';

/** A prototype that is asked for this often is worth compiling. */
const COMPILE_AFTER = 16;
const NOTHING_REMEMBERED = new Map<unknown, never>();

/** Looks beans up. A plugin's factory reads short names, and chooses among beans, as that plugin. */
export abstract class BeanFactory {
  /** @internal */
  readonly container: Container;
  /** @internal */
  readonly asker: Asker;
  // Most plugins never look a bean up, so these are made on first need.
  private singletons: Map<unknown, unknown> = NOTHING_REMEMBERED;
  private makers: Map<unknown, () => unknown> = NOTHING_REMEMBERED;
  private requests: Map<unknown, number> = NOTHING_REMEMBERED;

  /** @internal */
  constructor(container: Container, owner: string | undefined) {
    this.container = container;
    this.asker = { owner };
  }

  /** The bean of that class or name, made now if need be. Throws if it has to be awaited: see `getBeanAsync`. */
  getBean<T>(type: Class<T>): T;
  getBean<T = unknown>(name: string, type?: Class<T>): T;
  getBean(key: string | Class, type?: Class): unknown {
    if (type !== undefined) return this.checked(key, this.getBean(key as string), type);
    const singleton = this.singletons.get(key);
    if (singleton !== undefined) return singleton;
    const make = this.makers.get(key);
    return make ? make() : this.lookUp(key);
  }

  /** Like `getBean`, and waits for async factories and init methods. */
  getBeanAsync<T>(type: Class<T>): Promise<T>;
  getBeanAsync<T = unknown>(name: string, type?: Class<T>): Promise<T>;
  async getBeanAsync(key: string | Class, type?: Class): Promise<unknown> {
    const bean = await this.container.runner.runAsync(this.container.resolver.request(this.pointFor(key), this.asker));
    return type ? this.checked(key, bean, type) : bean;
  }

  /** Looks the bean up each time that it is asked. */
  getBeanProvider<T>(type: Class<T>): ObjectProvider<T> {
    return this.container.resolver.provider(this.pointFor(type), this.asker);
  }

  /** Whether a bean has that name or alias, here or in a parent. */
  containsBean(name: string): boolean {
    const bare = name.replace(/^&/, '');
    const [entry] = this.container.registry.matching(bare, this.asker.owner);
    if (!entry) return this.container.parent?.factoryOf(undefined).containsBean(name) ?? false;
    return bare === name || this.container.beanTypes.of(entry).isFactoryBean;
  }

  /** The names of this context's beans of that type, in order. It makes none, but may ask a `FactoryBean` for its type. */
  getBeanNamesForType(type: Class | ClassMetadata): string[] {
    const { container } = this;
    container.registry.journal.peekAll();
    if (container.factoryBeans.hasUnprobed()) container.inBackground(container.factoryBeans.probeAll());
    return container.candidates.local(container.types.of(type)).map(({ name }) => name);
  }

  /** This context's beans of that type by name, in order. */
  getBeansOfType<T>(type: Class<T>): Map<string, T> {
    return this.container.resolver.now(this.pointFor(type).with({ shape: 'map' }), this.asker) as Map<string, T>;
  }

  /** The names of the beans whose class or `@Bean` method has the annotation. It makes none. */
  getBeanNamesForAnnotation(annotation: AnnotationKey): string[] {
    return this.container.registry
      .inOrder()
      .filter((entry) => {
        const type = this.container.beanTypes.tryOf(entry);
        return (
          !entry.definition.abstract && [type?.factory?.method, type?.declared, type?.actual].some((each) => each?.isAnnotated(annotation))
        );
      })
      .map(({ name }) => name);
  }

  /** The other names of the bean that has this name. */
  getAliases(name: string): string[] {
    const { registry } = this.container;
    const canonical = registry.find(name, this.asker.owner)?.name ?? registry.aliases.canonical(name);
    return [canonical, ...registry.aliases.of(canonical)].filter(
      (each) => each !== name && each !== registry.qualify(name, this.asker.owner),
    );
  }

  /** Whether the name always gives the same object. */
  isSingleton(name: string): boolean {
    const target = this.target(name);
    const { entry } = target;
    const { definition, isFactoryBean } = entry.container.beanTypes.of(entry);
    if (!isSingleton(definition)) return false;
    return !isFactoryBean || target !== entry || (this.getBean<FactoryBean>(`&${entry.name}`).isSingleton?.() ?? true);
  }

  /** Whether the name gives a new object each time. */
  isPrototype(name: string): boolean {
    const { entry } = this.target(name);
    const { definition } = entry.container.beanTypes.of(entry);
    return isSingleton(definition) ? !this.isSingleton(name) : definition.scope === 'prototype';
  }

  /** @internal */
  protected target(name: string): Target {
    const target = this.container.findByName(name, this.asker.owner);
    if (target) return target;
    throw missingName(this.container, name, this.asker);
  }

  /** @internal A context refuses lookups before its refresh. */
  protected assertUsable(): void {
    if (this.container.state !== 'closed') return;
    throw new ContainerError({
      code: 'context-closed',
      summary: 'The context is closed.',
      fix: 'look beans up before close(), or make a new context.',
    });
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
    this.container.registry.journal.peekAll();
    const point = new InjectionPoint(named(this.container.types.of(key)));
    point.isLookup = true;
    return point;
  }

  private lookUp(key: string | Class): unknown {
    const { container, asker } = this;
    const point = this.pointFor(key);
    if (container.state !== 'active' || container.runner.creation) return container.resolver.now(point, asker);

    const used: Entry[] = [];
    const bean =
      container.resolver.existing(point, asker, used) ?? container.resolver.atOnce(point, container.resolver.resolve(point, asker, used));
    const [entry] = used;
    if (entry.container !== container) return bean;
    if (this.singletons === NOTHING_REMEMBERED) [this.singletons, this.makers, this.requests] = [new Map(), new Map(), new Map()];
    container.remembered.add(this.singletons);
    if (entry.exposed === bean) this.singletons.set(key, bean);
    else if (entry.definition.scope === 'prototype') this.countRequest(key, entry);
    return bean;
  }

  private countRequest(key: unknown, entry: Entry): void {
    const count = (this.requests.get(key) ?? 0) + 1;
    this.requests.set(key, count);
    const make = count === COMPILE_AFTER ? compilePrototype(this.container, entry) : undefined;
    if (make) this.makers.set(key, make);
    this.container.remembered.add(this.requests).add(this.makers);
  }

  private checked(key: string | Class, bean: unknown, type: Class): unknown {
    const { beanTypes, types } = this.container;
    const wanted = types.of(type);
    if (bean instanceof type || beanTypes.ofValue(bean).isSubtypeOf(wanted)) return bean;
    throw new BeanNotOfRequiredTypeError({
      code: 'wrong-bean-type',
      summary: `"${String(key)}" has the class ${beanTypes.ofValue(bean).className}, and ${wanted.className} was asked for.`,
      position: typeof key === 'string' ? this.target(key).entry.position : undefined,
      fix: 'ask for its own class, or for another bean.',
    });
  }
}
