import { isUnknown, type Shape } from './shapes';
import type { Refuse } from './values';

function isPlain(value: object): boolean {
  const prototype = Object.getPrototypeOf(value) as object | null;
  return Array.isArray(value) || prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** What JSON would change or drop, in a few words. */
function lossIn(value: unknown, inList: boolean): string | undefined {
  if (typeof value === 'number') return Object.is(value, -0) ? '-0' : Number.isFinite(value) ? undefined : String(value);
  if (typeof value === 'object') return value === null || isPlain(value) ? undefined : `an instance of ${value.constructor?.name}`;
  if (value === undefined) return inList ? 'undefined in a list' : undefined;
  return typeof value === 'string' || typeof value === 'boolean' ? undefined : `a ${typeof value}`;
}

export function toJsonText(value: unknown, shape: Shape, refuse: Refuse): string {
  const text = JSON.stringify(value, function (this: Record<string, unknown>, key: string) {
    // The second argument has been through toJSON already.
    const loss = lossIn(this[key], Array.isArray(this));
    if (loss) refuse(`data with ${loss}, which JSON would not give back`, 'use plain data, or write a TypeHandler.');
    return this[key];
  });
  const misfit = findMisfit(value, shape, 'value');
  return misfit ? refuse(`data whose ${misfit} does not fit ${shape.text}, so it could not be read back`, 'pass the declared type.') : text;
}

/** Where parsed JSON differs from its declared type, as a path that starts with `path`. */
export function findMisfit(value: unknown, shape: Shape, path: string): string | undefined {
  if (isUnknown(shape) || shape.isUnreadable) return undefined;
  if (value === null || value === undefined) return (value === null ? shape.nullable : shape.optional || shape.mayLack) ? undefined : path;
  if (shape.kind === 'json') return findMisfit(value, shape.element, path);
  if (shape.kind === 'value') return typeof value === shape.valueKind && shape.literals?.includes(value) !== false ? undefined : path;
  if (shape.kind === 'array' && Array.isArray(value)) {
    return value.reduce<string | undefined>((found, item, at) => found ?? findMisfit(item, shape.element, `${path}[${at}]`), undefined);
  }
  if (shape.kind !== 'row' || typeof value !== 'object' || Array.isArray(value)) return path;
  const { properties, rest } = shape.layout();
  const given = new Map<string, unknown>(Object.entries(value));
  for (const name of new Set([...properties.keys(), ...given.keys()])) {
    const declared = properties.get(name) ?? rest;
    const found = declared && findMisfit(given.get(name), declared, `${path}.${name}`);
    if (found) return found;
  }
  return undefined;
}
