import { ContainerError } from '../base/errors/errors';
import type { Steps } from '../base/steps';
import type { Entry, Target } from '../definitions/entry';
import type { BeanTypes } from '../lookup/bean-type';
import type { Asker, Candidates } from '../lookup/candidates';
import type { Choice, Choices } from '../lookup/choices';
import type { InjectionPoint } from '../lookup/injection-point';
import { argumentsRefused, hiddenByWrapper, nullBean } from '../lookup/lookup-problems';
import { sortByRank, type BeanRanks } from '../lookup/ordering';
import { PointQuestion, type PointAnswer } from '../lookup/point-question';
import { standIn } from '../lookup/stand-in';
import type { TypeIndex } from '../lookup/type-index';
import { formatType, type TypeRef } from '../metadata/types';
import type { Containment } from '../owners/containment';
import type { Owners } from '../owners/owners';
import type { Question } from '../owners/question';
import type { Questions } from '../owners/questions';
import type { Reporter } from '../owners/reporter';
import type { Runner } from '../owners/runner';
import type { BeanRequest, Creator } from './creator';
import { link } from './dependencies';
import type { FactoryBeans } from './factory-beans';
import type { ObjectProvider } from './interfaces';
import { providerFor } from './provider';
import type { Values } from './values';

export interface ResolverParts {
  readonly owners: Owners;
  readonly runner: Runner;
  readonly containment: Containment;
  readonly questions: Questions;
  readonly reporter: Reporter;
  readonly beanTypes: BeanTypes;
  readonly typeIndex: TypeIndex;
  readonly candidates: Candidates;
  readonly choices: Choices;
  readonly ranks: BeanRanks;
  readonly values: Pick<Values, 'ofPoint'>;
  readonly creator: Pick<Creator, 'existing' | 'instanceOf' | 'obtain'>;
  readonly factoryBeans: Pick<FactoryBeans, 'probeAll'>;
}

/** Turns injection points into values. */
export class Resolver {
  constructor(private readonly parts: ResolverParts) {}

  /** The value, if it is one singleton that exists already. Most points are, and they are spared a generator. */
  existing(point: InjectionPoint, asker: Asker, used: Entry[]): unknown {
    const { candidates, choices, typeIndex } = this.parts;
    const isPlain = point.shape === 'one' && !point.lazy && point.value === undefined && point.beanName === undefined;
    if (!isPlain || point.type.kind !== 'named' || choices.suppliers.value.has(point.type.declaration)) return undefined;
    const target = typeIndex.hasUnprobed ? undefined : candidates.sole(point);
    if (!target || target.exposed === undefined) return undefined;
    this.record(point, asker, target);
    used.push(target);
    return target.exposed;
  }

  /** Undefined only for an optional point. The beans that it took are added to `used`. */
  *resolve(point: InjectionPoint, asker: Asker, used: Entry[], request?: BeanRequest): Steps<unknown> {
    const { choices, creator, containment, factoryBeans, typeIndex, values, ranks } = this.parts;
    if (point.value !== undefined) return yield* values.ofPoint(point, asker);
    if (point.shape === 'provider') return this.provider(point.with({ shape: 'one', lazy: false }), asker);
    if (point.lazy) return this.lazily(point, asker);

    // An owner may leave while the beans are being made. The point is then answered again from what is left.
    for (let met: Set<string | undefined> | undefined; ;) {
      const supplier = choices.supplierFor(point, asker);
      if (supplier) {
        this.record(point, asker, supplier);
        return supplier(asker.owner);
      }
      let question: Question | undefined;
      try {
        if (point.beanName === undefined && typeIndex.hasUnprobed) yield* factoryBeans.probeAll();
        if (typeIndex.untyped.size > 0) yield* this.revealTypes(point, asker);
        const { targets, asCollection } = this.choose(point, asker);
        question = this.record(point, asker, targets.length === 1 && targets[0] === targets[0].entry ? targets[0].entry : targets);
        if (question) question.state = 'pending';
        const beans: unknown[] = [];
        for (const target of targets) {
          if (!isWithdrawn(question)) beans.push(creator.existing(target) ?? (yield creator.obtain(target, request)));
        }
        if (isWithdrawn(question)) continue;
        const wanted = point.type.kind === 'named' ? point.type.declaration : undefined;
        for (const { entry } of targets) {
          if (wanted && entry.type?.isHiddenFrom(wanted)) throw hiddenByWrapper(entry, wanted, point);
          used.push(entry);
        }
        if (asCollection) return gather(point, targets, beans, ranks);
        return beans[0] === null && !point.isLookup ? this.forNull(point, targets[0], asker) : beans[0];
      } catch (error) {
        if (!containment.survives(error, asker.owner, (met ??= new Set()))) throw error;
      } finally {
        if (question?.state === 'pending') question.state = 'answered';
      }
    }
  }

  /** A factory that gave null has made no bean. Only a point that may be left empty, or whose type allows null, can take that. */
  private forNull(point: InjectionPoint, target: Target, asker: Asker): null | undefined {
    const { type } = (point.source ?? {}) as { type?: TypeRef };
    if (type?.kind === 'unknown' || (type?.kind === 'union' && type.members.some(({ kind }) => kind === 'null'))) return null;
    if (point.optional) return undefined;
    const problem = nullBean(target, point);
    if (!this.parts.owners.policy.injectsNull) throw new ContainerError(problem);
    this.parts.reporter.warn(asker.owner, problem);
    return null;
  }

