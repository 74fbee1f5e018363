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
import { absentMethods } from './absent-methods';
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
  /** A prototype's parameters that no bean answers. They are errors only if it is injected, since `getBean` may bring the arguments. */
  readonly unanswered: { readonly point: InjectionPoint; readonly error: ContainerError }[];
  readonly warnings: Problem[];
}

export interface WiringFault {
  readonly entry: Entry;
  readonly error: ContainerError;
  /** It may be no fault, or does not stop the bean. */
  readonly isWarning?: boolean;
}

const WIRING_CODES = new Set(['missing-bean', 'ambiguous-bean', 'circular-dependency', 'unknown-type', 'unknown-scope']);
const MOST_RELATED = 20;

const referencesIn = (value: unknown): InjectionPoint[] => placeholdersIn(value instanceof NamedArgument ? value.value : value)
  .flatMap((each) => (each instanceof BeanReference ? InjectionPoint.byName(each.beanName) : []));

const takesArguments = ({ definition, isFactoryBean }: BeanType): boolean =>
  definition.scope === 'prototype' && !definition.scopedProxy && !isFactoryBean;

/** A class or an interface is most often meant to be a bean, and text, a number or a function is not. */
const looksLikeBean = ({ type }: InjectionPoint): boolean => type.kind === 'named' && type.declaration.kind !== 'alias';

function isUnanswered(point: InjectionPoint, { code }: ContainerError): boolean {
  if (point.source?.annotations.length || point.value !== undefined) return false;
  return code === 'missing-bean' || code === 'unknown-type' || (code === 'ambiguous-bean' && !looksLikeBean(point));
}

function asDoubt({ problem }: ContainerError): ContainerError {
  return new ContainerError({ ...problem, fix: `${problem.fix} If getBean() always gives this argument, mark the parameter with "?".` });
}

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
  checkValue(point: InjectionPoint, entry: Entry, warnings: Problem[]): void;
  /** Throws if a field cannot take the property that `@ConfigurationProperties` has for it. */
  checkFields(type: BeanType, entry: Entry, warnings: Problem[]): void;
}

/** Answers beans' injection points as creating them would, and makes nothing. */
export class WiringCheck {
  constructor(private readonly parts: WiringParts) {}

  wiringOf(entry: Entry, checksValues = true): Wiring {
    const { containment, classes, beanTypes, scopes } = this.parts;
    const wiring: Wiring = { dependencies: [], prerequisites: [], errors: [], unanswered: [], warnings: [] };
    const attempt = (work: () => void, point?: InjectionPoint): void => {
      try {
        work();
      } catch (thrown) {
        const fallback = { code: 'bean-creation-failed', summary: 'Reading it threw', position: entry.position };
        const error = this.toldFromPath(containment.explain(thrown, entry.owner, fallback), entry, [stepOf(entry)]);
        if (point && isUnanswered(point, error)) wiring.unanswered.push({ point, error });
        else wiring.errors.push(error);
      }
    };
    const check = (point: InjectionPoint, isPrerequisite: boolean, mayBeGiven = false): void => attempt(() => {
      if (checksValues && point.value !== undefined) this.parts.checkValue(point, entry, wiring.warnings);
      for (const { entry: target } of this.targetsOf(point, entry)) {
        wiring.dependencies.push(target);
        if (isPrerequisite && !point.lazy && !target.definition.scopedProxy) wiring.prerequisites.push(target);
      }
    }, mayBeGiven ? point : undefined);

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
        if (argument instanceof InjectionPoint) check(argument, true, takesArguments(type));
        else for (const point of referencesIn(argument.value)) check(point, true);
      }
      if (checksValues) attempt(() => this.parts.checkFields(type, entry, wiring.warnings));
      if (checksValues) attempt(() => wiring.warnings.push(...absentMethods(type, entry)));
      const injected = declared ? injectedMembers(declared, classes.reader, type.factory?.returnType) : NONE;
      const members = injected.flatMap(({ points }) => points);
      for (const point of [...members, ...referencesIn(definition.propertyValues)]) check(point, !isSingleton(definition));
    });
    return wiring;
  }

  /** The wiring faults of those among `entries` that have not been made, each cycle once. */
  findErrors(entries: Iterable<Entry>): ContainerError[] {
    return this.findFaults(entries).flatMap(({ error, isWarning }) => (isWarning ? [] : error));
  }

  /**
   * Of those, the ones that are certain without calling a bean. A `@Value` may need a converter, and a `FactoryBean` that has not been
   * asked may make what seems to be missing.
   */
  findCertainFaults(entries: Iterable<Entry>): WiringFault[] {
    const isCertain = (code: string): boolean => WIRING_CODES.has(code) && !(code === 'missing-bean' && this.parts.typeIndex.hasUnprobed);
    return this.findFaults(entries, false).filter(({ error }) => isCertain(error.problem.code));
  }

  /** The errors and the warnings. */
  findFaults(among: Iterable<Entry>, checksValues = true): WiringFault[] {
    const entries = [...among].filter(({ removed }) => !removed);
    const faults: WiringFault[] = [];
    let injected: Set<Entry> | undefined;
    const isInjected = (entry: Entry): boolean =>
      (injected ??= new Set(entries.flatMap((each) => this.wiringOf(each, false).dependencies))).has(entry);
    const prerequisites = new Map<Entry, Entry[]>();
    for (const entry of entries) {
      if (entry.instance !== undefined) continue;
      const wiring = this.wiringOf(entry, checksValues);
      faults.push(...wiring.errors.map((error) => ({ entry, error })));
      for (const { point, error } of wiring.unanswered) {
        if (isInjected(entry)) faults.push({ entry, error });
        else if (looksLikeBean(point)) faults.push({ entry, error: asDoubt(error), isWarning: true });
      }
      faults.push(...wiring.warnings.map((problem) => ({ entry, error: new ContainerError(problem), isWarning: true })));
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
