import { now } from '../base/clock';
import { ContainerError } from '../base/errors/errors';
import { Pending, type Steps } from '../base/steps';
import type { BeanDefinition } from '../definitions/bean-definition';
import { isSingleton } from '../definitions/definitions';
import type { Entry, Target } from '../definitions/entry';
import { authorOf } from '../definitions/history';
import type { Registry } from '../definitions/registry';
import type { BeanType, BeanTypes } from '../lookup/bean-type';
import { InjectionPoint } from '../lookup/injection-point';
import { circularDependency } from '../lookup/lookup-problems';
import type { Scopes } from '../lookup/scopes';
import { standIn } from '../lookup/stand-in';
import type { ClassMetadata } from '../metadata/class-metadata';
import { pendingModuleOf } from '../metadata/module-pending';
import { blame, blameOf } from '../owners/blame';
import type { Containment } from '../owners/containment';
import type { Owners } from '../owners/owners';
import type { Questions } from '../owners/questions';
import type { Reporter } from '../owners/reporter';
import type { Runner } from '../owners/runner';
import type { Status } from '../owners/status';
import { BeanLedger } from '../owners/work-ledgers';
import { Creation } from './creation';
import {
  abstractBean, circularDependsOn, creationFailure, hasPath, noLongerAvailable, notAFactory, wrappedAfterInjection,
} from './creation-problems';
import type { Destruction } from './destruction';
import type { FactoryBeans } from './factory-beans';
import type { Initialization } from './initialization';
import type { Instantiation } from './instantiation';
import type { ProcessorChain } from './processor-chain';
import type { Resolver } from './resolver';
import { isTimed, timed } from './timing';

export interface CreatorParts {
  readonly owners: Owners;
  readonly status: Status;
  readonly runner: Runner;
  readonly containment: Containment;
  readonly questions: Questions;
  readonly reporter: Reporter;
  readonly registry: Registry;
  readonly beanTypes: BeanTypes;
  readonly scopes: Scopes;
  readonly processors: ProcessorChain;
  readonly resolver: Pick<Resolver, 'request'>;
  readonly instantiation: Instantiation;
  readonly initialization: Initialization;
  readonly destruction: Destruction;
  readonly factoryBeans: FactoryBeans;
}

/** A lookup by running code, as opposed to an injection. */
export interface BeanRequest {
  /** For the constructor, in the place of those that would be injected. */
  readonly args: readonly unknown[] | undefined;
  /** Whose view it came through. */
  readonly owner: string | undefined;
}

/** Gives the bean behind a name as its scope demands, and leads each new one through its life cycle. */
export class Creator {
  /** Is told of each singleton as it is finished. */
  onSingleton: ((creation: Creation) => void) | undefined = undefined;
  parent: Creator | undefined = undefined;

  constructor(private readonly parts: CreatorParts) {}

  existing(target: Target): unknown {
    return target === target.entry ? target.entry.exposed : undefined;
  }

  *obtain(target: Target, request?: BeanRequest): Steps<unknown> {
    const { entry } = target;
    if (this.parent && entry.registry !== this.parts.registry) {
      const result = this.parent.parts.runner.run(this.parent.obtain(target, request));
      return result instanceof Pending ? ((yield result.outcome) as { value: unknown }).value : result;
    }
    this.parts.registry.loans.peek(entry);
    const type = this.parts.beanTypes.of(entry);
    if (type.definition.abstract) throw abstractBean(entry);
    if (type.definition.scopedProxy && target === entry) {
      return (entry.exposed ??= standIn(() => this.atOnce(entry, this.unproxied(target)), type.declared));
    }
    return yield* this.unproxied(target, request);
  }

  private *unproxied(target: Target, request?: BeanRequest): Steps<unknown> {
    const { entry } = target;
    const instance = yield* this.instanceOf(entry, request);
    const { isFactoryBean } = this.parts.beanTypes.of(entry);
    if (isFactoryBean) return target === entry ? yield* this.parts.factoryBeans.productOf(entry, instance) : instance;
    if (target !== entry) throw notAFactory(entry);
    if (entry.given !== undefined) entry.exposed = instance;
    return instance;
  }

