import type { ClassMetadata } from '../metadata/class-metadata';

const standIns = new WeakSet<object>();

export function isStandIn(value: unknown): boolean {
  return standIns.has(value as object);
}

/** A proxy that finds its target on every use: Spring's scoped proxy, and what a `@Lazy` injection point gets. */
export function standIn(find: () => unknown, type: ClassMetadata | undefined, isArray = false): object {
  const target = (): object => find() as object;
  const proxy = new Proxy(isArray ? [] : {}, {
    get(_, key) {
      // `await` and checks for a promise read these from any value, which must not wake the bean.
      if (key === 'then' || key === Symbol.toStringTag) return undefined;
      const bean = target();
      const value: unknown = Reflect.get(bean, key);
      return typeof value === 'function' && key !== 'constructor' ? value.bind(bean) : value;
    },
    set: (_, key, value) => Reflect.set(target(), key, value),
    has: (_, key) => Reflect.has(target(), key),
    deleteProperty: (_, key) => Reflect.deleteProperty(target(), key),
    ownKeys: () => Reflect.ownKeys(target()),
    getOwnPropertyDescriptor(_, key) {
      const descriptor = Reflect.getOwnPropertyDescriptor(target(), key);
      return descriptor && { ...descriptor, configurable: !(isArray && key === 'length') };
    },
    getPrototypeOf: (shell) => (type?.kind === 'class' ? type.loadClass().prototype : Object.getPrototypeOf(shell)),
  });
  standIns.add(proxy);
  return proxy;
}
