import { ContainerError, NoUniqueBeanDefinitionError } from '../base/errors/errors';
import type { ClassMetadata } from '../metadata/class-metadata';
import { formatType, NONE } from '../metadata/types';
import { FactoryItself, type Entry, type Target } from '../definitions/entry';
import type { Asker } from '../lookup/candidates';
import type { Container } from '../context/container';
import type { InjectionPoint } from '../lookup/injection-point';
import type { ObjectProvider } from './interfaces';
import { hiddenByWrapper, missingBean, missingName } from '../lookup/lookup-problems';
import { injectionRank, sortByRank } from '../lookup/ordering';
import type { Steps } from '../owners/runner';
import { standIn } from './stand-in';

/** The beans that answer a point. With `asCollection` they are gathered; without, there is one at most. */
export interface Choice {
  readonly targets: readonly Target[];
  readonly asCollection: boolean;
}

/** Turns injection points into values. */
export class Resolver {
  /** Objects that can be injected and are no beans. */
  readonly resolvables = new Map<ClassMetadata, (owner: string | undefined) => unknown>();

  constructor(private readonly container: Container) {}

  /** The value, if it is one singleton that exists already. Most points are, and they are spared a generator. */
  existing(point: InjectionPoint, asker: Asker, used: Entry[]): unknown {
    const { candidates, typeIndex } = this.container;
    const isPlain = point.shape === 'one' && !point.lazy && point.value === undefined && point.beanName === undefined;
    if (!isPlain || point.type.kind !== 'named' || this.resolvables.has(point.type.declaration)) return undefined;
    typeIndex.update();
    const target = typeIndex.unprobed.size === 0 ? candidates.one(point, asker) : undefined;
    if (!target || target instanceof FactoryItself || target.exposed === undefined) return undefined;
    used.push(target);
    return target.exposed;
  }

  /** Undefined only for an optional point. The beans that it took are added to `used`. */
  *resolve(point: InjectionPoint, asker: Asker, used: Entry[], args?: readonly unknown[]): Steps<unknown> {
    const { creator, isolation, factoryBeans, typeIndex, values } = this.container;
    if (point.value !== undefined) return yield* values.ofPoint(point, asker);
    if (point.shape === 'provider') return this.provider(point.with({ shape: 'one', lazy: false }), asker);
    if (point.lazy) return this.lazily(point, asker);
    const given = this.resolvable(point, asker);
    if (given !== undefined) return given;

    // When another owner's bean fails, that owner is evicted and the point is answered again from what is left.
    for (;;) {
      const { evictions } = isolation;
      try {
        if (point.beanName === undefined && factoryBeans.hasUnprobed()) yield* factoryBeans.probeAll();
        if (typeIndex.untyped.size > 0) yield* this.revealTypes(point, asker);
        const { targets, asCollection } = this.choose(point, asker);
        const beans: unknown[] = [];
        for (const target of targets) {
          if (evictions === isolation.evictions) beans.push(creator.existing(target) ?? (yield creator.obtain(target, args)));
        }
        if (evictions !== isolation.evictions) continue;
        const wanted = point.type.kind === 'named' ? point.type.declaration : undefined;
        for (const { entry } of targets) {
          if (wanted && entry.type?.isHiddenFrom(wanted)) throw hiddenByWrapper(entry, wanted, point);
          used.push(entry);
        }
        return asCollection ? gather(point, targets, beans) : beans[0];
      } catch (error) {
        if (!isolation.survives(error, asker.owner, evictions)) throw error;
      }
    }
  }

  /**
   * Reflection cannot see what an async or interface-typed `@Bean` method makes. Where nothing else answers a point,
   * such beans are made, so that their instances can tell.
   */
  private *revealTypes(point: InjectionPoint, asker: Asker): Steps {
    const { candidates, creator, runner } = this.container;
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
    return this.container.runner.runAtOnce(steps, () => ({
      code: 'async-bean',
      summary:
        `${point.beanName === undefined ? formatType(point.declared) : `"${point.beanName}"`} has to be awaited: ` +
        `it, or a bean that it needs, is made asynchronously.`,
      fix: 'use getBeanAsync, or have it injected.',
    }));
  }

