// Definitions are plain data, so a processor's direct edits are found afterwards, by comparing a definition with what it was.
import { isPlainObject } from '../base/plain-object';
import type { BeanDefinition } from './bean-definition';
import { copyDefinition } from './definitions';
import { DEPTH, keysOf, type Fields } from './snapshot';

type Collection = unknown[] | Map<unknown, unknown>;

/** What a definition, and each array, map and record inside it, held at one moment. */
export type Contents = ReadonlyMap<object, Fields | unknown[]>;

/** One assignment to a key, or with no key the whole content of an array or a map. Values are the very objects, not copies. */
export interface Edit {
  readonly holder: object;
  readonly key: string | undefined;
  from: unknown;
  readonly to: unknown;
}

const ABSENT = Symbol('absent');
const isCollection = (value: unknown): value is Collection => Array.isArray(value) || value instanceof Map;
const itemsOf = (collection: Collection): unknown[] => (Array.isArray(collection) ? collection.slice() : [...collection].flat());
const own = (fields: object, key: string): unknown => (Object.hasOwn(fields, key) ? (fields as Fields)[key] : ABSENT);

export function contentsOf(definition: BeanDefinition): Contents {
  const contents = new Map<object, Fields | unknown[]>();
  const note = (holder: object, depth: number): void => {
    const held = isCollection(holder) ? itemsOf(holder) : { ...holder };
    contents.set(holder, held);
    for (const value of depth === 0 ? [] : Object.values(held)) {
      if ((isCollection(value) || isPlainObject(value)) && !contents.has(value)) note(value, depth - 1);
    }
  };
  note(definition, DEPTH);
  return contents;
}

export function editsSince(contents: Contents): Edit[] {
  const edits: Edit[] = [];
  for (const [holder, before] of contents) {
    if (Array.isArray(before)) {
      const items = itemsOf(holder as Collection);
      const isSame = items.length === before.length && items.every((item, index) => Object.is(item, before[index]));
      if (!isSame) edits.push({ holder, key: undefined, from: before, to: items });
      continue;
    }
    for (const key of keysOf(before, holder as Fields)) {
      const [from, to] = [own(before, key), own(holder, key)];
      if (!Object.is(from, to)) edits.push({ holder, key, from, to });
    }
  }
  return edits;
}

/** A copy of `value` as it was when `contents` was taken. */
export function asItWas(value: unknown, contents: Contents, depth = DEPTH + 1): unknown {
  const held = depth > 0 && typeof value === 'object' && value !== null ? contents.get(value) : undefined;
  if (!held) return value;
  const earlier = (each: unknown): unknown => asItWas(each, contents, depth - 1);
  if (!Array.isArray(held)) return Object.fromEntries(Object.entries(held).map(([key, each]) => [key, earlier(each)]));
  return value instanceof Map ? new Map(pairsOf(held).map(([key, each]) => [key, earlier(each)])) : held.map(earlier);
}

const pairsOf = (items: readonly unknown[]): [unknown, unknown][] =>
  items.flatMap((item, index): [unknown, unknown][] => (index % 2 === 0 ? [[item, items[index + 1]]] : []));

/** The copies that have taken the place of definitions and their parts. Recorded edits follow them. */
const successors = new WeakMap<object, object>();

export function latest<T>(value: T): T {
  const next = typeof value === 'object' && value !== null ? successors.get(value) : undefined;
  if (!next) return value;
  const last = latest(next);
  // The copies in between can go.
  if (last !== next) successors.set(value as object, last);
  return last as T;
}

/** A copy to use from now on, which is out of the reach of whoever holds or has frozen the original. */
export function succeed(definition: BeanDefinition): BeanDefinition {
  const copy = copyDefinition(definition);
  successors.set(definition, copy);
  for (const [field, value] of Object.entries(copy)) {
    if (!Array.isArray(value) && field !== 'propertyValues') continue;
    const part: unknown = Array.isArray(value) ? value.slice() : isPlainObject(value) ? { ...value } : value;
    if (part !== value) successors.set(value, ((copy as Fields)[field] = part) as object);
  }
  return copy;
}

/** Gives what was there before. A frozen value deep inside a definition stays as it is. */
function write(holder: object, key: string | undefined, value: unknown): unknown {
  if (key !== undefined) {
    const before = own(holder, key);
    if (value === ABSENT) Reflect.deleteProperty(holder, key);
    else Reflect.defineProperty(holder, key, { value: latest(value), writable: true, enumerable: true, configurable: true });
    return before;
  }
  const before = itemsOf(holder as Collection);
  if (holder instanceof Map) {
    holder.clear();
    for (const [name, each] of pairsOf(value as unknown[])) holder.set(name, each);
  } else if (Object.isExtensible(holder)) {
    (holder as unknown[]).length = 0;
    Object.assign(holder, value, { length: (value as unknown[]).length });
  }
  return before;
}

export function applyEdits(edits: readonly Edit[]): void {
  for (const edit of edits) edit.from = write(latest(edit.holder), edit.key, edit.to);
}

export function revertEdits(edits: readonly Edit[]): void {
  for (const { holder, key, from } of edits) {
    // Also where it was first made: a ledger may still lead there, and the value may be code that has to go.
    for (const each of new Set([holder, latest(holder)])) write(each, key, from);
  }
}
