import { ContainerError } from '../base/errors/errors';
import type { ClassMetadata } from '../metadata/class-metadata';
import type { BeanDefinition } from '../definitions/bean-definition';
import { isSingleton } from '../definitions/definitions';
import type { Entry, Target } from '../definitions/entry';
import type { BeanType } from '../lookup/bean-type';
import { blame, blameOf } from '../owners/blame';
import { now } from '../base/clock';
import type { Container } from '../context/container';
import { Creation } from './creation';
import {
  abstractBean,
  circularDependsOn,
  creationFailure,
  hasPath,
  noLongerAvailable,
  notAFactory,
  unknownScope,
  wrappedAfterInjection,
} from './creation-problems';
import { InjectionPoint } from '../lookup/injection-point';
import { circularDependency } from '../lookup/lookup-problems';
import { Pending, type Steps } from '../owners/runner';
import { standIn } from './stand-in';
import { isTimed, timed } from './timing';

/** Gives the bean behind a name as its scope demands, and leads each new one through its life cycle. */
export class Creator {
  /** Is told of each singleton as it is finished. */
  onSingleton: ((creation: Creation) => void) | undefined = undefined;

  constructor(private readonly container: Container) {}

  existing(target: Target): unknown {
    return target === target.entry ? target.entry.exposed : undefined;
  }

  *obtain(target: Target, args?: readonly unknown[]): Steps<unknown> {
    const { entry } = target;
    if (entry.container !== this.container) {
      const result = entry.container.runner.run(entry.container.creator.obtain(target, args));
      return result instanceof Pending ? ((yield result.outcome) as { value: unknown }).value : result;
    }
    this.container.registry.journal.peek(entry);
    const type = this.container.beanTypes.of(entry);
    if (type.definition.abstract) throw abstractBean(entry);
    if (type.definition.scopedProxy && target === entry) {
      return (entry.exposed ??= standIn(() => this.atOnce(entry, this.unproxied(target)), type.declared));
    }
    return yield* this.unproxied(target, args);
  }

  private *unproxied(target: Target, args?: readonly unknown[]): Steps<unknown> {
    const { entry } = target;
    const instance = yield* this.instanceOf(entry, args);
    const { isFactoryBean } = this.container.beanTypes.of(entry);
    if (target === entry) return isFactoryBean ? yield* this.container.factoryBeans.productOf(entry, instance) : instance;
    if (isFactoryBean) return instance;
    throw notAFactory(entry);
  }

  /** The instance itself: for a `FactoryBean`, the factory. */
  *instanceOf(entry: Entry, args?: readonly unknown[]): Steps<unknown> {
    const { container } = this;
    for (let isCleared = false; ;) {
      if (entry.instance !== undefined) return entry.instance;
      if ((entry.removed && !entry.isInner) || container.isDestroying) throw noLongerAvailable(entry);
      const type = container.beanTypes.of(entry);
      const { creation } = entry;
      const current = container.runner.creation;
      if (!isCleared && type.definition.dependsOn?.length && !(creation && isSingleton(type.definition))) {
        yield* this.makeDependsOn(entry, type.definition.dependsOn);
        isCleared = true;
        continue;
      }
      isCleared = false;
      let instance: unknown;
      if (!isSingleton(type.definition)) {
        if (creation && current?.chain.some((each) => each.entry === entry && !each.isPrelude)) throw circularDependency(entry);
        instance = type.definition.scope === 'prototype' ? yield* this.create(entry, type, args) : this.fromScope(entry, type, args);
      } else if (!creation) {
        instance = yield* this.create(entry, type, args);
      } else if (current?.wouldDeadlock(creation)) {
        return yield* this.earlyReference(creation);
      } else {
        yield* this.waitFor(creation);
      }
      // Nothing came of a creation that went stale.
      if (instance !== undefined) return instance;
    }
  }

  /** As in Spring, the bean is not under way yet, so one of these may have it injected. */
  private *makeDependsOn(entry: Entry, names: readonly string[]): Steps {
    const { resolver, runner } = this.container;
    for (let outer = runner.creation; outer?.isPrelude; outer = outer.parent) if (outer.entry === entry) throw circularDependsOn(entry);
    for (const name of names) {
      const made = resolver.request(InjectionPoint.byName(name).with({ isDependency: true }), entry);
      yield* this.within(new Creation(entry, runner.creation, true), this.configured(entry, 'dependsOn', made));
    }
  }

  *waitFor(creation: Creation): Steps {
    const current = this.container.runner.creation;
    const start = now();
    if (current) current.blockedOn = creation;
    try {
      yield creation.finished();
    } finally {
      if (current) [current.blockedOn, current.dependencyMs] = [undefined, current.dependencyMs + now() - start];
    }
  }

  /** Runs work that one field of the definition asks for. If that fails, whoever wrote the field is at fault. */
  *configured<T>(entry: Entry, field: keyof BeanDefinition, steps: Steps<T>): Steps<T> {
    try {
      return yield* steps;
    } catch (error) {
      const fault = blameOf(error);
      const isOwn = error instanceof ContainerError && !hasPath(error) && (!fault || fault.owner === entry.owner);
      throw isOwn ? blame(error, { ...fault, owner: this.container.registry.journal.authorOf(entry, field) }) : error;
    }
  }

