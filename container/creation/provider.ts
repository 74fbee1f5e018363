import { ContainerError, NoUniqueBeanDefinitionError } from '../base/errors/errors';
import type { Steps } from '../base/steps';
import type { Asker } from '../lookup/candidates';
import type { InjectionPoint } from '../lookup/injection-point';
import type { Reporter } from '../owners/reporter';
import type { Runner } from '../owners/runner';
import type { ObjectProvider } from './interfaces';
import type { Resolver } from './resolver';

/** Answers the point anew each time that it is asked. */
export function providerFor<T>(
  resolver: Resolver, { runner, reporter }: { runner: Runner; reporter: Reporter }, point: InjectionPoint, asker: Asker,
): ObjectProvider<T> {
  const required = point.with({ optional: false });
  const optional = point.with({ optional: true });
  const request = (args: readonly unknown[]): Steps<unknown> =>
    (args.length > 0 ? resolver.requestWith(required, asker, args) : resolver.request(required, asker));
  const available = (): T | undefined => resolver.now(optional, asker) as T | undefined;
  const unique = (): T | undefined => {
    try {
      return available();
    } catch (error) {
      if (error instanceof NoUniqueBeanDefinitionError) return undefined;
      throw error;
    }
  };
  const orElse = (method: string, find: () => T | undefined, fallback: unknown): T => {
    if (typeof fallback === 'function') return (find() ?? fallback()) as T;
    if (fallback !== undefined) {
      const summary = `The fallback of ${method}() is ignored, because it is no function.`;
      reporter.warn(asker.owner, { code: 'unexpected-argument', summary, fix: `write ${method}(() => value).` });
    }
    return (find() ?? undefined) as T;
  };
  const hand = (method: string, find: () => T | undefined, use: (bean: T) => void): void => {
    if (typeof use !== 'function') {
      const summary = `${method}() takes a function.`;
      throw new ContainerError({ code: 'invalid-lookup', summary, fix: `write ${method}((bean) => ...).` });
    }
    const bean = find();
    if (bean !== undefined && bean !== null) use(bean);
  };
  return {
    getObject: (...args) => resolver.atOnce(required, request(args)) as T,
    getObjectAsync: (...args) => runner.runAsync(request(args)) as Promise<T>,
    getIfAvailable: (fallback?: () => T) => orElse('getIfAvailable', available, fallback),
    getIfUnique: (fallback?: () => T) => orElse('getIfUnique', unique, fallback),
    ifAvailable: (use) => hand('ifAvailable', available, use),
    ifUnique: (use) => hand('ifUnique', unique, use),
    [Symbol.iterator]() {
      const all = optional.with({ shape: 'array', isLookup: false, declared: { kind: 'array', element: point.type } });
      return ((resolver.now(all, asker) ?? []) as T[]).values();
    },
  };
}
