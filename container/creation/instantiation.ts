import { ContainerError } from '../base/errors/errors';
import { didYouMean } from '../base/errors/near-matches';
import { isPromise, type Steps } from '../base/steps';
import type { BeanDefinition } from '../definitions/bean-definition';
import { classOf } from '../definitions/definitions';
import type { Entry } from '../definitions/entry';
import { authorOf } from '../definitions/history';
import { argumentsOf } from '../lookup/arguments';
import type { BeanType, BeanTypes } from '../lookup/bean-type';
import { addArgument, InjectionPoint } from '../lookup/injection-point';
import type { ClassMetadata } from '../metadata/class-metadata';
import type { Classes } from '../metadata/classes';
import { classChain } from '../metadata/generics';
import { pendingModuleOf } from '../metadata/module-pending';
import { NONE, UNKNOWN } from '../metadata/types';
import { blame } from '../owners/blame';
import { Ledger } from '../owners/ledger';
import type { Owners } from '../owners/owners';
import type { Runner } from '../owners/runner';
import type { Creation } from './creation';
import type { Creator } from './creator';
import { link } from './dependencies';
import type { Resolver } from './resolver';
import type { Values } from './values';

/** The methods that stand in for `@Bean` methods on a configuration instance, each with the method that it hides. */
export const hiddenMethods = new WeakMap<object, Function>();

/** `holder` is the class for a static method, and else the metadata of the instance. */
export function noSuchMethod(entry: Entry, holder: Function | ClassMetadata, field: keyof BeanDefinition, name: string): ContainerError {
  const known = typeof holder === 'function' ? Object.getOwnPropertyNames(holder) : classChain(holder).flatMap((type) => type.methodNames);
  return blame(new ContainerError({
    code: 'invalid-definition',
    summary: `Its ${field} is "${name}", and there is no such method.${didYouMean(name, known)}`,
    fix: `add the method, or correct ${field}.`,
  }), { owner: authorOf(entry, field) });
}

export interface InstantiationParts {
  readonly owners: Owners;
  readonly runner: Runner;
  readonly classes: Classes;
  readonly beanTypes: BeanTypes;
  readonly resolver: Pick<Resolver, 'existing' | 'resolve'>;
  readonly values: Pick<Values, 'resolve'>;
  readonly creator: Pick<Creator, 'configured'>;
}

/** Gathers a bean's arguments, and calls its constructor, factory method or supplier. */
export class Instantiation {
  constructor(private readonly parts: InstantiationParts) {}

  /** Undefined if the creation went stale before anything was made. */
  *instantiate(creation: Creation, type: BeanType, explicit: readonly unknown[] | undefined): Steps<unknown> {
    const { parts } = this;
    const { resolver, runner } = parts;
    const { entry } = creation;
    const { definition } = type;
    const used: Entry[] = [];
    const holder =
      definition.factoryBeanName === undefined || definition.supplier
        ? undefined
        : yield* parts.creator.configured(
            entry,
            'factoryBeanName',
            resolver.resolve(InjectionPoint.byName(definition.factoryBeanName), entry, used),
          );

    const args: unknown[] = explicit ? [...explicit] : [];
    for (const argument of explicit ? NONE : argumentsOf(type, parts.classes.reader)) {
      if (argument instanceof InjectionPoint) {
        addArgument(args, argument, resolver.existing(argument, entry, used) ?? (yield* resolver.resolve(argument, entry, used)));
      } else {
        const steps = parts.values.resolve(argument.value, argument.point?.declared ?? UNKNOWN, entry, used);
        args.push(yield* parts.creator.configured(entry, 'constructorArgs', steps));
      }
    }
    link(entry, used);
    if (creation.stale) return undefined;

    // Whoever put another class or supplier in the definition answers for it.
    const isEdited = entry.operations !== undefined || entry.registrar !== entry.owner;
    const author = isEdited ? authorOf(entry, 'beanClass', 'metadata', 'supplier', 'factoryMethod') : entry.owner;
    if (author !== entry.owner) runner.enter(new Ledger(author, parts.owners.ledgerOf(author), creation.ledger));
    const loading = holder || definition.supplier ? undefined : pendingModuleOf(classOf(definition));
    if (loading) yield runner.limit(loading, 'Its module');
    if (creation.stale) return undefined;
    let instance = this.call(creation, definition, holder, args);
    const isConstructed = !definition.supplier && !definition.factoryMethod;
    if (!isConstructed && isPromise(instance)) instance = yield runner.limit(instance, 'Its factory');
    if (instance !== undefined || creation.stale) return instance;
    throw new ContainerError({
      code: 'no-instance',
      summary: 'Its factory returned nothing.',
      fix: 'return the bean, or leave it out with @Conditional.',
    });
  }

  private call(creation: Creation, definition: BeanDefinition, holder: unknown, args: unknown[]): unknown {
    const { supplier, factoryMethod } = definition;
    const { asyncCallers } = this.parts.runner;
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
    if (typeof method !== 'function') {
      const lacking = typeof target === 'function' ? target : this.parts.beanTypes.ofValue(target);
      throw noSuchMethod(creation.entry, lacking, 'factoryMethod', factoryMethod);
    }
    return asyncCallers.call(creation, hiddenMethods.get(method) ?? method, target, args);
  }
}
