import { ContainerError } from '../../base/errors/errors';
import type { BeanDefinition, BeanDefinitionRegistry } from '../../definitions/bean-definition';
import { validateDefinition } from '../../definitions/definitions';
import type { Entry } from '../../definitions/entry';
import { Fallback, Lazy, Primary } from '../../metadata/annotations/components';
import type { AnnotationKey } from '../../metadata/annotations/define';
import type { ClassMetadata } from '../../metadata/class-metadata';
import type { Class } from '../../metadata/types';
import { noteSkipped } from '../configuration/conditions';
import { firstObjectionTo } from '../configuration/configuration-class';
import { applyAnnotations, defaultBeanName } from './annotated-definitions';
import type { BeanNameGenerator, ScopeMetadataResolver } from './interfaces';
import type { ReadingParts } from './reading-parts';
import { applyScope, viewOf } from './scanner';

/** What `registerBean` may be told beside the class. */
export interface BeanRegistration<T> {
  name?: string;
  /** Makes the instance instead of the constructor. */
  supplier?: () => T | Promise<T>;
  /** Each may change the definition before it is registered. */
  customizers?: readonly ((definition: BeanDefinition) => void)[];
  /** Labels and qualifier annotations. `Primary` and `Lazy` count too, as in Spring. */
  qualifiers?: readonly (string | AnnotationKey)[];
}

/** Spring's positional forms: an optional name, the class, then a supplier (no parameter) and customizers (one). */
export type RegisterBeanArguments<T> =
  | [type: Class<T>, options?: BeanRegistration<T>]
  | [name: string, type: Class<T>, options?: BeanRegistration<T>]
  | [type: Class<T>, supplier: (() => T | Promise<T>) | undefined, ...customizers: ((definition: BeanDefinition) => void)[]]
  | [name: string, type: Class<T>, supplier: (() => T | Promise<T>) | undefined, ...customizers: ((definition: BeanDefinition) => void)[]];

function readArguments(args: readonly unknown[]): [Class, BeanRegistration<unknown>] {
  const [name, type, ...rest] = typeof args[0] === 'string' ? args : [undefined, ...args];
  const functions = rest.filter((each) => typeof each === 'function') as (() => unknown)[];
  const supplier = typeof rest[0] === 'function' && rest[0].length === 0 ? functions.shift() : undefined;
  const options = rest.find((each) => typeof each === 'object') as BeanRegistration<unknown> | undefined;
  return [type as Class, { supplier, customizers: functions, ...options, name: (name as string | undefined) ?? options?.name }];
}

/** Registers classes by their annotations. They need no stereotype. */
export class AnnotatedBeanDefinitionReader {
  private readonly parts: ReadingParts;
  private readonly owner: string | undefined;

  constructor(
    private readonly registry: BeanDefinitionRegistry,
    private readonly options: { nameGenerator?: BeanNameGenerator; scopeResolver?: ScopeMetadataResolver } = {},
  ) {
    ({ parts: this.parts, owner: this.owner } = viewOf(registry));
  }

  register(...classes: Class[]): void {
    for (const type of classes) this.add(type, undefined);
  }

  registerBean<T>(...args: RegisterBeanArguments<T>): void {
    this.add(...readArguments(args));
  }

  private add(beanClass: Class, given: BeanRegistration<unknown> | undefined): void {
    const { parts, owner, options } = this;
    if (typeof beanClass !== 'function') {
      throw new ContainerError({
        code: 'invalid-definition',
        summary: `Only a class can be registered, and this is ${beanClass === null ? 'null' : typeof beanClass}.`,
        fix: 'pass the class itself. An import is undefined while the files that import each other are still loading.',
      });
    }
    const type = parts.classes.of(beanClass);
    const objection = firstObjectionTo(parts, owner, type);
    if (objection) return noteSkipped(parts, owner, given?.name ?? defaultBeanName(type), type, objection);

    const definition: BeanDefinition = { beanClass, scope: undefined, lazyInit: undefined, primary: undefined };
    applyAnnotations(definition, type, { lazyInit: parts.owners.isLazy(owner) });
    applyScope(definition, options.scopeResolver);
    const name = given?.name ?? options.nameGenerator?.generateBeanName(definition, this.registry) ?? defaultBeanName(type);
    if (given) {
      customize(definition, given);
      validateDefinition(name, definition);
    } else {
      const { registry } = parts;
      const entry = registry.registerIfNew(name, definition, owner, registry.processor);
      if (!entry || entry.definition === definition) return;
      this.warnOfNamesake(entry, type);
    }
    parts.registry.register(name, definition, owner);
  }

  /** Spring lets the later one win. Two files may well have a class of one name here, so that is not left unsaid. */
  private warnOfNamesake(existing: Entry, type: ClassMetadata): void {
    const { parts, owner } = this;
    if (!parts.registry.allowOverriding || parts.registry.sourceOf(existing.definition) === type) return;
    parts.reporter.warn(owner, {
      code: 'bean-overridden',
      summary: `The bean "${existing.name}" is overridden by another class that gets the same name.`,
      position: type.position,
      fix: "give one of them a name of its own, as in @Component('otherName').",
    });
  }
}

function customize(definition: BeanDefinition, { supplier, qualifiers = [], customizers = [] }: BeanRegistration<unknown>): void {
  if (supplier) definition.supplier = supplier;
  for (const qualifier of qualifiers) {
    if (qualifier === Primary) definition.primary = true;
    else if (qualifier === Fallback) definition.fallback = true;
    else if (qualifier === Lazy) definition.lazyInit = true;
    else (definition.qualifiers ??= []).push(typeof qualifier === 'string' ? qualifier : qualifier.annotationName);
  }
  for (const customizer of customizers) customizer(definition);
}
