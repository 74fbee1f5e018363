import { ContainerError } from '../../container';
import { describeThrown } from '../../container/hosting';

const MOST_ITEMS = 1_000_000;

const isIterator = (value: unknown): value is IterableIterator<unknown> =>
  typeof value === 'object' && value !== null && Symbol.iterator in value && 'next' in value && typeof value.next === 'function';

function itemsOf(iterator: Iterable<unknown>): unknown[] {
  const items: unknown[] = [];
  for (const item of iterator) if (items.push(item) > MOST_ITEMS) throw new RangeError(`an iterator has more than ${MOST_ITEMS} items`);
  return items;
}

/** JSON for what a method returned. What `JSON.stringify` would refuse or empty is written as the data that it holds. */
export function resultToJson(result: unknown): string {
  const bigintMark = `bigint-${Math.random()}:`;
  // One copy of each, or a map that holds itself would never be seen to be a circle.
  const copies = new Map<object, unknown>();
  const copyOf = (value: object, copy: () => unknown): unknown => copies.get(value) ?? copies.set(value, copy()).get(value);

  function toData(this: Record<string, unknown>, key: string, value: unknown): unknown {
    const original = this[key];
    if (typeof value === 'bigint') return bigintMark + value;
    if (original instanceof Uint8Array) return [...original];
    if (value instanceof Set) return copyOf(value, () => [...value]);
    if (isIterator(value)) return copyOf(value, () => itemsOf(value));
    if (value instanceof Error) return copyOf(value, () => ({ ...value, name: value.name, message: value.message }));
    if (!(value instanceof Map)) return value;
    return copyOf(value, () => ([...value.keys()].some((each) => Object(each) === each) ? [...value] : Object.fromEntries(value)));
  }

  try {
    const text = JSON.stringify(result, toData) ?? 'null';
    return text.includes(bigintMark) ? text.replace(new RegExp(`"${bigintMark}(-?\\d+)"`, 'g'), '$1') : text;
  } catch (thrown) {
    const summary = `The call succeeded, but its result cannot be written as JSON: ${describeThrown(thrown)}`;
    throw new ContainerError({ code: 'unprintable-result', summary, fix: 'return plain data.' });
  }
}
