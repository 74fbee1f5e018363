import { join } from 'node:path';
import { ContainerError } from '../../../container';
import type { StoredValues } from '../plugin-api/plugin-context';
import { isJsonObject, type JsonObject } from './json-object';
import { JsonStore, type Tell } from './json-store';
import { lockedError, type LockedWrite } from './lock';
import { LARGE_FILE, newTail, replaceTail, stateOf, type FileState } from './values-tail';

/** What a large file holds while it is in that state. */
interface Known {
  readonly state: FileState;
  readonly values: JsonObject;
  /** Set if this object wrote the file, and so may add to it. At `limit` bytes it is written anew, less replaced values. */
  readonly own?: { readonly goodCopy: FileState; readonly limit: number };
}

type Change = (current: unknown) => unknown;

const valueIn = (values: JsonObject, key: string): unknown => (Object.hasOwn(values, key) ? values[key] : undefined);
const textOf = (values: JsonObject): string => `${JSON.stringify({ version: 1, values }, undefined, 2)}\n`;
const [HEAD, PLAIN_TAIL] = ['{\n  "version": 1,\n  "values": {', '\n  }\n}\n'];
const isLarge = (text: string): boolean => text.length >= LARGE_FILE;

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
  private known: Known | undefined;

  constructor(dataFolder: string, tell: Tell) {
    this.store = new JsonStore(join(dataFolder, 'values.json'), { version: 1, fromJson }, tell);
  }

  /** A copy of the value, or the fallback. */
  get<T>(key: string): T | undefined;
  get<T>(key: string, fallback: T): T;
  get<T>(key: string, fallback?: T): T | undefined {
    const values = this.read();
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
      // A write may be tried again. The callback may have effects, so it runs once, and counts only for what it was given.
      const given = JSON.stringify(current);
      first ??= { given, next: change(current as T | undefined) };
      if (first.given !== given) throw lockedError(this.store.file);
      return first.next;
    });
    return first!.next;
  }

  delete(key: string): void {
    if (Object.hasOwn(this.read(), key)) this.set(key, undefined);
  }

  keys(): string[] {
    return Object.keys(this.read());
  }

  private read(): JsonObject {
    const state = stateOf(this.store.file);
    if (this.known && this.known.state.mark === state?.mark) return this.known.values;
    const { values } = this.store.read();
    this.known = state && { state, values };
    return values;
  }

  private put(key: string, valueFor: Change): void {
    const change: Change = (current) => {
      const next = valueFor(structuredClone(current));
      if (next !== undefined) checkStorable(next, `"${key}"`);
      return next;
    };
    this.store.exclusively((write, holdsLock) => this.add(key, change, write, holdsLock) || this.rewrite(key, change, write));
  }

  /** False if the whole file must be written. */
  private add(key: string, change: Change, write: LockedWrite, holdsLock: () => boolean): boolean {
    const { known, store } = this;
    if (!known?.own || known.state.size > known.own.limit || known.state.mark !== stateOf(store.file)?.mark) return false;
    const current = valueIn(known.values, key);
    const next = change(current);
    const json = JSON.stringify(next);
    if (json === JSON.stringify(current)) return true;
    if (json === undefined) return false;

    const ending = Buffer.from(`,${textOf({ [key]: next }).slice(HEAD.length, -PLAIN_TAIL.length)}${newTail()}`);
    this.known = undefined;
    const state = replaceTail(store.file, known.state, ending, holdsLock);
    if (!state) return false;
    // One after the other, so that a crash can tear only one of the two.
    const goodCopy = replaceTail(store.goodCopy, known.own.goodCopy, ending, holdsLock);
    known.values[key] = JSON.parse(json);
    this.known = { state, values: known.values, own: goodCopy && { ...known.own, goodCopy } };
    if (!goodCopy) store.backUpLocked(write);
    return true;
  }

  private rewrite(key: string, change: Change, write: LockedWrite): void {
    const tail = newTail();
    let text = '';
    this.store.rewriteLocked(write, ({ values }) => {
      text = textOf({ ...values, [key]: change(valueIn(values, key)) });
      return isLarge(text) ? text.slice(0, -PLAIN_TAIL.length) + tail : text;
    }, isLarge);
    const [state, goodCopy] = isLarge(text) ? [this.store.file, this.store.goodCopy].map(stateOf) : [];
    if (state?.tail !== tail || goodCopy?.tail !== tail) return;
    // With no prototype, so that "__proto__" is a key like any other.
    const values = Object.assign(Object.create(null), JSON.parse(text).values);
    this.known = { state, values, own: { goodCopy, limit: state.size * 2 } };
  }
}