  /** The instance itself: for a `FactoryBean`, the factory. */
  *instanceOf(entry: Entry, request?: BeanRequest): Steps<unknown> {
    const { parts } = this;
    for (let isCleared = false; ;) {
      if (entry.instance !== undefined) return entry.instance;
      if ((entry.removed && !entry.isInner) || parts.status.isDestroying) throw noLongerAvailable(entry, parts.status.isDestroying);
      const type = parts.beanTypes.of(entry);
      const { creation } = entry;
      const current = parts.runner.creation;
      if (entry.ledger && !creation && (entry.hasFailed || !entry.ledger.isOpen)) {
        yield* parts.destruction.releaseRemains(entry);
        continue;
      }
      if (!isCleared && type.definition.dependsOn?.length && !(creation && isSingleton(type.definition))) {
        yield* this.makeDependsOn(entry, type.definition.dependsOn);
        isCleared = true;
        continue;
      }
      isCleared = false;
      let instance: unknown;
      if (!isSingleton(type.definition)) {
        if (creation && current?.chain.some((each) => each.entry === entry && !each.isPrelude)) throw circularDependency(entry);
        instance = type.definition.scope === 'prototype' ? yield* this.create(entry, type, request) : this.fromScope(entry, type, request);
      } else if (!creation) {
        instance = yield* this.create(entry, type, request);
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
    const { resolver, runner, beanTypes } = this.parts;
    for (let outer = runner.creation; outer?.isPrelude; outer = outer.parent) if (outer.entry === entry) throw circularDependsOn(entry);
    for (const name of names) {
      const made = resolver.request(InjectionPoint.byName(name).with({ isDependency: true }), entry);
      const prelude = this.begin(entry, isSingleton(beanTypes.of(entry).definition), undefined, true);
      yield* this.within(prelude, this.configured(entry, 'dependsOn', made));
    }
  }

  *waitFor(creation: Creation): Steps {
    const current = this.parts.runner.creation;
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
      throw isOwn ? blame(error, { ...fault, owner: authorOf(entry, field) }) : error;
    }
  }

  /** A shared object is written in the entry's own ledger. Any other ends with the bean that it is made for, or else with its owner. */
  begin(entry: Entry, isShared: boolean, request?: BeanRequest, isPrelude = false): Creation {
    const { owners, runner, questions, registry, processors } = this.parts;
    if (!owners.policy.keepsLedgers) return new Creation(entry, runner.creation, owners.root, isPrelude);
    const within = owners.ledgerOf(entry.owner);
    if (entry.instance === undefined) {
      entry.madeDuring = owners.areDefinitionsFinal ? undefined : registry.revision;
      entry.madeFor = runner.creation && (runner.creation.entry.madeFor ?? runner.creation.entry);
      entry.isEarly = !processors.isComplete;
    }
    if (isShared && !entry.isInner) {
      if (!entry.ledger?.isOpen) entry.ledger = new BeanLedger(entry, within);
      return new Creation(entry, runner.creation, entry.ledger, isPrelude);
    }
    const { scope } = entry.type?.definition ?? entry.definition;
    const isHeldByScope = !!scope && scope !== 'prototype' && scope !== 'singleton';
    if (isHeldByScope && !entry.heldBy && !isPrelude) {
      // What the first instance asks stands for all of them.
      if (!entry.ledger?.isOpen) entry.ledger = new BeanLedger(entry, within);
      entry.ledger.lastQuestion = undefined;
      return new Creation(entry, runner.creation, new BeanLedger(entry, within, entry.ledger));
    }
    const asking = isHeldByScope ? undefined : questions.ledger;
    const holder = asking && request ? owners.ledgerOfCaller(request.owner) : asking;
    return new Creation(entry, runner.creation, new BeanLedger(entry, within, holder), isPrelude);
  }

  /** Makes `creation` the current one around `work`, and gives whatever that throws its dependency path. */
  *within<T>(creation: Creation, work: Steps<T>, canStartOver = false): Steps<T> {
    const { runner, questions, containment, destruction } = this.parts;
    const { entry, parent, ledger } = creation;
    const recorder = ledger === entry.ledger || ledger.alsoWithin === entry.ledger ? entry.ledger : undefined;
    if (!creation.isPrelude) entry.creation ??= creation;
    if (parent) parent.blockedOn = creation;
    runner.creation = creation;
    const outer = runner.enter(ledger);
    if (recorder) questions.startRecording(recorder);
    try {
      const result = yield* work;
      creation.succeed();
      return result;
    } catch (thrown) {
      // A bean may well throw once what it was given has been destroyed. That is no fault, and it is made again.
      if (canStartOver && creation.stale && containment.isActive && !entry.removed) {
        destruction.discard([entry]);
        creation.succeed();
        return undefined as T;
      }
      const error = creationFailure(thrown, entry, () => creation.path, containment.blameFor(thrown, runner.owner));
      destruction.abandon(creation);
      creation.fail(error);
      throw error;
    } finally {
      if (recorder) questions.stopRecording(recorder);
      if (entry.creation === creation) entry.creation = undefined;
      if (parent) parent.blockedOn = undefined;
      runner.creation = parent;
      runner.enter(outer);
    }
  }

  private create(entry: Entry, type: BeanType, request: BeanRequest | undefined): Steps<unknown> {
    const { reporter } = this.parts;
    const creation = this.begin(entry, isSingleton(type.definition), request);
    const work = this.build(creation, type, request);
    return this.within(creation, isTimed(reporter) ? timed(reporter, creation, work) : work, true);
  }

  private *build(creation: Creation, type: BeanType, request: BeanRequest | undefined): Steps<unknown> {
    const { parts } = this;
    const { processors, initialization, destruction } = parts;
    const { entry } = creation;
    const supplied =
      processors.hasInterceptors && type.declared?.kind === 'class' ? yield* this.intercept(entry, type.declared) : undefined;
    if (supplied !== undefined) return this.publish(creation, type, supplied);

    const raw = parts.factoryBeans.takeProbed(entry) ?? (yield* parts.instantiation.instantiate(creation, type, request?.args));
    if (raw === undefined) return void destruction.discard([entry]);
    creation.raw = raw;
    const actual = parts.beanTypes.learn(entry, raw);
    const slots = processors.for(actual, entry);
    let bean = raw !== null && initialization.isNeeded(type, slots) ? yield* initialization.run(creation, type, actual, slots) : raw;
    if (bean === undefined) return void destruction.discard([entry]);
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
    entry.raw = creation.raw;
    if (creation.stale || this.parts.status.isDestroying) return void this.parts.destruction.discard([entry]);
    if (bean !== creation.raw) this.parts.beanTypes.learnWrapper(entry, bean);
    if (!type.isFactoryBean && !type.definition.scopedProxy) entry.exposed = bean;
    this.onSingleton?.(creation);
    return bean;
  }

  /** A processor may supply the bean in place of its constructor. */
  private *intercept(entry: Entry, declared: ClassMetadata): Steps<unknown> {
    const { processors } = this.parts;
    const slots = processors.for(declared, entry);
    for (const slot of slots.filter(({ processor }) => processor.postProcessBeforeInstantiation)) {
      const loading = pendingModuleOf(declared);
      if (loading) yield this.parts.runner.limit(loading, 'Its module');
      const beanClass = declared.loadClass();
      const bean = yield* processors.call(slot, undefined, (processor) =>
        processor.postProcessBeforeInstantiation?.(beanClass, entry.name),
      );
      if (bean === undefined || bean === null) continue;
      processors.noteChange(slot, entry);
      return yield* processors.apply(slots, 'postProcessAfterInitialization', entry, bean);
    }
    return undefined;
  }

  private *earlyReference(creation: Creation): Steps<unknown> {
    const { processors, beanTypes } = this.parts;
    const { entry, raw } = creation;
    if (raw === undefined) throw circularDependency(entry);
    if (creation.earlyReference !== undefined) return creation.earlyReference;
    let reference: unknown = raw;
    for (const slot of processors.for(beanTypes.ofValue(raw), entry).filter(({ processor }) => processor.getEarlyBeanReference)) {
      const before = reference;
      reference = (yield* processors.call(slot, before, (processor) => processor.getEarlyBeanReference?.(before, entry.name))) ?? before;
      if (reference !== before) processors.noteChange(slot, entry);
    }
    return (creation.earlyReference = reference);
  }

  private fromScope(entry: Entry, type: BeanType, request: BeanRequest | undefined): unknown {
    const { scope: name = '' } = type.definition;
    const scope = this.parts.scopes.of(entry, name);
    const instance = this.parts.destruction.scoped.get(entry, scope, () => this.atOnce(entry, this.create(entry, type, request)));
    if (instance !== undefined) return instance;
    throw new ContainerError({
      code: 'no-instance',
      summary: `The scope "${name}" gave nothing for "${entry.name}".`,
      fix: 'return what create() gives from its get().',
    });
  }

  /** A scope's `get` and a proxy's traps cannot wait. */
  private atOnce(entry: Entry, steps: Steps<unknown>): unknown {
    return this.parts.runner.runAtOnce(steps, () => ({
      code: 'async-bean',
      summary: `"${entry.name}" is made asynchronously, which a custom scope or a scoped proxy cannot wait for.`,
      position: entry.position,
      fix: 'make it a singleton, or a prototype that you get with getBeanAsync.',
    }));
  }
}
