import type { Disposable } from '../../../container/hosting';

export type Call = (...args: unknown[]) => unknown;

/** Gives `wrapper` the name and the other properties of `original`, which `util.promisify` and fake clocks read. */
export function resembling<F extends Function>(original: Function, wrapper: F): F {
  const { prototype: _, arguments: _arguments, caller: _caller, ...properties } = Object.getOwnPropertyDescriptors(original);
  for (const key of Reflect.ownKeys(properties)) {
    Object.defineProperty(wrapper, key, { ...Reflect.get(properties, key), configurable: true });
  }
  return wrapper;
}

/**
 * Puts `around` in front of a method of something that the application owns. `callee` is the function that callers see, for reading
 * the stack below it. If the application has since put its own in front of ours, that stays, and ours only passes calls on.
 */
export function patch(target: object, name: string, around: (original: Call, args: unknown[], callee: Function) => unknown): Disposable {
  const methods = target as Record<string, Call>;
  const original = methods[name];
  if (typeof original !== 'function') return () => {};
  let isActive = true;
  const wrapper: Call = resembling(original, (...args) => (isActive ? around(original, args, wrapper) : original.apply(target, args)));
  Reflect.set(methods, name, wrapper);
  return () => {
    isActive = false;
    if (methods[name] === wrapper) methods[name] = original;
  };
}

export function listenToProcess<A extends unknown[]>(event: string, listener: (...args: A) => void): Disposable {
  const emitter: NodeJS.EventEmitter = process;
  emitter.on(event, listener as Call);
  return () => void emitter.off(event, listener as Call);
}
