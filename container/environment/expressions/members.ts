// The only place where an expression reaches into an object, and so the place that keeps it away from code.
import { Environment } from '../environment';
import { didYouMean } from '../../base/errors/near-matches';
import { isPlainObject } from '../../base/plain-object';
import { describe, ExpressionFault, isNull } from './fault';
import { areEqual } from './operators';

type Members = Record<string, unknown>;

const FORBIDDEN_NAME = /^(?:constructor|prototype|__proto__|__(?:lookup|define)[GS]etter__)$/;

function forbidden(what: string): ExpressionFault {
  return new ExpressionFault(`${what} is out of an expression's reach.`, 'do this in a method of a bean, and call that.');
}

/** `Function` and its async and generator kin all make code from text. */
function runsText(value: unknown): boolean {
  return typeof value === 'function' && /^(?:eval|(?:Async)?(?:Generator)?Function)$/.test(value.name);
}

/** An object whose keys are data. `process.env` is one, though it has a prototype of its own. */
export function isRecord(value: unknown): value is Members {
  return isPlainObject(value) || value === process.env;
}

export function checkedName(name: string): string {
  if (FORBIDDEN_NAME.test(name)) throw forbidden(`"${name}"`);
  return name;
}

/** Refusing every member of a function shuts out `call`, `apply` and `bind`, and the statics of `Object`, by any route. */
function membersOf(target: unknown, name: string): Members {
  checkedName(name);
  if (typeof target === 'function') throw forbidden(`"${name}" of a function`);
  if (target === globalThis || target === Reflect || target === process) throw forbidden(`"${name}" of a global object`);
  if (isNull(target)) throw new ExpressionFault(`"${name}" cannot be read from null.`, `write "?.${name}" where null is to be expected.`);
  return Object(target);
}

function checkedValue(value: unknown): unknown {
  if (runsText(value)) throw forbidden('Making code from text');
  return value;
}

function missing(target: unknown, name: string, kind: string, fix?: string): ExpressionFault {
  const names = [Object(target), Object.getPrototypeOf(target) ?? {}].flatMap((holder) => Object.getOwnPropertyNames(holder));
  return new ExpressionFault(`${describe(target)} has no ${kind} "${name}".${didYouMean(name, names)}`, fix);
}

function sizeOf(target: unknown): number | undefined {
  if (typeof target === 'string' || Array.isArray(target)) return target.length;
  if (target instanceof Map || target instanceof Set) return target.size;
  return isRecord(target) ? Object.keys(target).length : undefined;
}

/** The methods of Java's strings and collections that Spring's users write most, where JavaScript has none of that name. */
function callJavaMethod(target: unknown, name: string, [argument]: unknown[]): { value: unknown } | undefined {
  if (name === 'equals') return { value: areEqual(target, argument) };
  const size = sizeOf(target);
  if (size === undefined) return undefined;
  if (name === 'size' || name === 'length') return { value: size };
  if (name === 'isEmpty') return { value: size === 0 };
  if (name === 'get') return { value: readIndex(target, argument) };
  if (typeof target === 'string') {
    if (name === 'equalsIgnoreCase') return { value: target.toLowerCase() === String(argument).toLowerCase() };
    return name === 'contains' ? { value: target.includes(String(argument)) } : undefined;
  }
  if (Array.isArray(target) || target instanceof Set) {
    return name === 'contains' ? { value: [...target].some((item) => areEqual(item, argument)) } : undefined;
  }
  if (name !== 'containsKey') return undefined;
  return { value: target instanceof Map ? target.has(argument) : Object.hasOwn(target as object, String(argument)) };
}

export function callMethod(target: unknown, name: string, args: unknown[]): unknown {
  const method = checkedValue(membersOf(target, name)[name]);
  // As a callback, a function could be called with any receiver and arguments.
  if (args.some((argument) => typeof argument === 'function')) throw forbidden('Passing a function');
  if (typeof method === 'function') return checkedValue(Reflect.apply(method, target, args));
  const result = callJavaMethod(target, name, args);
  if (!result) throw missing(target, name, 'method');
  return result.value;
}

/** `getName()` or `isName()`, else a field or accessor. An optional field that was never set does not exist, hence `mayBeMissing`. */
export function readProperty(target: unknown, name: string, mayBeMissing: boolean): unknown {
  const members = membersOf(target, name);
  if (target instanceof Map && target.has(name)) return checkedValue(target.get(name));
  const getter = ['get', 'is'].map((verb) => verb + name.charAt(0).toUpperCase() + name.slice(1))
    .find((each) => typeof members[each] === 'function' && members[each].length === 0);
  // The environment's fields are its own business: there a name is a property's key.
  if (target instanceof Environment) return getter ? callMethod(target, getter, []) : target.getProperty(name);
  if (getter) return callMethod(target, getter, []);
  if (name in members) return checkedValue(members[name]);
  if (name === 'empty' && sizeOf(target) !== undefined) return sizeOf(target) === 0;
  if (mayBeMissing) return undefined;
  throw missing(target, name, 'property', 'correct the name, or if it is optional give a default with "?:".');
}

export function readIndex(target: unknown, key: unknown): unknown {
  if (target instanceof Map) return checkedValue(target.get(key));
  // Any other key would be turned into a name only after it had been checked.
  if (typeof key !== 'string' && typeof key !== 'number') throw new ExpressionFault(`${describe(key)} cannot be an index.`);
  if (target instanceof Environment) return target.getProperty(String(key));
  if ((typeof target === 'string' || Array.isArray(target) || target instanceof Set) && /^-?[\d.]+$/.test(String(key))) {
    const items: ArrayLike<unknown> = target instanceof Set ? [...target] : target;
    if (Object.hasOwn(Object(items), key)) return checkedValue(items[Number(key)]);
    throw new ExpressionFault(`The index ${key} is outside ${describe(target)}, whose length is ${items.length}.`);
  }
  if (!isRecord(target)) return readProperty(target, String(key), false);
  const members = membersOf(target, String(key));
  return Object.hasOwn(members, key) ? checkedValue(members[key]) : undefined;
}
