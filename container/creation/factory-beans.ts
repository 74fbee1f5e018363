import { ContainerError } from '../base/errors/errors';
import { isPromise, type Steps } from '../base/steps';
import { isSingleton } from '../definitions/definitions';
import type { Entry } from '../definitions/entry';
import type { BeanTypes } from '../lookup/bean-type';
import { circularDependency } from '../lookup/lookup-problems';
import type { TypeIndex } from '../lookup/type-index';
import type { Classes } from '../metadata/classes';
import { named } from '../metadata/types';
import type { Containment } from '../owners/containment';
import type { Owners } from '../owners/owners';
import type { Runner } from '../owners/runner';
import type { Status } from '../owners/status';
import type { Creation } from './creation';
import type { Creator } from './creator';
import type { Instantiation } from './instantiation';
import type { FactoryBean } from './interfaces';
import type { ProcessorChain } from './processor-chain';

export interface FactoryBeansParts {
  readonly owners: Owners;
  readonly status: Status;
  readonly runner: Runner;
  readonly containment: Containment;
  readonly classes: Classes;
  readonly beanTypes: BeanTypes;
  readonly typeIndex: TypeIndex;
  readonly processors: ProcessorChain;
  readonly instantiation: Instantiation;
  readonly creator: Pick<Creator, 'begin' | 'instanceOf' | 'waitFor' | 'within'>;
}

/** Gets products from `FactoryBean`s, and finds out what they make. */
export class FactoryBeans {
  /** Factories that were constructed only to be asked their type. Their real creation goes on from there. */
  private readonly probed = new Map<Entry, unknown>();

  constructor(private readonly parts: FactoryBeansParts) {}

  *probeAll(): Steps {
    const { typeIndex, runner, containment } = this.parts;
    for (const entry of [...typeIndex.unprobed]) {
      if (entry.creation || !typeIndex.unprobed.delete(entry)) continue;
      try {
        yield this.probe(entry);
      } catch (error) {
        // It needs a bean that is under way or not yet defined, so it can be asked later.
        const code = error instanceof ContainerError ? error.code : undefined;
        if (code === 'circular-dependency' || (code === 'missing-bean' && !this.parts.status.frozen.value)) typeIndex.unprobed.add(entry);
        else if (!containment.survives(error, runner.owner) && !entry.definition.lazyInit) throw error;
      }
    }
  }

  private *probe(entry: Entry): Steps {
    const { creator, instantiation, beanTypes } = this.parts;
    const type = beanTypes.of(entry);
    let factory = entry.instance;
    if (factory === undefined) {
      const creation = creator.begin(entry, isSingleton(type.definition));
      factory = yield* creator.within(creation, instantiation.instantiate(creation, type, undefined));
      if (factory === undefined) return void this.parts.typeIndex.unprobed.add(entry);
      if (isSingleton(type.definition)) this.probed.set(entry, factory);
    }
    // One that cannot tell before it has its properties has to be finished first.
    if (!this.ask(entry, factory) && !type.products?.length) this.ask(entry, yield* creator.instanceOf(entry));
  }

  ask(entry: Entry, factory: unknown): boolean {
    const { beanTypes, classes, typeIndex, runner, owners } = this.parts;
    let objectType: unknown;
    try {
      objectType = runner.runIn(owners.ledgerOfBean(entry), () => (factory as FactoryBean).getObjectType());
    } catch {
      return false;
    }
    if (typeof objectType !== 'function') return false;
    const declaration = classes.of(objectType as never);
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
    const { creator, runner } = this.parts;
    const isShared = entry.instance === factory && ((factory as FactoryBean).isSingleton?.() ?? true);
    for (;;) {
      if (isShared && entry.exposed !== undefined) return entry.exposed;
      const { creation } = entry;
      if (creation && creation.raw === undefined && runner.creation?.wouldDeadlock(creation)) throw circularDependency(entry);
      if (!creation || !isShared) break;
      yield* creator.waitFor(creation);
    }
    const creation = creator.begin(entry, isShared);
    return yield* creator.within(creation, this.produce(creation, factory as FactoryBean, isShared));
  }

  private *produce(creation: Creation, factory: FactoryBean, isShared: boolean): Steps<unknown> {
    const { processors, beanTypes, runner } = this.parts;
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
