import { ContainerError } from '../../base/errors/errors';
import { classRank, sortByRank } from '../../lookup/ordering';
import type { AnnotatedTypeMetadata } from '../../metadata/annotated';
import { Conditional, Profile } from '../../metadata/annotations/components';
import {
  ConditionalOnBean, ConditionalOnMissingBean, ConditionalOnProperty, type ConditionalOnPropertyOptions,
} from '../../metadata/annotations/conditions';
import { ClassMetadata, type MethodMetadata } from '../../metadata/class-metadata';
import { awaited, formatType, withoutNothing } from '../../metadata/types';
import { marksOf } from '../scanning/annotated-definitions';
import type { ReadingParts } from '../scanning/reading-parts';
import { makeHelper } from './helpers';
import type { Condition, ConditionContext } from './interfaces';

export type Phase = 'parse-configuration' | 'register-bean';

/** Why something is left out, and what would bring it in. */
export interface Objection {
  readonly reason: string;
  readonly remedy?: string;
}

export function conditionContext(parts: ReadingParts, owner: string | undefined): ConditionContext {
  const factory = parts.views.factoryOf(owner);
  return {
    registry: factory,
    beanFactory: factory,
    environment: parts.views.environmentOf(owner),
    resourceLoader: parts.views.resourceLoaderOf(owner),
    moduleLoader: parts.views.moduleLoaderOf(owner),
  };
}

export function hasConditions(element: AnnotatedTypeMetadata): boolean {
  return marksOf(element).hasConditions;
}

function profileObjection(parts: ReadingParts, owner: string | undefined, element: AnnotatedTypeMetadata): Objection | undefined {
  const expressions = element.findAll(Profile).flatMap(({ raw }) => raw.value as string[]);
  try {
    if (expressions.length === 0 || parts.views.environmentOf(owner).acceptsProfiles(...expressions)) return undefined;
  } catch (error) {
    throw error instanceof ContainerError ? error.amend({ position: element.getAnnotationPosition(Profile) }) : error;
  }
  const listed = expressions.map((each) => `"${each}"`).join(' or ');
  return expressions.some((each) => /[!&|]/.test(each))
    ? { reason: `the active profiles do not match ${listed}`, remedy: 'change the active profiles' }
    : { reason: `profile ${listed} is off`, remedy: `turn on profile ${listed}` };
}

function propertyObjection(parts: ReadingParts, owner: string | undefined, element: AnnotatedTypeMetadata): Objection | undefined {
  for (const { raw } of element.findAll(ConditionalOnProperty)) {
    const { value: key, havingValue, matchIfMissing } = raw as { value?: unknown } & ConditionalOnPropertyOptions;
    if (typeof key !== 'string' || key === '') {
      const [position, fix] = [element.getAnnotationPosition(ConditionalOnProperty), "write @ConditionalOnProperty('some.key')."];
      throw new ContainerError({ code: 'invalid-configuration', summary: '@ConditionalOnProperty has no key.', position, fix });
    }
    const value = parts.views.environmentOf(owner).getProperty(key)?.trim().toLowerCase();
    const wanted = havingValue === undefined ? undefined : `${havingValue}`;
    if (value === undefined ? matchIfMissing : wanted === undefined ? value !== 'false' : value === wanted.toLowerCase()) continue;
    // The value itself may be a secret.
    const state = value === undefined ? 'is not set' : wanted === undefined ? 'is false' : `is not "${wanted}"`;
    return { reason: `the property "${key}" ${state}`, remedy: `set "${key}" to ${wanted ?? 'true'}` };
  }
  return undefined;
}

export const hasBeanConditions = (element: AnnotatedTypeMetadata): boolean =>
  hasConditions(element) && (element.isAnnotated(ConditionalOnBean) || element.isAnnotated(ConditionalOnMissingBean));

/** Undefined if its conditions let the class or method in. Those on other beans are decided later, by `bean-conditions.ts`. */
export function objectionTo(
  parts: ReadingParts,
  owner: string | undefined,
  element: AnnotatedTypeMetadata,
  phase: Phase,
): Objection | undefined {
  if (!hasConditions(element)) return undefined;
  const profile = profileObjection(parts, owner, element);
  if (profile) return profile;
  // By then the property sources of all configuration classes have been added.
  const property = phase === 'register-bean' ? propertyObjection(parts, owner, element) : undefined;
  if (property) return property;
  if (hasBeanConditions(element)) parts.skipped.noteUndecided(owner);
  const types = element.findAll(Conditional).flatMap(({ raw }) => (raw.value as ClassMetadata[]).map((each) => parts.classes.of(each)));
  for (const type of sortByRank(types, classRank)) {
    const condition = makeHelper<Condition>(parts, owner, type, 'matches');
    if ((condition.getConfigurationPhase?.() ?? phase) !== phase) continue;
    const verdict: unknown = condition.matches(conditionContext(parts, owner), element);
    if (verdict instanceof Promise) {
      throw new ContainerError({
        code: 'invalid-configuration',
        summary: `The condition ${type.className} returned a promise.`,
        position: type.position,
        fix: 'return a boolean.',
      });
    }
    if (!verdict) return { reason: `its condition ${type.className} did not match` };
  }
  return undefined;
}

/** Remembers a bean that is left out, for tools and for errors about its absence. */
export function noteSkipped(
  parts: ReadingParts,
  owner: string | undefined,
  shortName: string,
  element: ClassMetadata | MethodMetadata,
  { reason, remedy }: Objection,
): void {
  const name = parts.registry.names.qualify(shortName, owner);
  const returned = element instanceof ClassMetadata ? undefined : withoutNothing(awaited(element.returnType));
  const provides = returned ? parts.beanTypes.keyOf(returned) : (element as ClassMetadata);
  const type = returned ? formatType(returned) : (element as ClassMetadata).className;
  parts.skipped.note(element, { name, owner, type, position: element.position, reason, remedy, provides });
}
