import { ContainerError } from '../base/errors/errors';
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

/** The `condition` of a method's `@EventListener`. One that cannot be read is warned of, and is never met. */
export function conditionOf(parts: ConditionParts, entry: Entry, method: MethodMetadata): ((event: object) => boolean) | undefined {
  const { condition } = method.raw(EventListener) ?? {};
  if (typeof condition === 'function') return (event) => Boolean(condition(event as never));
  if (condition === undefined || condition === '') return undefined;
  const { owner } = entry;
  const position = method.getAnnotationPosition(EventListener);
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
