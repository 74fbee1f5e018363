import { ContainerError } from '../../base/errors/errors';
import { isPlainObject } from '../../base/plain-object';
import { formatType, tupleOf, type TypeRef } from '../../metadata/types';
import type { Environment } from '../environment';
import { itemTypes, structureOf } from './structure';

/** Throws for a tuple with another length. */
export function requireItemTypes(element: TypeRef, length: number): TypeRef[] {
  const types = itemTypes(element, length);
  if (types) return types;
  throw new ContainerError({
    code: 'conversion-failed',
    summary: `A list of ${length} cannot be converted to ${formatType({ kind: 'array', element })}.`,
    fix: 'give one item for each place in the tuple.',
  });
}

/** Converts what one key holds, down to the items of tuples and the values of index signatures, which `convert` leaves as they are. */
export function convertWhole(environment: Environment, given: unknown, declared: TypeRef): unknown {
  const convert = (value: unknown, type: TypeRef): unknown => finish(environment.convert(value, type), type);
  const finish = (value: unknown, type: TypeRef): unknown => {
    const structure = structureOf(type);
    if (structure.kind === 'value') return value;
    if (structure.kind === 'object') {
      if (!isPlainObject(value)) return value;
      return withValues(value, (item, name) => {
        const field = structure.fields.find((each) => each.name === name);
        return field ? finish(item, field.type) : structure.rest ? convert(item, structure.rest) : item;
      });
    }
    const { element } = structure;
    if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, finish(item, element)]));
    if (value instanceof Set) return new Set([...value].map((item) => finish(item, element)));
    if (!Array.isArray(value)) return isPlainObject(value) ? withValues(value, (item) => finish(item, element)) : value;
    const work = tupleOf({ kind: 'array', element }) ? convert : finish;
    return requireItemTypes(element, value.length).map((each, index) => work(value[index], each));
  };
  return convert(given, declared);
}

function withValues(object: object, change: (value: unknown, name: string) => unknown): object {
  return Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value, name)]));
}
