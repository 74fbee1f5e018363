import { ContainerError } from '../base/errors/errors';
import type { PathStep, Problem } from '../base/errors/problem';
import { BeanReference, NamedArgument } from '../definitions/bean-definition';
import { isSingleton } from '../definitions/definitions';
import type { Entry, Target } from '../definitions/entry';
import { placeholdersIn } from '../definitions/placeholders';
import type { Classes } from '../metadata/classes';
import { NONE } from '../metadata/types';
import { blame } from '../owners/blame';
import type { Containment } from '../owners/containment';
import { argumentsOf } from './arguments';
import type { BeanType, BeanTypes } from './bean-type';
import type { Candidates } from './candidates';
import type { Choices } from './choices';
import { injectedMembers } from './injected-members';
import { InjectionPoint } from './injection-point';
import { circularDependency, onPath } from './lookup-problems';
import type { Scopes } from './scopes';
import type { TypeIndex } from './type-index';

/** What a bean would be given, and what stands in the way. */
export interface Wiring {
  readonly dependencies: Entry[];
  /** Those that must exist before it does, so that a cycle of them cannot be resolved. */
  readonly prerequisites: Entry[];
  readonly errors: ContainerError[];
}

export interface WiringFault {
  readonly entry: Entry;
  readonly error: ContainerError;
}

const WIRING_CODES = new Set(['missing-bean', 'ambiguous-bean', 'circular-dependency', 'unknown-type', 'unknown-scope']);
const MOST_RELATED = 20;

const referencesIn = (value: unknown): InjectionPoint[] => placeholdersIn(value instanceof NamedArgument ? value.value : value)
  .flatMap((each) => (each instanceof BeanReference ? InjectionPoint.byName(each.beanName) : []));

const stepOf = ({ name, position }: Entry): PathStep => ({ name, position });

export interface WiringParts {
  readonly containment: Containment;
  readonly classes: Classes;
  readonly beanTypes: BeanTypes;
  readonly typeIndex: TypeIndex;
  readonly candidates: Candidates;
  readonly choices: Choices;
  readonly scopes: Scopes;
  /** Throws if the point's `@Value` cannot be worked out. */
  checkValue(point: InjectionPoint, entry: Entry): void;
  /** Throws if a field cannot take the property that `@ConfigurationProperties` has for it. */
  checkFields(type: BeanType, entry: Entry): void;
}

/** Answers beans' injection points as creating them would, and makes nothing. */
export class WiringCheck {
  constructor(private readonly parts: WiringParts) {}

  wiringOf(entry: Entry, checksValues = true): Wiring {
    const { containment, classes, beanTypes, scopes } = this.parts;
    const wiring: Wiring = { dependencies: [], prerequisites: [], errors: [] };
    const attempt = (work: () => void): void => {
      try {
        work();
      } catch (thrown) {
        const fallback = { code: 'bean-creation-failed', summary: 'Reading it threw', position: entry.position };
        wiring.errors.push(this.toldFromPath(containment.explain(thrown, entry.owner, fallback), entry, [stepOf(entry)]));
      }
    };
    const check = (point: InjectionPoint, isPrerequisite: boolean): void => attempt(() => {
      if (checksValues && point.value !== undefined) this.parts.checkValue(point, entry);
      for (const { entry: target } of this.targetsOf(point, entry)) {
        wiring.dependencies.push(target);
        if (isPrerequisite && !point.lazy && !target.definition.scopedProxy) wiring.prerequisites.push(target);
      }
    });

    attempt(() => {
      const type = beanTypes.of(entry);
      const { definition, declared } = type;
      const { scope = '', dependsOn = NONE, factoryBeanName } = definition;
      if (definition.abstract || entry.manual) return;
      if (!isSingleton(definition) && scope !== 'prototype') scopes.of(entry, scope);
      for (const name of factoryBeanName === undefined ? dependsOn : [...dependsOn, factoryBeanName]) {
        check(InjectionPoint.byName(name), true);
      }
      for (const argument of argumentsOf(type, classes.reader)) {
        for (const point of argument instanceof InjectionPoint ? [argument] : referencesIn(argument.value)) check(point, true);
      }
      if (checksValues) attempt(() => this.parts.checkFields(type, entry));
      const injected = declared ? injectedMembers(declared, classes.reader, type.factory?.returnType) : NONE;
      const members = injected.flatMap(({ points }) => points);
      for (const point of [...members, ...referencesIn(definition.propertyValues)]) check(point, !isSingleton(definition));
    });
    return wiring;
  }

  /** The wiring faults of those among `entries` that have not been made, each cycle once. */
  findErrors(entries: Iterable<Entry>): ContainerError[] {
    return this.findFaults(entries, true).map(({ error }) => error);
  }

  /**
   * Of those, the ones that are certain without calling a bean. A `@Value` may need a converter, and a `FactoryBean` that has not been
   * asked may make what seems to be missing.
   */
  findCertainFaults(entries: Iterable<Entry>): WiringFault[] {
    const isCertain = (code: string): boolean => WIRING_CODES.has(code) && !(code === 'missing-bean' && this.parts.typeIndex.hasUnprobed);
    return this.findFaults(entries, false).filter(({ error }) => isCertain(error.problem.code));
  }

  private findFaults(entries: Iterable<Entry>, checksValues: boolean): WiringFault[] {
    const faults: WiringFault[] = [];
    const prerequisites = new Map<Entry, Entry[]>();
    for (const entry of entries) {
      if (entry.removed || entry.instance !== undefined) continue;
      const wiring = this.wiringOf(entry, checksValues);
      faults.push(...wiring.errors.map((error) => ({ entry, error })));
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
        faults.push({ entry, error: this.toldFromPath(circularDependency(next), entry, steps.slice(steps.indexOf(next)).map(stepOf)) });
      } else if (!done.has(next)) {
        path.add(next);
        stack.push({ entry: next, rest: (prerequisites.get(next) ?? []).values() });
      }
    }
    return faults;
  }

  /** Adds the other wiring faults among `entries` to one that stopped a start, so that five mistakes cost one restart. */
  withRelated(problem: Problem, entries: Iterable<Entry>): Problem {
    if (!WIRING_CODES.has(problem.code) || problem.related || this.parts.typeIndex.hasUnprobed) return problem;
    const isCycle = ({ code }: Problem): boolean => code === 'circular-dependency';
    const members = new Set(problem.path?.map(({ name }) => name));
    const isSame = (other: Problem): boolean =>
      other.summary === problem.summary || (isCycle(other) && isCycle(problem) && members.has(other.path?.[0].name ?? ''));
    const related = this.findErrors(entries).map((error) => error.problem).filter((other) => !isSame(other)).slice(0, MOST_RELATED);
    return related.length > 0 ? { ...problem, related } : problem;
  }

  private targetsOf(point: InjectionPoint, entry: Entry): readonly Target[] {
    const { candidates, choices } = this.parts;
    if (point.value !== undefined || point.shape === 'provider' || choices.supplierFor(point, entry)) return NONE;
    const isUndecided = candidates.untyped(point, entry).length > 0;
    return choices.choose(isUndecided ? point.with({ optional: true }) : point, entry).targets;
  }

  private toldFromPath(error: ContainerError, entry: Entry, path: PathStep[]): ContainerError {
    const fault = this.parts.containment.blameFor(error, entry.owner);
    return blame(new ContainerError(onPath(error.problem, path, entry), { cause: error }), fault);
  }
}
