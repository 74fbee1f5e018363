import { ContainerError } from '../base/errors/errors';
import { didYouMean } from '../base/errors/near-matches';
import type { ClassMetadata, ParameterMetadata } from '../metadata/class-metadata';
import { classChain, seenFrom } from '../metadata/generics';
import { named, NONE, UNKNOWN } from '../metadata/types';
import { NamedArgument, type BeanDefinition } from '../definitions/bean-definition';
import { classOf } from '../definitions/definitions';
import type { Entry } from '../definitions/entry';
import type { BeanType } from '../lookup/bean-type';
import { blame } from '../owners/blame';
import type { Container } from '../context/container';
import type { Creation } from './creation';
import { InjectionPoint, pointFor } from '../lookup/injection-point';
import { isPromise, type Steps } from '../owners/runner';

/** An argument that the definition gives. The point, if there is one, has the parameter's type. */
export class GivenArgument {
  constructor(readonly value: unknown, readonly point: InjectionPoint | undefined) {}
}

/** The methods that stand in for `@Bean` methods on a configuration instance, each with the method that it hides. */
export const hiddenMethods = new WeakMap<object, Function>();

export function noSuchMethod(entry: Entry, holder: unknown, field: keyof BeanDefinition, name: string): ContainerError {
  const { container } = entry;
  const known =
    typeof holder === 'function'
      ? Object.getOwnPropertyNames(holder)
      : classChain(container.beanTypes.ofValue(holder)).flatMap((type) => type.methodNames);
  return blame(new ContainerError({
    code: 'invalid-definition',
    summary: `Its ${field} is "${name}", and there is no such method.${didYouMean(name, known)}`,
    fix: `add the method, or correct ${field}.`,
  }), { owner: container.registry.journal.authorOf(entry, field) });
}

/** Gathers a bean's arguments, and calls its constructor, factory method or supplier. */
export class Instantiation {
  constructor(private readonly container: Container) {}

  /** What goes into each parameter. */
  argumentsOf({ definition, declared, factory }: BeanType): (InjectionPoint | GivenArgument)[] {
    if (definition.supplier) return [];
    let declaringClass: ClassMetadata | undefined = definition.factoryMethod ? undefined : declared;
    let parameters: readonly ParameterMetadata[] | undefined = factory?.method.parameters;
    while (declaringClass && !(parameters = declaringClass.constructorParameters)) declaringClass = declaringClass.superclass?.declaration;
    const points = (parameters ?? NONE).map((parameter, index) => {
      const type =
        declared && declaringClass && declaringClass !== declared
          ? seenFrom(named(declared), declaringClass, parameter.type)
          : parameter.type;
      const point = pointFor(parameter, type, this.container.types);
      point.index = index;
      point.mayBeEmpty = true;
      return point;
    });
    return definition.constructorArgs?.length ? withGiven(points, definition.constructorArgs) : points;
  }

  /** Undefined if the creation went stale before anything was made. */
  *instantiate(creation: Creation, type: BeanType, explicit: readonly unknown[] | undefined): Steps<unknown> {
    const { container } = this;
    const { resolver, runner } = container;
    const { entry } = creation;
    const { definition } = type;
    const used: Entry[] = [];
    const holder =
      definition.factoryBeanName === undefined || definition.supplier
        ? undefined
        : yield* container.creator.configured(
            entry,
            'factoryBeanName',
            resolver.resolve(InjectionPoint.byName(definition.factoryBeanName), entry, used),
          );

    const { evictions } = container.isolation;
    const args: unknown[] = explicit ? [...explicit] : [];
    for (const argument of explicit ? NONE : this.argumentsOf(type)) {
      if (argument instanceof InjectionPoint) {
        args.push(resolver.existing(argument, entry, used) ?? (yield* resolver.resolve(argument, entry, used)));
      } else {
        const steps = container.values.resolve(argument.value, argument.point?.declared ?? UNKNOWN, entry, used);
        args.push(yield* container.creator.configured(entry, 'constructorArgs', steps));
      }
    }
    if (evictions !== container.isolation.evictions) creation.stale = true;
    if (creation.stale) return undefined;
    container.link(entry, used);

    // Whoever put another class or supplier in the definition answers for it.
    if (entry.operations) runner.enter(container.registry.journal.authorOf(entry, 'beanClass', 'metadata', 'supplier', 'factoryMethod'));
    let instance = this.call(creation, definition, holder, args);
    const isConstructed = !definition.supplier && !definition.factoryMethod;
    if (!isConstructed && isPromise(instance)) instance = yield runner.limit(instance, 'Its factory');
    if (instance !== undefined) return instance;
    throw new ContainerError({
      code: 'no-instance',
      summary: 'Its factory returned nothing.',
      fix: 'return the bean, or leave it out with @Conditional.',
    });
  }

  private call(creation: Creation, definition: BeanDefinition, holder: unknown, args: unknown[]): unknown {
    const { supplier, factoryMethod } = definition;
    const { asyncCallers } = this.container.runner;
    if (supplier) return asyncCallers.call(creation, supplier, undefined, NONE);
    const given = classOf(definition);
    const target = holder ?? (typeof given === 'function' ? given : given?.loadClass());
    if (!target) {
      throw new ContainerError({
        code: 'invalid-definition',
        summary: 'Neither it nor a parent definition has a class.',
        fix: 'give it a beanClass.',
      });
    }
    if (!factoryMethod) return new (target as new (...args: unknown[]) => unknown)(...args);
    const method: unknown = (target as Record<string, unknown>)[factoryMethod];
    if (typeof method !== 'function') throw noSuchMethod(creation.entry, target, 'factoryMethod', factoryMethod);
    return asyncCallers.call(creation, hiddenMethods.get(method) ?? method, target, args);
  }
}

/** Named arguments take their places first. One given by position moves on to the next free place if its own is taken. */
function withGiven(points: readonly InjectionPoint[], given: readonly unknown[]): (InjectionPoint | GivenArgument)[] {
  const result: (InjectionPoint | GivenArgument)[] = [...points];
  for (const { name, value } of given.filter((each) => each instanceof NamedArgument)) {
    const index = points.findIndex((point) => point.name === name);
    if (index < 0) {
      throw new ContainerError({
        code: 'invalid-definition',
        summary: `It has no parameter named "${name}".${didYouMean(name, points.flatMap((point) => point.name ?? []))}`,
        fix: 'correct the name, or give the argument by its index.',
      });
    }
    result[index] = new GivenArgument(value, points[index]);
  }
  given.forEach((value, position) => {
    if (value instanceof NamedArgument) return;
    let index = position;
    while (result[index] instanceof GivenArgument) index++;
    result[index] = new GivenArgument(value, points[index]);
  });
  return Array.from(result, (argument) => argument ?? new GivenArgument(undefined, undefined));
}
