import { types } from 'node:util';
import {
  Component, Role,
  type BeanFactory, type BeanFactoryAware, type Class, type ClassMetadata,
  type ConfigurableListableBeanFactory, type DestructionAwareBeanPostProcessor, type DisposableBean,
  type FieldMetadata, type MethodMetadata, type TypeRef,
} from 'beanhost';
import { PluginContext } from 'beanhost/plugin';
import { Transactional } from './annotations';
import { inTransactionUntilDone } from './database/generators';
import { currentTransaction, inTransaction, inTransactionInTurn, stopTrackingTransactions, type Transaction } from './database/transaction';
import { holdsNoFunction } from './misplaced';
import { Site } from './sql/site';
import { descriptorOf, hasTransactionalMembers, transactionalMembers } from './transactional-members';

type Method = (...args: unknown[]) => unknown;

const isPromiseType = (type: TypeRef): boolean => type.kind === 'named' && type.declaration.className === 'Promise';

function declaresPromise(member: FieldMetadata | MethodMetadata | undefined): boolean {
  if (!member) return false;
  const signature = 'type' in member ? member.type : member;
  return 'returnType' in signature && isPromiseType(signature.returnType);
}

/** Wraps `@Transactional()` methods on the bean itself, with no proxy, so that its calls to its own methods count too. */
@Component()
@Role('support')
export class TransactionalPostProcessor implements DestructionAwareBeanPostProcessor, BeanFactoryAware, DisposableBean {
  private readonly wrappers = new WeakSet<Method>();
  /** By bean. The ones that have ended are dropped as the next begins. */
  private readonly begun = new WeakMap<object, Transaction[]>();
  private factory!: ConfigurableListableBeanFactory;

  constructor(private readonly plugin: PluginContext) {}

  setBeanFactory(factory: BeanFactory): void {
    this.factory = factory as ConfigurableListableBeanFactory;
  }

  appliesTo(type: ClassMetadata): boolean {
    return hasTransactionalMembers(type);
  }

  /** Early, so that an init method can be transactional. */
  postProcessBeforeInitialization(bean: unknown): void {
    this.wrapMethods(bean);
  }

  /** What a `FactoryBean` makes, such as a mapper, is seen only here. */
  postProcessAfterInitialization(bean: unknown, name: string): void {
    // Only now, as an init method may have filled the field.
    for (const field of this.wrapMethods(bean)) (this.plugin.ownerOf(name) ?? this.plugin).warn(holdsNoFunction(field));
  }

  /** Its method may never return once its timers have ended, while the database belongs to a bean that stays. */
  postProcessBeforeDestruction(bean: unknown): void {
    for (const transaction of this.openIn(bean as object).reverse()) transaction.rollBack();
  }

  destroy(): void {
    stopTrackingTransactions();
  }

  private openIn(bean: object): Transaction[] {
    return this.begun.get(bean)?.filter(({ state }) => state === 'open') ?? [];
  }

  /** Gives the annotated fields that hold nothing to wrap. */
  private wrapMethods(bean: unknown): FieldMetadata[] {
    if (typeof bean?.constructor !== 'function') return [];
    const metadataOf = (type: Class): ClassMetadata => this.factory.getClassMetadata(type);
    const type = metadataOf(bean.constructor as Class);
    const idle: FieldMetadata[] = [];
    for (const { name, metadata } of transactionalMembers(bean, type, metadataOf)) {
      const site = new Site(`${type.className}.${String(name)}`, metadata?.position ?? type.position);
      const field = metadata && 'type' in metadata && metadata.isAnnotated(Transactional) ? metadata : undefined;
      const { value, get, set } = descriptorOf(bean, name) ?? { value: Reflect.get(bean, name) };
      if (get || set) {
        // A class's annotation leaves getters alone: one that only reads would begin to lock writers out.
        const getter = get && metadata ? this.wrapGetter(bean, get, site, metadata) : get;
        Object.defineProperty(bean, name, { get: getter, set: set && this.wrap(bean, set, site, false), configurable: true });
      } else if (typeof value === 'function') {
        const wrapper = this.wrap(bean, value, site, declaresPromise(metadata));
        if (wrapper !== value) Object.defineProperty(bean, name, { value: wrapper, writable: true, configurable: true });
      } else if (field) {
        idle.push(field);
      }
    }
    return idle;
  }

  /** A function that it gives is wrapped too, since `accessor run = () => {}` is a method to its author. */
  private wrapGetter(bean: object, get: Method, site: Site, member: FieldMetadata | MethodMetadata): Method {
    if (this.wrappers.has(get)) return get;
    const given = new WeakMap<Method, Method>();
    return this.wrap(bean, () => {
      const value = get.call(bean);
      if (typeof value !== 'function') return value;
      const method = value as Method;
      if (!given.has(method)) given.set(method, this.wrap(bean, method, site, declaresPromise(member)));
      return given.get(method);
    }, site, 'type' in member && isPromiseType(member.type));
  }

  private wrap(bean: object, method: Method, site: Site, isDeclaredAsync: boolean): Method {
    if (this.wrappers.has(method)) return method;
    const onBegin = (transaction: Transaction): void => void this.begun.set(bean, [...this.openIn(bean), transaction]);
    const isAsync = types.isAsyncFunction(method) ? !types.isGeneratorFunction(method) : isDeclaredAsync;
    const wrapper: Method = (...args) => (isAsync ? inTransactionInTurn : inTransaction)(site, () => {
      onBegin(currentTransaction()!);
      const result = method.apply(bean, args);
      return types.isGeneratorObject(result) ? inTransactionUntilDone(site, result, onBegin) : result;
    });
    this.wrappers.add(wrapper);
    return wrapper;
  }
}
