// What has been done to a definition, as tools show it and as blame needs it.
import { isPlainObject } from '../base/plain-object';
import { ClassMetadata } from '../metadata/class-metadata';
import { BeanReference, TextValue, type BeanDefinition, type DefinitionChange } from './bean-definition';
import type { Entry } from './entry';
import { isEqualByValue, keysOf, type Fields } from './snapshot';

/** One step in the life of a definition, which can be taken back and made again. */
export interface Operation extends DefinitionChange {
  apply(): void;
  revert(): void;
}

/** The owner that is answerable for the present value of any of these fields. */
export function authorOf(entry: Entry, ...names: (keyof BeanDefinition)[]): string | undefined {
  const isAsked = ({ field }: { field: string }): boolean => (names as string[]).includes(field.split('.', 1)[0]);
  const last = entry.operations?.findLast(({ action, fields }) => (action === 'changed' ? fields.some(isAsked) : action !== 'removed'));
  return last?.owner ?? entry.registrar ?? entry.owner;
}

export function historyOf(entry: Entry): DefinitionChange[] {
  const later = (entry.operations ?? []).filter(({ action, fields }) => action !== 'changed' || fields.length > 0);
  return [
    { action: 'registered', processor: entry.firstRegisteredBy, owner: entry.registrar, fields: [] },
    ...later.map(({ action, processor, owner, fields }) => ({ action, processor, owner, fields })),
  ];
}

export function differingFields(before: Fields, after: Fields): DefinitionChange['fields'] {
  return keysOf(before, after).flatMap((field) => {
    const [from, to] = [before[field], after[field]];
    if (isEqualByValue(from, to)) return [];
    const areRecords = field === 'propertyValues' && isPlainObject(from ?? {}) && isPlainObject(to === undefined ? {} : to);
    if (!areRecords) return [{ field, from: showValue(from), to: showValue(to) }];
    const [old, now] = [(from ?? {}) as Fields, (to ?? {}) as Fields];
    return keysOf(old, now)
      .filter((key) => !isEqualByValue(old[key], now[key]))
      .map((key) => ({ field: `${field}.${key}`, from: showValue(old[key]), to: showValue(now[key]) }));
  });
}

/** A value of a definition as short text. */
export function showValue(value: unknown, depth = 2): string {
  if (value === undefined) return 'unset';
  if (typeof value === 'string') return JSON.stringify(value.length > 200 ? `${value.slice(0, 200)}…` : value);
  if (typeof value === 'function') return value.name || 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof BeanReference) return `ref(${value.beanName})`;
  if (value instanceof TextValue) return showValue(value.text);
  if (value instanceof ClassMetadata) return value.className;
  if (depth === 0 || !Array.isArray(value)) return 'an object';
  return `[${value.slice(0, 20).map((each) => showValue(each, depth - 1)).join(', ')}${value.length > 20 ? ', …' : ''}]`;
}