  /** Makes `creation` the current one around `work`, and gives whatever that throws its dependency path. */
  *within<T>(creation: Creation, work: Steps<T>): Steps<T> {
    const { runner } = this.container;
    const { entry, parent } = creation;
    const outer = runner.owner;
    if (!creation.isPrelude) entry.creation ??= creation;
    if (parent) parent.blockedOn = creation;
    runner.creation = creation;
    runner.enter(entry.owner);
    try {
      const result = yield* work;
      creation.succeed();
      return result;
    } catch (thrown) {
      const error = creationFailure(thrown, entry, () => creation.path, runner.owner);
      // Whatever a cycle gave the unfinished bean to cannot stay.
      if (creation.earlyReference !== undefined) this.container.destruction.discard([entry]);
      creation.fail(error);
      throw error;
    } finally {
      if (entry.creation === creation) entry.creation = undefined;
      if (parent) parent.blockedOn = undefined;
      runner.creation = parent;
      runner.enter(outer);
    }
  }

  private create(entry: Entry, type: BeanType, args: readonly unknown[] | undefined): Steps<unknown> {
    const creation = new Creation(entry, this.container.runner.creation);
    const work = this.build(creation, type, args);
    return this.within(creation, isTimed(this.container) ? timed(creation, work) : work);
  }

  private *build(creation: Creation, type: BeanType, args: readonly unknown[] | undefined): Steps<unknown> {
    const { container } = this;
    const { processors, initialization, destruction } = container;
    const { entry } = creation;
    const supplied =
      processors.hasInterceptors && type.declared?.kind === 'class' ? yield* this.intercept(entry, type.declared) : undefined;
    if (supplied !== undefined) return this.publish(creation, type, supplied);

    const raw = container.factoryBeans.takeProbed(entry) ?? (yield* container.instantiation.instantiate(creation, type, args));
    if (raw === undefined) return undefined;
    creation.raw = raw;
    const actual = container.beanTypes.learn(entry, raw);
    const slots = processors.for(actual, entry);
    let bean = raw !== null && initialization.isNeeded(type, slots) ? yield* initialization.run(creation, type, actual, slots) : raw;
    if (bean === undefined) return undefined;
    if (creation.earlyReference !== undefined && bean !== creation.earlyReference) {
      if (bean === raw) bean = creation.earlyReference;
      else if (entry.dependents?.length) throw wrappedAfterInjection(entry);
    }
    if (type.definition.scope !== 'prototype') destruction.register(creation, type, actual, slots);
    return this.publish(creation, type, bean);
  }

  private publish(creation: Creation, type: BeanType, bean: unknown): unknown {
    const { entry } = creation;
    if (!isSingleton(type.definition)) return creation.stale ? undefined : bean;
    entry.instance = bean;
    if (creation.stale || this.container.isDestroying) return void this.container.destruction.discard([entry]);
    if (bean !== creation.raw) this.container.beanTypes.learnWrapper(entry, bean);
    if (!type.isFactoryBean && !type.definition.scopedProxy) entry.exposed = bean;
    this.onSingleton?.(creation);
    return bean;
  }

  /** A processor may supply the bean in place of its constructor. */
  private *intercept(entry: Entry, declared: ClassMetadata): Steps<unknown> {
    const { processors, isolation } = this.container;
    const slots = processors.for(declared, entry);
    for (const slot of slots.filter(({ processor }) => processor.postProcessBeforeInstantiation)) {
      const beanClass = declared.loadClass();
      const bean = yield* processors.call(slot, undefined, (processor) =>
        processor.postProcessBeforeInstantiation?.(beanClass, entry.name),
      );
      if (bean === undefined || bean === null) continue;
      isolation.affects(slot.owner, entry);
      return yield* processors.apply(slots, 'postProcessAfterInitialization', entry, bean);
    }
    return undefined;
  }

  private *earlyReference(creation: Creation): Steps<unknown> {
    const { processors, beanTypes, isolation } = this.container;
    const { entry, raw } = creation;
    if (raw === undefined) throw circularDependency(entry);
    if (creation.earlyReference !== undefined) return creation.earlyReference;
    let reference: unknown = raw;
    for (const slot of processors.for(beanTypes.ofValue(raw), entry).filter(({ processor }) => processor.getEarlyBeanReference)) {
      const before = reference;
      reference = (yield* processors.call(slot, before, (processor) => processor.getEarlyBeanReference?.(before, entry.name))) ?? before;
      if (reference !== before) isolation.affects(slot.owner, entry);
    }
    return (creation.earlyReference = reference);
  }

  private fromScope(entry: Entry, type: BeanType, args: readonly unknown[] | undefined): unknown {
    const { scope: name = '' } = type.definition;
    const scope = this.container.scopes.get(name);
    if (!scope) throw unknownScope(entry, name);
    const instance = scope.get(entry.name, () => this.atOnce(entry, this.create(entry, type, args)));
    if (instance !== undefined) return instance;
    throw new ContainerError({
      code: 'no-instance',
      summary: `The scope "${name}" gave nothing for "${entry.name}".`,
      fix: 'return what create() gives from its get().',
    });
  }

  /** A scope's `get` and a proxy's traps cannot wait. */
  private atOnce(entry: Entry, steps: Steps<unknown>): unknown {
    return this.container.runner.runAtOnce(steps, () => ({
      code: 'async-bean',
      summary: `"${entry.name}" is made asynchronously, which a custom scope or a scoped proxy cannot wait for.`,
      position: entry.position,
      fix: 'make it a singleton, or a prototype that you get with getBeanAsync.',
    }));
  }
}