  /** A request from running code. In the host, what a bean looks up as it is made counts as a dependency, which an eviction follows. */
  *request(point: InjectionPoint, asker: Asker, args?: readonly unknown[]): Steps<unknown> {
    const used: Entry[] = [];
    const { creation } = this.container.runner;
    const value = yield* this.resolve(point, asker, used, args);
    if (creation && (point.isDependency || this.container.owners.size > 0)) this.container.link(creation.entry, used);
    return value;
  }

  resolvable(point: InjectionPoint, { owner }: Asker): unknown {
    const { type } = point;
    if (type.kind !== 'named' || point.shape !== 'one' || point.isLookup || point.beanName !== undefined || point.qualifiers.length > 0) {
      return undefined;
    }
    const exact = this.resolvables.get(type.declaration);
    if (exact) return exact(owner);
    // A value that was registered for a class also answers for its own subclass of it.
    for (let above = type.declaration.superclass; above; above = above.declaration.superclass) {
      const value = this.resolvables.get(above.declaration)?.(owner);
      if (value !== undefined && this.container.beanTypes.ofValue(value).isSubtypeOf(type.declaration)) return value;
    }
    return undefined;
  }

  /** Throws if the point is required and nothing answers it. */
  choose(point: InjectionPoint, asker: Asker): Choice {
    const { container } = this;
    const { candidates } = container;
    if (point.beanName !== undefined) {
      const target = container.findByName(point.beanName, asker.owner);
      if (target || (point.optional && !point.fallsBackToType)) return { targets: target ? [target] : NONE, asCollection: false };
      if (!point.fallsBackToType) throw missingName(container, point.beanName, asker, point);
    }
    if (point.isCollection) {
      const targets =
        point.isLookup && point.type.kind === 'named' ? candidates.local(point.type.declaration) : candidates.all(point, asker);
      if (targets.length > 0 || point.isLookup) return { targets, asCollection: true };
    }
    // A collection with no elements may be a bean itself.
    const target = candidates.one(point.isCollection ? point.with({ shape: 'one', type: point.declared, isLookup: false }) : point, asker);
    if (target || point.optional) return { targets: target ? [target] : NONE, asCollection: false };
    // Plugins come and go, so in the host an empty list is never a fault.
    if (point.isCollection && (point.mayBeEmpty || container.owners.size > 0)) return { targets: NONE, asCollection: true };
    throw missingBean(container, point, asker);
  }

  private lazily(point: InjectionPoint, asker: Asker): unknown {
    const eager = point.with({ lazy: false });
    if (point.optional && this.resolvable(eager, asker) === undefined && this.choose(eager, asker).targets.length === 0) return undefined;
    return standIn(() => this.now(eager, asker), this.container.beanTypes.keyOf(point.declared), point.shape === 'array');
  }

  provider<T>(point: InjectionPoint, asker: Asker): ObjectProvider<T> {
    const required = point.with({ optional: false });
    const optional = point.with({ optional: true });
    return {
      getObject: () => this.now(required, asker) as T,
      getObjectAsync: () => this.container.runner.runAsync(this.request(required, asker)) as Promise<T>,
      getIfAvailable: () => this.now(optional, asker) as T | undefined,
      getIfUnique: () => {
        try {
          return this.now(optional, asker) as T | undefined;
        } catch (error) {
          if (error instanceof NoUniqueBeanDefinitionError) return undefined;
          throw error;
        }
      },
      [Symbol.iterator]: () =>
        (
          (this.now(optional.with({ shape: 'array', isLookup: false, declared: { kind: 'array', element: point.type } }), asker) ??
            []) as T[]
        ).values(),
    };
  }
}

function gather({ shape }: InjectionPoint, targets: readonly Target[], beans: unknown[]): unknown {
  const pairs = targets.map((target, index) => [target, beans[index]] as const);
  if (shape === 'map' || shape === 'record') {
    const byName = pairs.map(([{ name }, bean]) => [name, bean] as const);
    return shape === 'map' ? new Map(byName) : Object.fromEntries(byName);
  }
  const sorted = sortByRank(pairs, ([{ entry }]) => injectionRank(entry)).map(([, bean]) => bean);
  return shape === 'set' ? new Set(sorted) : sorted;
}
