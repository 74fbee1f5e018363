import { join } from 'node:path';
import { ContainerError } from '../../../container';
import type { StoredValues } from '../plugin-api/plugin-context';
import { isJsonObject, type JsonObject } from './json-object';
import { JsonStore, type Tell } from './json-store';
import { lockedError } from './lock';

function fromJson({ values = {} }: JsonObject): { values: JsonObject } {
  if (!isJsonObject(values)) throw new Error('Its "values" is not an object.');
  return { values };
}

/** Refuses what JSON would drop or turn into something else. An undefined property reads back the same, so it may stay. */
function checkStorable(value: unknown, path: string, above: readonly unknown[] = []): void {
  const refuse = (what: string): never => {
    const fix = 'store only strings, finite numbers, booleans, null, arrays and plain objects.';
    throw new ContainerError({ code: 'unstorable-value', summary: `Cannot store ${path}: it is ${what}.`, fix });
  };
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return;
  if (typeof value === 'number') return Number.isFinite(value) ? undefined : refuse(String(value));
  if (typeof value !== 'object') return refuse(value === undefined ? 'undefined' : `a ${typeof value}`);
  if (above.includes(value)) return refuse('a circular reference');
  const chain = [...above, value];
  if (Array.isArray(value)) return Array.from(value).forEach((item, index) => checkStorable(item, `${path}[${index}]`, chain));
  const tag = Object.prototype.toString.call(value).slice('[object '.length, -1);
  if (tag !== 'Object') return refuse(`a ${tag}`);
  for (const [key, item] of Object.entries(value)) if (item !== undefined) checkStorable(item, `${path}.${key}`, chain);
}

/** A plugin's small values, in `values.json` in its data folder. Each change is on the disk when its call returns. */
export class ValuesFile implements StoredValues {
  private readonly store: JsonStore<{ values: JsonObject }>;

  constructor(dataFolder: string, tell: Tell) {
    this.store = new JsonStore(join(dataFolder, 'values.json'), { version: 1, fromJson }, tell);
  }

  /** A copy of the value, or the fallback. */
  get<T>(key: string): T | undefined;
  get<T>(key: string, fallback: T): T;
  get<T>(key: string, fallback?: T): T | undefined {
    const { values } = this.store.read();
    return Object.hasOwn(values, key) ? (structuredClone(values[key]) as T) : fallback;
  }

  /** Stores a value that JSON can hold. Undefined deletes the key. */
  set(key: string, value: unknown): void {
    this.put(key, () => value);
  }

  /** Reads, changes and stores a value as one step, which no other process can come between. Returns the new value. */
  update<T>(key: string, change: (current: T | undefined) => T): T {
    let first: { given: string | undefined; next: T } | undefined;
    this.put(key, (current) => {
      // A write that lost its lock is made again. The callback may have effects, so it runs once, and counts only for what it was given.
      const given = JSON.stringify(current);
      first ??= { given, next: change(current as T | undefined) };
      if (first.given !== given) throw lockedError(this.store.file);
      return first.next;
    });
    return first!.next;
  }

  delete(key: string): void {
    if (this.keys().includes(key)) this.set(key, undefined);
  }

  keys(): string[] {
    return Object.keys(this.store.read().values);
  }

  private put(key: string, valueFor: (current: unknown) => unknown): void {
    this.store.update((data) => {
      const next = valueFor(Object.hasOwn(data.values, key) ? data.values[key] : undefined);
      if (next !== undefined) checkStorable(next, `"${key}"`);
      data.values = { ...data.values, [key]: next };
    });
  }
}
