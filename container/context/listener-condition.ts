import { ContainerError } from '../base/errors/errors';
import type { Problem } from '../base/errors/problem';
import { isPromise } from '../base/steps';
import type { Resolver } from '../creation/resolver';
import type { Views } from '../creation/views';
import type { Entry } from '../definitions/entry';
import { onDemand } from '../environment/expressions/on-demand';
import { InjectionPoint } from '../lookup/injection-point';
import { EventListener } from '../metadata/annotations/members';
import type { MethodMetadata } from '../metadata/class-metadata';
import type { Reporter } from '../owners/reporter';

export interface ConditionParts {
  readonly reporter: Reporter;
  readonly views: Views;
  readonly resolver: Pick<Resolver, 'now'>;
}

/** An event is delivered at once, so an answer that comes later is none. */
function fromFunction(condition: (event: never) => unknown, warn: () => void): (event: object) => boolean {
  let isRefused = condition.constructor.name === 'AsyncFunction';
  if (isRefused) warn();
  return (event) => {
    const answer = !isRefused && condition(event as never);
    if (!isPromise(answer)) return Boolean(answer);
    isRefused = true;
    warn();
    return false;
  };
}

/** The `condition` of a method's `@EventListener`. One that cannot be read is warned of, and is never met. */
export function conditionOf(parts: ConditionParts, entry: Entry, method: MethodMetadata): ((event: object) => boolean) | undefined {
  const { condition } = method.raw(EventListener) ?? {};
  if (condition === undefined || condition === '') return undefined;
  const { owner } = entry;
  const position = method.getAnnotationPosition(EventListener);
  const refusal = (): Problem => ({
    code: 'invalid-listener',
    summary: `The condition of ${method.declaringClass.className}.${method.name} gives a promise, so the method hears nothing.`,
    position,
    fix: 'make it synchronous, or test inside the method.',
  });
  if (typeof condition === 'function') return fromFunction(condition, () => parts.reporter.warn(owner, refusal()));
  const names = ['event', 'a0', 'p0', ...method.parameters.flatMap(({ name }) => name ?? [])];
  const beanNamed = (name: string): unknown =>
    (name === 'environment' ? parts.views.environmentOf(owner) : parts.resolver.now(InjectionPoint.byName(name), { owner }));
  try {
    const holds = onDemand().compileCondition(String(condition), [...names, 'root'], position);
    return (event) => {
      const root = { event, args: [event] };
      return holds(root, (name) => (name === 'root' ? root : event), beanNamed);
    };
  } catch (error) {
    if (!(error instanceof ContainerError)) throw error;
    const summary = `${error.problem.summary} So ${method.declaringClass.className}.${method.name} hears nothing.`;
    parts.reporter.warn(owner, { ...error.problem, summary });
    return () => false;
  }
}
