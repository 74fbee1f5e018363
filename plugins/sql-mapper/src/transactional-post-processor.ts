import { types } from 'node:util';
import {
  Component, Role,
  type BeanFactory, type BeanFactoryAware, type Class, type ClassMetadata,
  type ConfigurableListableBeanFactory, type DestructionAwareBeanPostProcessor, type DisposableBean,
  type FieldMetadata, type MethodMetadata,
} from 'beanhost';
import { Transactional } from './annotations';
import { currentTransaction, inTransaction, inTransactionInTurn, stopTrackingTransactions, type Transaction } from './database/transaction';
import { Site } from './sql/site';

type Member = FieldMetadata | MethodMetadata;
type Method = (...args: unknown[]) => unknown;

function transactionalMembers(type: ClassMetadata | undefined): Member[] {
  if (!type) return [];
  const all = type.isAnnotated(Transactional) ? type.methods : [];
  const marked = [...type.getAnnotatedMethods(Transactional), ...type.getAnnotatedFields(Transactional)];
  return [...all, ...marked, ...transactionalMembers(type.superclass?.declaration)];
}

function declaresPromise(member: Member): boolean {
  const signature = 'type' in member ? member.type : member;
  return 'returnType' in signature && signature.returnType.kind === 'named' && signature.returnType.declaration.className === 'Promise';
}

/** Wraps `@Transactional()` methods on the bean itself, with no proxy, so that its calls to its own methods count too. */
@Component()
@Role('support')
export class TransactionalPostProcessor implements DestructionAwareBeanPostProcessor, BeanFactoryAware, DisposableBean {
  private readonly wrappers = new WeakSet<Method>();
  /** By bean. The ones that have ended are dropped as the next begins. */
  private readonly begun = new WeakMap<object, Transaction[]>();
  private factory!: ConfigurableListableBeanFactory;

  setBeanFactory(factory: BeanFactory): void {
    this.factory = factory as ConfigurableListableBeanFactory;
  }

  appliesTo(type: ClassMetadata): boolean {
    return transactionalMembers(type).length > 0;
  }

  /** Early, so that an init method can be transactional. */
  postProcessBeforeInitialization(bean: unknown): void {
    this.wrapMethods(bean);
  }

  /** What a `FactoryBean` makes, such as a mapper, is seen only here. */
  postProcessAfterInitialization(bean: unknown): void {
    this.wrapMethods(bean);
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

  private wrapMethods(bean: unknown): void {
    if (typeof bean?.constructor !== 'function') return;
    const type = this.factory.getClassMetadata(bean.constructor as Class);
    for (const member of transactionalMembers(type)) {
      const method = (bean as Record<string, Method | undefined>)[member.name];
      if (member.isStatic || typeof method !== 'function' || this.wrappers.has(method)) continue;
      const site = new Site(`${type.className}.${member.name}`, member.position);
      const run = types.isAsyncFunction(method) || declaresPromise(member) ? inTransactionInTurn : inTransaction;
      const wrapper: Method = (...args) => run(site, () => {
        this.begun.set(bean, [...this.openIn(bean), currentTransaction()!]);
        return method.apply(bean, args);
      });
      this.wrappers.add(wrapper);
      Object.defineProperty(bean, member.name, { value: wrapper, writable: true, configurable: true });
    }
  }
}
