import type { Dispose } from '../../../container/hosting';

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
 * Wraps a function of something that the application owns. If the application has since put its own wrapper around ours, both stay, so
 * ours must do no harm once the host has closed.
 */
export function patch(target: object, name: string, wrap: (original: Call) => Call): Dispose {
  const functions = target as Record<string, Call>;
  const original = functions[name];
  if (typeof original !== 'function') return () => {};
  const wrapper = resembling(original, wrap(original));
  Reflect.set(functions, name, wrapper);
  return () => void (functions[name] === wrapper && Reflect.set(functions, name, original));
}

export function listenToProcess<A extends unknown[]>(event: string, listener: (...args: A) => void): Dispose {
  const emitter: NodeJS.EventEmitter = process;
  emitter.on(event, listener as Call);
  return () => void emitter.off(event, listener as Call);
}
