import { NoUniqueBeanDefinitionError } from '../base/errors/errors';
import type { Steps } from '../base/steps';
import type { Asker } from '../lookup/candidates';
import type { InjectionPoint } from '../lookup/injection-point';
import type { Runner } from '../owners/runner';
import type { ObjectProvider } from './interfaces';
import type { Resolver } from './resolver';

/** Answers the point anew each time that it is asked. */
export function providerFor<T>(resolver: Resolver, runner: Runner, point: InjectionPoint, asker: Asker): ObjectProvider<T> {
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
  const hand = (bean: T | undefined, use: (bean: T) => void): void => void (bean === undefined || bean === null || use(bean));
  return {
    getObject: (...args) => resolver.atOnce(required, request(args)) as T,
    getObjectAsync: (...args) => runner.runAsync(request(args)) as Promise<T>,
    getIfAvailable: (fallback?: () => T) => (available() ?? fallback?.()) as T,
    getIfUnique: (fallback?: () => T) => (unique() ?? fallback?.()) as T,
    ifAvailable: (use) => hand(available(), use),
    ifUnique: (use) => hand(unique(), use),
    [Symbol.iterator]() {
      const all = optional.with({ shape: 'array', isLookup: false, declared: { kind: 'array', element: point.type } });
      return ((resolver.now(all, asker) ?? []) as T[]).values();
    },
  };
}
