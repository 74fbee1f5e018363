import { types } from 'node:util';
import {
  Component, Role,
  type BeanFactory, type BeanFactoryAware, type Class, type ClassMetadata,
  type ConfigurableListableBeanFactory, type DestructionAwareBeanPostProcessor, type DisposableBean,
  type FieldMetadata, type MethodMetadata,
} from 'beanhost';
import { inTransactionUntilDone } from './database/generators';
import { currentTransaction, inTransaction, inTransactionInTurn, stopTrackingTransactions, type Transaction } from './database/transaction';
import { Site } from './sql/site';
import { hasTransactionalMembers, transactionalMembers } from './transactional-members';

type Method = (...args: unknown[]) => unknown;

function declaresPromise(member: FieldMetadata | MethodMetadata | undefined): boolean {
  if (!member) return false;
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
    return hasTransactionalMembers(type);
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
    const onBegin = (transaction: Transaction): void => void this.begun.set(bean, [...this.openIn(bean), transaction]);
    for (const { name, metadata } of transactionalMembers(bean, type)) {
      const method = (bean as Record<string, Method | undefined>)[name];
      if (typeof method !== 'function' || this.wrappers.has(method)) continue;
      const site = new Site(`${type.className}.${name}`, metadata?.position ?? type.position);
      const isAsync = types.isAsyncFunction(method) ? !types.isGeneratorFunction(method) : declaresPromise(metadata);
      const wrapper: Method = (...args) => (isAsync ? inTransactionInTurn : inTransaction)(site, () => {
        onBegin(currentTransaction()!);
        const result = method.apply(bean, args);
        return types.isGeneratorObject(result) ? inTransactionUntilDone(site, result, onBegin) : result;
      });
      this.wrappers.add(wrapper);
      Object.defineProperty(bean, name, { value: wrapper, writable: true, configurable: true });
    }
  }
}
