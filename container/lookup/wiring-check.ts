import { ContainerError } from '../base/errors/errors';
import type { PathStep, Problem } from '../base/errors/problem';
import { NONE } from '../metadata/types';
import { injectedMembers } from './injected-members';
import { BeanReference, NamedArgument } from '../definitions/bean-definition';
import { isSingleton } from '../definitions/definitions';
import type { Entry } from '../definitions/entry';
import { blame } from '../owners/blame';
import type { Container } from '../context/container';
import { onPath, unknownScope } from '../creation/creation-problems';
import { InjectionPoint } from './injection-point';
import { circularDependency } from './lookup-problems';
import { placeholdersIn } from '../creation/values';

/** What a bean would be given, and what stands in the way. */
export interface Wiring {
  readonly dependencies: Entry[];
  /** Those that must exist before it does, so that a cycle of them cannot be resolved. */
  readonly prerequisites: Entry[];
  readonly errors: ContainerError[];
}

const WIRING_CODES = new Set(['missing-bean', 'ambiguous-bean', 'circular-dependency', 'unknown-type', 'unknown-scope']);
const MOST_RELATED = 20;

const referencesIn = (value: unknown): InjectionPoint[] => placeholdersIn(value instanceof NamedArgument ? value.value : value)
  .flatMap((each) => (each instanceof BeanReference ? InjectionPoint.byName(each.beanName) : []));

const stepOf = ({ name, position }: Entry): PathStep => ({ name, position });

function toldFromPath(error: ContainerError, entry: Entry, path: PathStep[]): ContainerError {
  return blame(
    new ContainerError(onPath(error.problem, path, entry), { cause: error }),
    entry.container.isolation.blameFor(error, entry.owner),
  );
}

/** Answers a bean's injection points as creating it would, and makes nothing. */
export function wiringOf(entry: Entry): Wiring {
  const { container } = entry;
  const { resolver, beanTypes } = container;
  const wiring: Wiring = { dependencies: [], prerequisites: [], errors: [] };
  const attempt = (work: () => void): void => {
    try {
      work();
    } catch (thrown) {
      const error = container.isolation.explain(thrown, entry.owner, {
        code: 'bean-creation-failed',
        summary: 'Reading it threw',
        position: entry.position,
      });
      wiring.errors.push(toldFromPath(error, entry, [stepOf(entry)]));
    }
  };
  const check = (point: InjectionPoint, isPrerequisite: boolean): void => attempt(() => {
    if (point.value !== undefined) {
      // An expression would make the beans that it names.
      const hasExpression = container.environmentOf(entry.owner).resolvePlaceholders(point.value).includes('#{');
      if (!hasExpression) container.runner.run(container.values.ofPoint(point, entry));
    } else if (point.shape !== 'provider' && resolver.resolvable(point, entry) === undefined) {
      const isUndecided = container.candidates.untyped(point, entry).length > 0;
      for (const { entry: target } of resolver.choose(isUndecided ? point.with({ optional: true }) : point, entry).targets) {
        wiring.dependencies.push(target);
        if (isPrerequisite && !point.lazy && !target.definition.scopedProxy) wiring.prerequisites.push(target);
      }
    }
  });

  attempt(() => {
    const type = beanTypes.of(entry);
    const { definition, declared } = type;
    const { scope = '', dependsOn = NONE, factoryBeanName } = definition;
    if (definition.abstract || entry.manual) return;
    if (!isSingleton(definition) && scope !== 'prototype' && !container.scopes.has(scope)) throw unknownScope(entry, scope);
    for (const name of factoryBeanName === undefined ? dependsOn : [...dependsOn, factoryBeanName]) {
      check(InjectionPoint.byName(name), true);
    }
    for (const argument of container.instantiation.argumentsOf(type)) {
      for (const point of argument instanceof InjectionPoint ? [argument] : referencesIn(argument.value)) check(point, true);
    }
    const members = declared ? injectedMembers(declared, container.types).flatMap(({ points }) => points) : NONE;
    for (const point of [...members, ...referencesIn(definition.propertyValues)]) check(point, !isSingleton(definition));
  });
  return wiring;
}

/** The wiring faults of those among `entries` that have not been made, each cycle once. */
export function findWiringErrors(entries: Iterable<Entry>): ContainerError[] {
  const errors: ContainerError[] = [];
  const prerequisites = new Map<Entry, Entry[]>();
  for (const entry of entries) {
    if (entry.removed || entry.instance !== undefined) continue;
    const wiring = wiringOf(entry);
    errors.push(...wiring.errors);
    prerequisites.set(entry, wiring.prerequisites);
  }
  const path = new Set<Entry>();
  const done = new Set<Entry>();
  const stack = [{ entry: undefined as Entry | undefined, rest: prerequisites.keys() as Iterator<Entry, undefined> }];
  while (stack.length > 0) {
    const { entry, rest } = stack[stack.length - 1];
    const next = rest.next().value;
    if (!next) {
      stack.pop();
      if (entry && path.delete(entry)) done.add(entry);
    } else if (entry && path.has(next)) {
      const steps = [...path];
      errors.push(toldFromPath(circularDependency(next), entry, steps.slice(steps.indexOf(next)).map(stepOf)));
    } else if (!done.has(next)) {
      path.add(next);
      stack.push({ entry: next, rest: (prerequisites.get(next) ?? []).values() });
    }
  }
  return errors;
}

/** Adds the other wiring faults among `entries` to one that stopped a start, so that five mistakes cost one restart. */
export function withRelatedProblems(container: Container, problem: Problem, entries: Iterable<Entry>): Problem {
  if (!WIRING_CODES.has(problem.code) || problem.related || container.factoryBeans.hasUnprobed()) return problem;
  const isCycle = ({ code }: Problem): boolean => code === 'circular-dependency';
  const members = new Set(problem.path?.map(({ name }) => name));
  const isSame = (other: Problem): boolean =>
    other.summary === problem.summary || (isCycle(other) && isCycle(problem) && members.has(other.path?.[0].name ?? ''));
  const related = findWiringErrors(entries).map((error) => error.problem).filter((other) => !isSame(other)).slice(0, MOST_RELATED);
  return related.length > 0 ? { ...problem, related } : problem;
}
