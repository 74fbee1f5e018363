// What may cross to a window, and in what form. Both shells send the same copy, so a page can't tell them apart.
import { types } from 'node:util';
import { ContainerError } from '../../container';
import { describeThrown } from '../../container/hosting';
import type { WireError } from './protocol';

const MAX_DEPTH = 100;
const MAX_CAUSES = 10;
const IDENTIFIER = /^[A-Za-z_$][\w$]*$/;

function refuse(path: string, what: string): never {
  throw new ContainerError({
    code: 'cannot-cross',
    summary: `${path} is ${what}, which cannot be sent to a window.`,
    fix: 'send plain data: objects, arrays, maps, sets, dates, bytes, text and numbers.',
  });
}

/** Values with no parts to look into. A view of bytes is cut out of its buffer, which may hold other data too. */
function copyWhole(value: object): object | undefined {
  if (types.isDate(value) || types.isRegExp(value) || types.isArrayBuffer(value)) return structuredClone(value);
  if (types.isUint8Array(value)) return new Uint8Array(value);
  return types.isTypedArray(value) ? value.slice() : undefined;
}

/** A copy made of plain data. Instances lose their class, as in a structured clone. `name` starts the path in an error. */
export function copyForWindow(original: unknown, name: string): unknown {
  const copies = new Map<object, unknown>();

  function copy(value: unknown, path: string, depth: number): unknown {
    if (typeof value === 'function' || typeof value === 'symbol') refuse(path, `a ${typeof value}`);
    if (typeof value !== 'object' || value === null) return value;
    if (depth > MAX_DEPTH) refuse(path, `nested more than ${MAX_DEPTH} deep`);
    return copies.get(value) ?? copyWhole(value) ?? copyParts(value, path, depth + 1);
  }

  function copyParts(value: object, path: string, depth: number): unknown {
    // Known before its parts are, as they may lead back to it.
    const begin = <T>(empty: T): T => (copies.set(value, empty), empty);
    if (Array.isArray(value)) {
      const array = begin<unknown[]>([]);
      for (const item of value) array.push(copy(item, `${path}[${array.length}]`, depth));
      return array;
    }
    if (types.isSet(value)) {
      const set = begin(new Set());
      for (const item of value) set.add(copy(item, `${path}[${set.size}]`, depth));
      return set;
    }
    if (types.isMap(value)) {
      const map = begin(new Map());
      for (const [key, item] of value) {
        const label = typeof key === 'object' ? `#${map.size}` : describeThrown(key);
        map.set(copy(key, `a key of ${path}`, depth), copy(item, `${path}.get(${label})`, depth));
      }
      return map;
    }
    if (types.isNativeError(value)) return toWireError(value);
    const kind = Object.prototype.toString.call(value).slice('[object '.length, -1);
    if (kind !== 'Object') refuse(path, `of type ${kind}`);
    const object = begin<Record<string, unknown>>({});
    for (const [key, item] of Object.entries(value)) {
      if (key === '__proto__') refuse(`${path}.${key}`, 'a reserved name');
      object[key] = copy(item, IDENTIFIER.test(key) ? `${path}.${key}` : `${path}[${JSON.stringify(key)}]`, depth);
    }
    return object;
  }

  return copy(original, name, 0);
}

/** Anything that was thrown, as data. */
export function toWireError(thrown: unknown, depth = 0): WireError {
  try {
    const { name, message, code, cause } = (thrown ?? {}) as Record<string, unknown>;
    const plainText = typeof thrown === 'string' ? thrown : undefined;
    return {
      name: typeof name === 'string' ? name : 'Error',
      message: typeof message === 'string' ? message : (plainText ?? describeThrown(thrown)),
      ...((typeof code === 'string' || typeof code === 'number') && { code: String(code) }),
      ...(thrown instanceof ContainerError && { problem: JSON.parse(JSON.stringify({ ...thrown.problem, message })) }),
      ...(cause !== undefined && depth < MAX_CAUSES && { cause: toWireError(cause, depth + 1) }),
    };
  } catch {
    // One of its getters threw.
    return { name: 'Error', message: describeThrown(thrown) };
  }
}
