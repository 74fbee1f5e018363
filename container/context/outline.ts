// A post-processor may change a bean in place. If its plugin then fails, that bean must be made again and the others need not be.
import { isPlainObject } from '../base/plain-object';
import { isStandIn } from '../lookup/stand-in';

const MOST_PARTS = 500;
const DEPTH = 3;

/** The bean's state as far as it can be seen from outside, as a list that differs once the bean has been changed. No getter is called. */
function outlineOf(bean: unknown): unknown[] {
  const { isProxy } = (require('node:util') as typeof import('node:util')).types;
  const outline: unknown[] = [];
  let level = [bean];
  for (let depth = 0; depth < DEPTH; depth++) {
    const from = outline.length;
    for (const value of level) {
      if (Object(value) !== value || isProxy(value) || ArrayBuffer.isView(value)) continue;
      if (outline.length < MOST_PARTS) describe(value as object, outline);
    }
    // Another bean that it holds has an outline of its own.
    level = outline.slice(from).filter((part) => Array.isArray(part) || part instanceof Map || part instanceof Set || isPlainObject(part));
  }
  return outline;
}

function describe(value: object, outline: unknown[]): void {
  if (Array.isArray(value)) return void outline.push(value.length, ...value.slice(0, MOST_PARTS));
  if (value instanceof Map || value instanceof Set) {
    outline.push(value.size);
    for (const [key, item] of value.entries()) if (outline.push(key, item) > MOST_PARTS) break;
    return;
  }
  const keys = Reflect.ownKeys(value);
  outline.push(Object.getPrototypeOf(value)?.constructor, Object.isExtensible(value), keys.length);
  for (const key of keys.slice(0, MOST_PARTS)) {
    const { value: part, get } = Reflect.getOwnPropertyDescriptor(value, key) ?? {};
    outline.push(key, get ?? part);
  }
}

/** Gives the test of whether any of the objects has been changed since. */
export function watchObjects(objects: readonly unknown[]): () => boolean {
  const outlines = (): unknown[] => [...new Set(objects)].flatMap(outlineOf);
  const before = outlines();
  return () => {
    const now = outlines();
    return now.length !== before.length || now.some((part, index) => !Object.is(part, before[index]));
  };
}

/** A change to a `#private` field does not show in an outline. */
export function hasHiddenState(bean: unknown): boolean {
  const isClassInstance = Object(bean) === bean && !isStandIn(bean);
  for (let next = isClassInstance ? Object.getPrototypeOf(bean) : null; next; next = Object.getPrototypeOf(next)) {
    if (typeof next.constructor === 'function' && /\.#[\p{L}_$]/u.test(Function.prototype.toString.call(next.constructor))) return true;
  }
  return false;
}
