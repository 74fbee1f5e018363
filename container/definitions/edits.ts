import { ClassMetadata } from '../metadata/class-metadata';
import { isPlainObject } from '../base/plain-object';
import { BeanReference, TextValue, type BeanDefinition } from './bean-definition';
import { copyDefinition } from './definitions';

type Fields = Record<string, unknown>;

/** A direct change to one field of a definition, or with `key` to one of its property values. */
export interface Edit {
  readonly field: string;
  readonly key: string | undefined;
  from: unknown;
  to: unknown;
}

// Deep enough for any hand-written value, and it ends a walk through one that contains itself.
const DEPTH = 6;

function copy(value: unknown, depth = DEPTH): unknown {
  if (depth === 0 || typeof value !== 'object') return value;
  if (Array.isArray(value)) return value.map((each) => copy(each, depth - 1));
  if (value instanceof Map) return new Map([...value].map(([key, each]) => [key, copy(each, depth - 1)]));
  return isPlainObject(value) ? copyFields(value, depth - 1) : value;
}

function copyFields(fields: object, depth: number): Fields {
  const result: Fields = { ...fields };
  for (const key of Object.keys(result)) result[key] = copy(result[key], depth);
  return result;
}

function equal(a: unknown, b: unknown, depth = DEPTH): boolean {
  if (Object.is(a, b)) return true;
  if (depth === 0) return false;
  if (a instanceof Map && b instanceof Map) return a.size === b.size && [...a].every(([key, each]) => equal(each, b.get(key), depth - 1));
  const comparable = Array.isArray(a) ? Array.isArray(b) && a.length === b.length : isPlainObject(a) && isPlainObject(b);
  return comparable && keysOf(a as Fields, b as Fields).every((key) => equal((a as Fields)[key], (b as Fields)[key], depth - 1));
}

const keysOf = (a: Fields, b: Fields): string[] => [...Object.keys(a), ...Object.keys(b).filter((key) => !Object.hasOwn(a, key))];
const own = (fields: Fields, key: string): unknown => (Object.hasOwn(fields, key) ? fields[key] : undefined);

export function snapshotOf(definition: BeanDefinition): Fields {
  return copyFields(definition, DEPTH);
}

export function editsSince(snapshot: Fields, definition: BeanDefinition): Edit[] {
  const edits: Edit[] = [];
  for (const field of keysOf(snapshot, definition as Fields)) {
    const from = snapshot[field];
    const to = own(definition as Fields, field);
    if (equal(from, to)) continue;
    if (field === 'propertyValues' && isPlainObject(from ?? {}) && isPlainObject(to === undefined ? {} : to)) {
      const [before, after] = [(from ?? {}) as Fields, (to ?? {}) as Fields];
      const changed = keysOf(before, after).filter((key) => !equal(before[key], after[key], DEPTH - 1));
      edits.push(...changed.map((key) => ({ field, key, from: before[key], to: copy(after[key]) })));
    } else {
      edits.push({ field, key: undefined, from, to: copy(to) });
    }
  }
  return edits;
}

function write(definition: BeanDefinition, { field, key }: Edit, value: unknown): unknown {
  const holder = key === undefined ? (definition as Fields) : (definition.propertyValues = { ...definition.propertyValues });
  const before = own(holder, key ?? field);
  if (value === undefined) delete holder[key ?? field];
  else holder[key ?? field] = copy(value);
  return before;
}

/** The definition, or a copy of it if a processor has frozen it. */
export function editable(definition: BeanDefinition): BeanDefinition {
  return Object.isExtensible(definition) ? definition : copyDefinition(definition);
}

export function revert(definition: BeanDefinition, edit: Edit): void {
  write(definition, edit, edit.from);
}

/** Makes the edit again on a definition whose earlier edits may be gone. A list of names gets only what this edit did to it. */
export function reapply(definition: BeanDefinition, edit: Edit): void {
  if ((edit.field === 'dependsOn' || edit.field === 'qualifiers') && Array.isArray(edit.to)) {
    const [from, to] = [(edit.from ?? []) as string[], edit.to as string[]];
    const kept = (definition[edit.field] ?? []).filter((name) => to.includes(name) || !from.includes(name));
    edit.to = [...new Set([...kept, ...to.filter((name) => !from.includes(name))])];
  }
  edit.from = write(definition, edit, edit.to);
}

/** A value of a definition as short text, for its history. */
export function showValue(value: unknown, depth = 2): string {
  if (value === undefined) return 'unset';
  if (typeof value === 'string') return JSON.stringify(value.length > 200 ? `${value.slice(0, 200)}…` : value);
  if (typeof value === 'function') return value.name || 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof BeanReference) return `ref(${value.beanName})`;
  if (value instanceof TextValue) return showValue(value.text);
  if (value instanceof ClassMetadata) return value.className;
  if (depth > 0 && Array.isArray(value)) {
    return `[${value
      .slice(0, 20)
      .map((each) => showValue(each, depth - 1))
      .join(', ')}${value.length > 20 ? ', …' : ''}]`;
  }
  return 'an object';
}
