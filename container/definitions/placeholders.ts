import { isPlainObject } from '../base/plain-object';
import { BeanReference, InnerBean, TextValue } from './bean-definition';

type Placeholder = BeanReference | TextValue | InnerBean;

function partsOf(value: unknown): Iterable<unknown> {
  if (Array.isArray(value) || value instanceof Set) return value;
  if (value instanceof Map) return [...value.keys(), ...value.values()];
  return isPlainObject(value) ? Object.values(value) : [];
}

/** The references, texts and inner beans inside a value of a definition. */
export function placeholdersIn(value: unknown, seen = new Set<unknown>()): Placeholder[] {
  if (value instanceof BeanReference || value instanceof TextValue || value instanceof InnerBean) return [value];
  if (typeof value !== 'object' || seen.has(value)) return [];
  seen.add(value);
  return [...partsOf(value)].flatMap((part) => placeholdersIn(part, seen));
}
