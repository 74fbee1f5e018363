import { ContainerError } from '../base/errors/errors';
import { named } from '../metadata/types';
import { isSingleton } from '../definitions/definitions';
import type { Entry } from '../definitions/entry';
import type { BeanType } from '../lookup/bean-type';
import type { Container } from '../context/container';
import { Creation } from './creation';
import type { FactoryBean } from './interfaces';
import { circularDependency } from '../lookup/lookup-problems';
import { isPromise, type Steps } from '../owners/runner';

/** Gets products from `FactoryBean`s, and finds out what they make. */
export class FactoryBeans {
  /** Factories that were constructed only to be asked their type. Their real creation goes on from there. */
  private readonly probed = new Map<Entry, unknown>();

  constructor(private readonly container: Container) {}

  /** Spring asks every factory class. One that is lazy, or a plugin's, is taken at its declared word instead, and sleeps on. */
  needsProbe({ definition, products, factory }: BeanType): boolean {
    if (definition.objectType) return false;
    return !products?.length || (!definition.lazyInit && !factory && this.container.owners.size === 0);
  }

  hasUnprobed(): boolean {
    this.container.typeIndex.update();
    return this.container.typeIndex.unprobed.size > 0;
  }

  *probeAll(): Steps {
    const { typeIndex, runner, isolation } = this.container;
    for (const entry of [...typeIndex.unprobed]) {
      if (entry.creation || !typeIndex.unprobed.delete(entry)) continue;
      const { evictions } = isolation;
      try {
        yield this.probe(entry);
      } catch (error) {
        // It needs a bean that is under way or not yet defined, so it can be asked later.
        const code = error instanceof ContainerError ? error.code : undefined;
        if (code === 'circular-dependency' || (code === 'missing-bean' && !this.container.isFrozen)) typeIndex.unprobed.add(entry);
        else if (!isolation.survives(error, runner.owner, evictions) && !entry.definition.lazyInit) throw error;
      }
    }
  }

  private *probe(entry: Entry): Steps {
    const { creator, instantiation, beanTypes, runner } = this.container;
    const type = beanTypes.of(entry);
    let factory = entry.instance;
    if (factory === undefined) {
      const creation = new Creation(entry, runner.creation);
      factory = yield* creator.within(creation, instantiation.instantiate(creation, type, undefined));
      if (isSingleton(type.definition)) this.probed.set(entry, factory);
    }
    // One that cannot tell before it has its properties has to be finished first.
    if (!this.ask(entry, factory) && !type.products?.length) this.ask(entry, yield* creator.instanceOf(entry));
  }

  ask(entry: Entry, factory: unknown): boolean {
    const { beanTypes, types, typeIndex, runner } = this.container;
    let objectType: unknown;
    try {
      objectType = runner.runAs(entry.owner, () => (factory as FactoryBean).getObjectType());
    } catch {
      return false;
    }
    if (typeof objectType !== 'function') return false;
    const declaration = types.of(objectType as never);
    const products = (beanTypes.of(entry).products ??= []);
    if (products.some((each) => beanTypes.keyOf(each) === declaration)) return true;
    products.push(named(declaration));
    typeIndex.extend(entry);
    return true;
  }

  takeProbed(entry: Entry): unknown {
    if (this.probed.size === 0) return undefined;
    const factory = this.probed.get(entry);
    this.probed.delete(entry);
    return factory;
  }

  *productOf(entry: Entry, factory: unknown): Steps<unknown> {
    const { creator, runner } = this.container;
    const isShared = entry.instance === factory && ((factory as FactoryBean).isSingleton?.() ?? true);
    for (;;) {
      if (isShared && entry.exposed !== undefined) return entry.exposed;
      const { creation } = entry;
      if (creation && creation.raw === undefined && runner.creation?.wouldDeadlock(creation)) throw circularDependency(entry);
      if (!creation || !isShared) break;
      yield* creator.waitFor(creation);
    }
    const creation = new Creation(entry, runner.creation);
    return yield* creator.within(creation, this.produce(creation, factory as FactoryBean, isShared));
  }

  private *produce(creation: Creation, factory: FactoryBean, isShared: boolean): Steps<unknown> {
    const { processors, beanTypes, runner } = this.container;
    const { entry } = creation;
    let product = factory.getObject();
    if (isPromise(product)) product = yield runner.limit(product, 'getObject()');
    if (product === undefined) {
      throw new ContainerError({ code: 'no-instance', summary: 'Its getObject() returned nothing.', fix: 'return the product.' });
    }
    product = yield* processors.apply(processors.for(beanTypes.ofValue(product), entry), 'postProcessAfterInitialization', entry, product);
    if (isShared && !creation.stale) entry.exposed = product;
    return product;
  }
}