  /** A point that has no answer has been asked too, and may get one later. */
  private choose(point: InjectionPoint, asker: Asker): Choice {
    try {
      return this.parts.choices.choose(point, asker);
    } catch (error) {
      this.record(point, asker, undefined);
      throw error;
    }
  }

  private record(point: InjectionPoint, asker: Asker, answer: PointAnswer): Question | undefined {
    const { choices, questions } = this.parts;
    const { ledger } = questions;
    if (!ledger) return undefined;
    const question = new PointQuestion(choices, point, asker, answer);
    questions.record(question, ledger);
    return question;
  }

  /**
   * Reflection cannot see what an async or interface-typed `@Bean` method makes. Where nothing else answers a point,
   * such beans are made, so that their instances can tell.
   */
  private *revealTypes(point: InjectionPoint, asker: Asker): Steps {
    const { candidates, creator, runner } = this.parts;
    for (const entry of candidates.untyped(point, asker)) {
      if (candidates.all(point, asker).length > 0) return;
      if (entry.removed || (entry.creation && runner.creation?.wouldDeadlock(entry.creation))) continue;
      try {
        yield creator.instanceOf(entry);
      } catch (error) {
        if (point.qualifiers.length > 0 || !(error instanceof ContainerError && error.code === 'circular-dependency')) throw error;
      }
    }
  }

  /** Resolves outside any steps, as `getBean` does. */
  now(point: InjectionPoint, asker: Asker, args?: readonly unknown[]): unknown {
    return this.atOnce(point, this.request(point, asker, args));
  }

  /** The result of steps that must not meet a promise. */
  atOnce(point: InjectionPoint, steps: Steps<unknown>): unknown {
    return this.parts.runner.runAtOnce(steps, () => ({
      code: 'async-bean',
      summary:
        `${point.beanName === undefined ? formatType(point.declared) : `"${point.beanName}"`} has to be awaited: ` +
        `it, or a bean that it needs, is made asynchronously.`,
      fix: 'use getBeanAsync, or have it injected.',
    }));
  }

  /** A request from running code. */
  *request(point: InjectionPoint, asker: Asker, args?: readonly unknown[]): Steps<unknown> {
    const used: Entry[] = [];
    const { creation, supervisor } = this.parts.runner;
    const value = yield* this.resolve(point, asker, used, { args, owner: asker.owner });
    if (creation && (point.isDependency || this.parts.owners.policy.lookupsAreDependencies)) link(creation.entry, used);
    else if (supervisor) for (const { ledger } of used) if (ledger) supervisor.lookedUp(ledger);
    return value;
  }

  /** The same with arguments, which would be lost on any bean that is not made for this one request. */
  *requestWith(point: InjectionPoint, asker: Asker, args: readonly unknown[]): Steps<unknown> {
    const { typeIndex, factoryBeans, beanTypes } = this.parts;
    if (point.beanName === undefined && typeIndex.hasUnprobed) yield* factoryBeans.probeAll();
    for (const target of this.choose(point, asker).targets) {
      const { definition, isFactoryBean } = beanTypes.of(target.entry);
      const reason = isFactoryBean && target === target.entry ? 'is made by a FactoryBean'
        : definition.scope !== 'prototype' || definition.scopedProxy ? 'is no plain prototype'
        : definition.supplier && 'is made by a supplier';
      if (!reason) continue;
      // A wrapper hands on `undefined` for what its own caller left out, and nothing is lost with that.
      if (args.length === 1 && args[0] === undefined) return yield* this.request(point, asker);
      throw argumentsRefused(target, reason);
    }
    return yield* this.request(point, asker, args);
  }

  private lazily(point: InjectionPoint, asker: Asker): unknown {
    const eager = point.with({ lazy: false });
    const { choices, questions } = this.parts;
    const isAbsent = (): boolean => !choices.supplierFor(eager, asker) && choices.choose(eager, asker).targets.length === 0;
    if (point.optional && questions.ask(isAbsent)) return undefined;
    return standIn(() => this.now(eager, asker), this.parts.beanTypes.keyOf(point.declared), point.shape === 'array');
  }

  provider<T>(point: InjectionPoint, asker: Asker): ObjectProvider<T> {
    return providerFor(this, this.parts, point, asker);
  }
}

const isWithdrawn = (question: Question | undefined): boolean => question?.state === 'withdrawn';

function gather({ shape }: InjectionPoint, targets: readonly Target[], beans: unknown[], ranks: BeanRanks): unknown {
  const pairs = targets.map((target, index) => [target, beans[index]] as const).filter(([, bean]) => bean !== null);
  if (shape === 'map' || shape === 'record') {
    const byName = pairs.map(([{ name }, bean]) => [name, bean] as const);
    return shape === 'map' ? new Map(byName) : Object.fromEntries(byName);
  }
  const sorted = sortByRank(pairs, ([{ entry }]) => ranks.inList(entry)).map(([, bean]) => bean);
  return shape === 'set' ? new Set(sorted) : sorted;
}
