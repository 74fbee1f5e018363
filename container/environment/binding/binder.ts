import { ContainerError } from '../../base/errors/errors';
import { didYouMean } from '../../base/errors/near-matches';
import type { Problem, SourcePosition } from '../../base/errors/problem';
import { isPlainObject } from '../../base/plain-object';
import { formatType, type NamedType, type TypeRef } from '../../metadata/types';
import type { Environment } from '../environment';
import { keyBelow, Keys, relaxed } from './keys';
import {
  mayBeAbsent, slotsOfDefaults, structureOf, structureOfClass, typeOfDefault, type ObjectStructure, type Slot, type Structure,
} from './structure';

type Members = Record<string, unknown>;
type Of<K> = Structure & { kind: K };

function isReadOnly(object: object, name: string): boolean {
  for (let holder: object | null = object; holder; holder = Object.getPrototypeOf(holder) as object | null) {
    const found = Object.getOwnPropertyDescriptor(holder, name);
    if (found) return !found.set && !found.writable;
  }
  return false;
}

/** Makes values of declared types from the properties under one prefix. A dry run finds wrong values, and makes no instance. */
export class Binder {
  /** The key that was being converted when something threw. */
  faultyKey: string | undefined = undefined;
  private readonly keys: Keys;
  /** Every key that has a place in the type, by its relaxed form. */
  private readonly known = new Map<string, string>();
  /** Those whose items were not looked at, because another source has given the whole. */
  private readonly replaced = new Set<string>();

  constructor(private readonly environment: Environment, private readonly prefix: string, private readonly isDry: boolean) {
    this.keys = new Keys(environment, prefix);
  }

  /** The value for a parameter whose key is the prefix. */
  argument(slot: Slot): unknown {
    return this.bind(this.prefix, slot, undefined);
  }

  /** Sets the fields of an object that exists, or in a dry run of none. `hadArguments` if its constructor's were bound. */
  fill(type: NamedType, object: object | undefined, hadArguments: boolean): void {
    const structure = structureOfClass(type);
    const { parameters } = structure;
    const fields = this.fieldsFor(structure, object).filter(({ name }) => !parameters.some((each) => each.name === name));
    if (hadArguments) for (const { name } of parameters) this.replaced.add(this.note(keyBelow(this.prefix, name)));
    else fields.push(...parameters.filter(({ name }) => object && Object.hasOwn(object, name)));
    this.setFields(this.prefix, fields, object as Members | undefined);
  }

