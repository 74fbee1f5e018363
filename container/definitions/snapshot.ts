import { isPlainObject } from '../base/plain-object';
import { BeanReference, InnerBean, NamedArgument, TextValue, type BeanDefinition } from './bean-definition';
import { BeanMethodDefinition } from './definitions';

export type Fields = Record<string, unknown>;

/** Deep enough for any hand-written value, and it ends a walk through one that contains itself. */
export const DEPTH = 6;
const VALUE_CLASSES = [BeanReference, TextValue, NamedArgument, InnerBean];

export const keysOf = (a: Fields, b: Fields): string[] => [...Object.keys(a), ...Object.keys(b).filter((key) => !Object.hasOwn(a, key))];

function copy(value: unknown, depth: number): unknown {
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

/** Functions, and objects of other classes, are equal only to themselves. */
export function isEqualByValue(a: unknown, b: unknown, depth = DEPTH + 1): boolean {
  if (Object.is(a, b)) return true;
  if (depth === 0) return false;
  if (a instanceof Map && b instanceof Map) {
    return a.size === b.size && [...a].every(([key, each]) => isEqualByValue(each, b.get(key), depth - 1));
  }
  const areAlike = Array.isArray(a)
    ? Array.isArray(b) && a.length === b.length
    : (isPlainObject(a) && isPlainObject(b)) || VALUE_CLASSES.some((type) => a instanceof type && b instanceof type);
  return areAlike && keysOf(a as Fields, b as Fields).every((key) => isEqualByValue((a as Fields)[key], (b as Fields)[key], depth - 1));
}

/** The definition's values as they are now, whatever is done to it later. It does not load the class. */
export function snapshotOf(definition: BeanDefinition): Fields {
  const snapshot = copyFields(definition, DEPTH);
  if (definition instanceof BeanMethodDefinition) snapshot['@Bean'] = definition.method;
  return snapshot;
}
