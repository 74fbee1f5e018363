import type { Call } from './patch';

/** A function that has been put in the place of another. */
export interface Replacement {
  readonly target: object;
  readonly key: string;
  readonly previous: Call;
  readonly wrapper: Call;
}

/** Calls no getter: some of Node's warn, and others load a module. */
export function functionAt(target: object, key: string): Call | undefined {
  const value: unknown = Object.getOwnPropertyDescriptor(target, key)?.value;
  return typeof value === 'function' ? (value as Call) : undefined;
}

/** Classes are left out: their instances and subclasses would keep a replaced one in use, whatever stood in its place. */
const mayBeMethod = (key: string | symbol): key is string => typeof key === 'string' && !(key[0] >= 'A' && key[0] <= 'Z');

/** No other copy of a package could look for a symbol that is not in the registry. */
const isFindable = (key: string | symbol): boolean => typeof key === 'string' || Symbol.keyFor(key) !== undefined;

/** The keys and the methods that an object has at one moment. */
export class Snapshot {
  private readonly keys: readonly (string | symbol)[];
  private readonly methods: readonly (Call | undefined)[];

  constructor(private readonly target: object) {
    this.keys = Reflect.ownKeys(target);
    this.methods = this.keys.map((key) => (mayBeMethod(key) ? functionAt(target, key) : undefined));
  }

  get replacements(): Replacement[] {
    const { target } = this;
    const found: Replacement[] = [];
    this.methods.forEach((previous, index) => {
      const key = this.keys[index] as string;
      const wrapper = previous && functionAt(target, key);
      if (wrapper && wrapper !== previous) found.push({ target, key, previous, wrapper });
    });
    return found;
  }

  /** The values of the properties that it has gained. Each may be a polyfill, or may say "patched already". */
  get additions(): unknown[] {
    const { target, keys } = this;
    const added = Reflect.ownKeys(target).filter((key, index) => key !== keys[index] && isFindable(key) && !keys.includes(key));
    return added.map((key): unknown => Object.getOwnPropertyDescriptor(target, key)?.value);
  }
}

/** Whether the wrapper itself may say "patched already". */
export function bearsMark({ previous, wrapper }: Replacement): boolean {
  const isUsual = (key: string | symbol): boolean => key === 'prototype' || key in previous;
  return Reflect.ownKeys(wrapper).some((key) => isFindable(key) && !isUsual(key));
}