  /** Other classes and `@Value`s may share the prefix, so unless `all` is set only a likely slip counts. */
  strayKeys(all: boolean, position: SourcePosition | undefined): Problem[] {
    const isReplaced = (key: string): boolean => [...key.matchAll(/[.[]/g)].some(({ index }) => this.replaced.has(key.slice(0, index)));
    return this.keys.listed.flatMap((key) => {
      const plain = relaxed(key);
      if (this.known.has(plain) || plain === relaxed(this.prefix) || isReplaced(plain)) return [];
      const [parent, name] = [plain.slice(0, plain.lastIndexOf('.') + 1), key.slice(key.lastIndexOf('.') + 1)];
      const siblings = [...this.known].filter(([each]) => each.startsWith(parent) && !each.includes('.', parent.length));
      const hint = didYouMean(name.replace(/[-_]/g, ''), siblings.map(([, each]) => each.slice(each.lastIndexOf('.') + 1)));
      const isInsideField = [...plain.matchAll(/[.[]/g)].some(({ index }) => this.known.has(plain.slice(0, index)));
      if (!hint && !all && !isInsideField) return [];
      const summary = `The property "${key}" has no field to go to, so it is ignored.${hint}`;
      return { code: 'unknown-property', summary, position, fix: 'correct the key, or declare a field for it.' };
    });
  }

  private note(key: string): string {
    this.known.set(relaxed(key), key);
    return relaxed(key);
  }

  /** Undefined leaves `current` in place. */
  private bind(key: string, slot: Slot, current: unknown, mayHaveDefault = false): unknown {
    const type = slot.type.kind === 'unknown' ? typeOfDefault(current) : slot.type;
    const structure = structureOf(type);
    const isNeeded = current === undefined && !mayHaveDefault && !mayBeAbsent(slot);
    this.note(key);
    const found = this.keys.find(key, structure.kind === 'value' ? [] : [...this.keys.below(key), `${key}[0]`]);
    const stored = found !== undefined && relaxed(found) === relaxed(key) ? this.environment.storedProperty(found) : undefined;
    const isList = structure.kind === 'array' || structure.kind === 'set';
    // A list from a file also has a key for each item, and an empty entry in YAML is only a heading.
    const isSpread = isList ? Array.isArray(stored) && this.keys.below(key).length > 0 : structure.kind !== 'value' && stored === '';
    if (stored !== undefined && !isSpread) return this.convert(found!, { ...slot, type }, structure);
    if (structure.kind === 'value' || (!isNeeded && !this.isGiven(key, type))) {
      if (isNeeded) throw this.missing(key, slot);
      return undefined;
    }
    if (structure.kind === 'object') return this.object(key, structure, current, slot);
    if ('key' in structure) return this.map(key, structure, current, slot);
    return this.list(key, structure, Array.isArray(stored) ? stored.length : undefined, slot);
  }

  private convert(key: string, slot: Slot, structure: Structure): unknown {
    const { environment } = this;
    const type: TypeRef = slot.optional ? { kind: 'union', members: [slot.type, { kind: 'undefined' }] } : slot.type;
    if (structure.kind !== 'value') this.replaced.add(relaxed(key));
    try {
      const stored = environment.storedProperty(key);
      if (Array.isArray(stored)) this.replaced.add(relaxed(key));
      const value = typeof stored === 'object' && !Array.isArray(stored) ? stored : environment.getProperty(key);
      return environment.convert(value, value === '' ? type : slot.type);
    } catch (error) {
      if (!(error instanceof ContainerError)) throw error;
      this.faultyKey = key;
      throw error.amend({ summary: `The property "${key}" is wrong: ${error.problem.summary}`, position: slot.position });
    }
  }

  private missing(key: string, { type, position }: Slot): ContainerError {
    const others = this.keys.listed.filter((each) => !this.known.has(relaxed(each)));
    return new ContainerError({
      code: 'missing-property',
      summary: `The property "${key}" (${formatType(type)}) is not set.${didYouMean(key, others)}`,
      position,
      fix: 'set it, or give the field a default or a "?".',
    });
  }

  /** Whether anything is set at or below the key. `outer` ends the search in a type that holds itself. */
  private isGiven(key: string, type: TypeRef, outer: readonly string[] = []): boolean {
    if (this.keys.below(key).length > 0 || this.keys.find(key) !== undefined) return true;
    const structure = structureOf(type);
    const name = formatType(type).replace(/<.*/, '');
    if (structure.kind === 'array' || structure.kind === 'set') return this.isGiven(`${key}[0]`, structure.element, outer);
    if (structure.kind !== 'object' || outer.includes(name)) return false;
    return [...structure.parameters, ...structure.fields].some((each) => this.isGiven(`${key}.${each.name}`, each.type, [...outer, name]));
  }

  /** With a `length` the winning source has the whole list, and a longer one in a later source adds nothing. */
  private list(key: string, { kind, element }: Of<'array' | 'set'>, length: number | undefined, { name, position }: Slot): unknown {
    const items: unknown[] = [];
    for (let index = 0; length === undefined ? this.isGiven(`${key}[${index}]`, element) : index < length; index++) {
      items.push(this.bind(`${key}[${index}]`, { name, type: element, optional: false, position }, undefined));
    }
    for (let index = length; index !== undefined && this.isGiven(`${key}[${index}]`, element); index++) {
      this.replaced.add(this.note(`${key}[${index}]`));
    }
    return kind === 'set' ? new Set(items) : items;
  }

  /** A name may have dots in it where the values have no keys of their own. */
  private map(key: string, structure: Of<'map' | 'record'>, current: unknown, { position }: Slot): unknown {
    const { element } = structure;
    const depth = key.split('.').length;
    const end = structureOf(element).kind === 'object' || 'key' in structureOf(element) ? /[.[].*/ : /\[.*/;
    const names = new Set(this.keys.below(key).map((each) => each.split('.').slice(depth).join('.').replace(end, '')).filter(Boolean));
    const entries = new Map<unknown, unknown>(current instanceof Map ? current : Object.entries(current ?? {}));
    for (const name of names) {
      const entryKey = structure.kind === 'map' ? this.environment.convert(name, structure.key) : name;
      const value = this.bind(`${key}.${name}`, { name, type: element, optional: false, position }, entries.get(entryKey));
      if (value !== undefined) entries.set(entryKey, value);
    }
    return structure.kind === 'map' ? entries : Object.fromEntries(entries as Map<string, unknown>);
  }

  private object(key: string, structure: ObjectStructure, current: unknown, { position }: Slot): unknown {
    const { made, parameters } = structure;
    const before = (current ?? undefined) as Members | undefined;
    const args = parameters.map((each) => this.bind(`${key}.${each.name}`, each, before?.[each.name], this.isDry) ?? before?.[each.name]);
    let object: Members | undefined;
    // A default may be a constant that others share, so it is copied and never changed.
    if (!made || isPlainObject(before)) object = { ...before };
    else if (!this.isDry) object = Object.assign(Reflect.construct(made.loadClass(), args) as Members, withoutKeys(before, parameters));
    const fields = this.fieldsFor(structure, object).filter(({ name }) => !parameters.some((each) => each.name === name));
    this.setFields(key, fields.map((each) => ({ position, ...each })), object);
    return object;
  }

  /** Reflection shows no field that lacks a decorator, so there the instance tells. */
  private fieldsFor({ fields, made }: ObjectStructure, object: object | undefined): readonly Slot[] {
    if (!made || made.declaresInterfaces || !object) return fields;
    return [...fields, ...slotsOfDefaults(object).filter(({ name }) => ![...fields, ...made.fields].some((each) => each.name === name))];
  }

  private setFields(key: string, fields: readonly Slot[], object: Members | undefined): void {
    for (const { name } of fields) this.note(keyBelow(key, name));
    for (const field of fields) {
      if (object && isReadOnly(object, field.name)) continue;
      // In a dry run there is no telling which fields have defaults.
      const value = this.bind(keyBelow(key, field.name), field, object?.[field.name], this.isDry);
      if (object && value !== undefined) object[field.name] = value;
    }
  }
}

function withoutKeys(object: Members | undefined, slots: readonly Slot[]): Members {
  return Object.fromEntries(Object.entries(object ?? {}).filter(([key]) => !slots.some(({ name }) => name === key)));
}
