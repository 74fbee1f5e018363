// What an ES module gets when it imports CommonJS. To Node the default is always `module.exports`. To a bundler, and to TypeScript unless
// it is told to follow Node, it is `exports.default` if `__esModule` is set.
type Exports = Record<string | symbol, unknown>;

const MODULE_TAG = { value: 'Module' };

export const isEsExports = (exports: unknown): boolean => (exports as Exports | undefined)?.[Symbol.toStringTag] === 'Module';

export const claimsToBeEs = (exports: unknown): boolean => Boolean((exports as Exports | undefined)?.__esModule);

/**
 * Compiled exports are getters, and V8 keeps those in a hidden class that all plain objects with the same first names share, where they
 * would keep the module alive. An object that begins with no prototype is a dictionary, and has no such class.
 */
export function newEsExports(isStrict: boolean): object {
  const exports: object = Object.defineProperty(Object.create(null), Symbol.toStringTag, MODULE_TAG);
  return isStrict ? exports : Object.setPrototypeOf(exports, Object.prototype);
}

export function forwardAll(from: Exports, to: Exports): Exports {
  Object.keys(Object(from)).forEach((name) => {
    if (name !== 'default' && !Object.hasOwn(to, name)) Object.defineProperty(to, name, { enumerable: true, get: () => from[name] });
  });
  return from;
}

/** For a module that has nothing but a default export. */
export const onlyDefault = (value: unknown): object => Object.assign(newEsExports(true), { default: value });

const namespaces = new WeakMap<object, Exports>();

/** The members of a CommonJS module, with itself as the default. */
export function namespaceOf(exports: unknown): unknown {
  if (Object(exports) !== exports) return onlyDefault(exports);
  const namespace = namespaces.get(exports as object) ?? (onlyDefault(exports) as Exports);
  namespaces.set(exports as object, namespace);
  forwardAll(exports as Exports, namespace);
  return namespace;
}

const required = new WeakMap<object, Exports>();

/** What `require` gives for a finished ES module. Node shows `__esModule` beside a default export, for compiled code to find. */
export function asRequired(exports: Exports): unknown {
  if ('module.exports' in exports) return exports['module.exports'];
  if (Object.getPrototypeOf(exports) !== null || !('default' in exports) || Object.keys(exports).includes('__esModule')) return exports;
  let facade = required.get(exports);
  if (!facade) {
    const { __esModule: _, ...members } = Object.getOwnPropertyDescriptors(exports);
    required.set(exports, (facade = Object.create(null, { __esModule: { enumerable: true, value: true }, ...members }) as Exports));
  }
  return facade;
}
