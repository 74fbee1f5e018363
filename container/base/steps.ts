/**
 * Work that is synchronous unless it meets a promise. It yields a promise to wait for it, or other steps to run them
 * on the runner's own stack, which keeps a chain of any length off the call stack.
 */
export interface Steps<T = void> extends Generator<Steps<unknown> | Promise<unknown>, T, unknown> {}

/** Work that met a promise and goes on later. The box keeps a bean that has a `then` method from being awaited. */
export class Pending<T> {
  constructor(readonly outcome: Promise<{ value: T }>) {}
}

const generatorPrototype: object = Object.getPrototypeOf(function* () {}).prototype;

export function isSteps(value: unknown): value is Steps<unknown> {
  return Object.prototype.isPrototypeOf.call(generatorPrototype, value as object);
}

export function isPromise(value: unknown): value is Promise<unknown> {
  return typeof value === 'object' && (value instanceof Promise || Object.prototype.toString.call(value) === '[object Promise]');
}
