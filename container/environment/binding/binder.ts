import { ContainerError } from '../../base/errors/errors';
import { didYouMean } from '../../base/errors/near-matches';
import type { Problem, SourcePosition } from '../../base/errors/problem';
import { isPlainObject } from '../../base/plain-object';
import { formatType, isOpen, withoutNothing, type NamedType, type TypeRef } from '../../metadata/types';
import type { Environment } from '../environment';
import { parseList } from '../text-values';
import { keyBelow, Keys, relaxed } from './keys';
import {
  isList, itemTypes, mayBeAbsent, slotsOfDefaults, spreadsOf, structureOf, structureOfClass, typeOfDefault,
  type ObjectStructure, type Slot, type Structure,
} from './structure';
import { convertWhole, requireItemTypes } from './whole-values';

type Members = Record<string, unknown>;
type Of<K> = Structure & { kind: K };

/** Takes a default away, where `undefined` would leave it. */
const CLEARED = Symbol('cleared');

const OWN = { writable: true, enumerable: true, configurable: true };

const settle = (bound: unknown, current?: unknown): unknown => (bound === undefined ? current : bound === CLEARED ? undefined : bound);

/** Such a prefix has no key below it. */
const BAD_PREFIX = /^[.\s]|[.\s*]$|\.\.|[$#]\{/;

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
  /** Those whose items were not looked at, because another source has given the whole, or because only an instance shows their type. */
  private readonly replaced = new Set<string>();
  private readonly problems: Problem[] = [];

  constructor(private readonly environment: Environment, private readonly prefix: string, private readonly isDry: boolean) {
    this.keys = new Keys(environment, prefix);
  }

  /** The value for a parameter whose key is the prefix. */
  argument(slot: Slot): unknown {
    return settle(this.bind(this.prefix, slot, undefined));
  }

  /** Sets the fields of an object that exists, or in a dry run of none. `hadArguments` if its constructor's were bound. */
  fill(type: NamedType, object: object | undefined, hadArguments: boolean): void {
    const structure = structureOfClass(type);
    const { parameters } = structure;
    const fields = this.fieldsFor(structure, object).filter(({ name }) => !parameters.some((each) => each.name === name));
    if (BAD_PREFIX.test(this.prefix)) {
      const summary = `The prefix "${this.prefix}" of @ConfigurationProperties is no key, so the properties below it are not found.`;
      this.problems.push({ code: 'unexpected-argument', summary, fix: 'write names with single dots between them, as in "shop.tills".' });
    }
    if (hadArguments || !object) for (const { name } of parameters) this.replaced.add(this.note(keyBelow(this.prefix, name)));
    else fields.push(...parameters.filter(({ name }) => object && Object.hasOwn(object, name)));
    this.setFields(this.prefix, fields, object as Members | undefined);
    this.setRest(this.prefix, structure, object as Members | undefined);
  }

  /** Other classes and `@Value`s may share the prefix, so unless `all` is set only a likely slip counts. */
  warnings(all: boolean, position: SourcePosition | undefined): Problem[] {
    const isReplaced = (key: string): boolean => [...key.matchAll(/[.[]/g)].some(({ index }) => this.replaced.has(key.slice(0, index)));
    const stray = this.keys.listed.flatMap((key) => {
      const plain = relaxed(key);
      if (this.known.has(plain) || this.replaced.has(plain) || plain === relaxed(this.prefix) || isReplaced(plain)) return [];
      const [parent, name] = [plain.slice(0, plain.lastIndexOf('.') + 1), key.slice(key.lastIndexOf('.') + 1)];
      const siblings = [...this.known].filter(([each]) => each.startsWith(parent) && !each.includes('.', parent.length));
      const hint = didYouMean(name.replace(/[-_]/g, ''), siblings.map(([, each]) => each.slice(each.lastIndexOf('.') + 1)));
      const isInsideField = [...plain.matchAll(/[.[]/g)].some(({ index }) => this.known.has(plain.slice(0, index)));
      if (!hint && !all && !isInsideField) return [];
      const summary = `The property "${key}" has no field to go to, so it is ignored.${hint}`;
      return { code: 'unknown-property', summary, position, fix: 'correct the key, or declare a field for it.' };
    });
    return [...this.problems.map((problem) => ({ ...problem, position: problem.position ?? position })), ...stray];
  }

  private note(key: string): string {
    this.known.set(relaxed(key), key);
    return relaxed(key);
  }

  /** Undefined leaves `current` in place. */
  private bind(key: string, slot: Slot, current: unknown, mayHaveDefault = false): unknown {
    this.note(key);
    const type = this.typeFor(key, slot.type, current, mayHaveDefault);
    const structure = structureOf(type);
    const isNeeded = current === undefined && !mayHaveDefault && !mayBeAbsent(slot);
    const found = this.keys.find(key, structure.kind === 'value' ? [] : [...this.keys.below(key), `${key}[0]`]);
    const stored = found !== undefined && relaxed(found) === relaxed(key) ? this.environment.storedProperty(found) : undefined;
    if (stored === '' && (mayBeAbsent(slot) || isOpen(type)) && this.environment.isNull(found!)) {
      this.replaced.add(relaxed(key));
      return this.environment.convert(null, slot.type) === null ? null : CLEARED;
    }
    if (isList(structure) && this.isGiven(key, type)) return this.list(key, structure as Of<'array'>, current, slot, type, mayHaveDefault);
    // An empty entry in YAML is only a heading.
    if (stored !== undefined && (structure.kind === 'value' || stored !== '')) {
      if (structure.kind !== 'value' || Array.isArray(stored)) this.replaced.add(relaxed(key));
      return this.convert(found!, { ...slot, type });
    }
    if (structure.kind === 'object' && (isNeeded || this.isGiven(key, type))) return this.object(key, structure, current, slot);
    if ('key' in structure && (isNeeded || this.isGiven(key, type))) return this.map(key, structure, current, slot, mayHaveDefault);
    if (!isNeeded) return undefined;
    if (structure.kind === 'value' || !itemTypes((structure as Of<'array'>).element, 0)) throw this.missing(key, slot);
    return structure.kind === 'set' ? new Set() : [];
  }

  /** Where the declared type leaves it open, the default tells, and then the keys. */
  private typeFor(key: string, declared: TypeRef, current: unknown, mayHaveDefault: boolean): TypeRef {
    if (declared.kind === 'unknown' && current !== undefined && current !== null) return typeOfDefault(current);
    if (declared.kind === 'unknown' && mayHaveDefault) this.replaced.add(relaxed(key));
    const spreads = spreadsOf(declared);
    const found = spreads.length > 0 ? this.keys.find(key, this.keys.below(key)) : undefined;
    if (found === undefined) return declared;
    const next = relaxed(found).charAt(relaxed(key).length);
    if (!next) this.replaceBeaten(key, found);
    if (!next && !Array.isArray(this.environment.storedProperty(found))) return declared;
    const fitting = spreads.filter((each) => isList(structureOf(each)) === (next !== '.'));
    return fitting.length === 1 ? fitting[0] : declared;
  }

  private convert(key: string, slot: Slot): unknown {
    const { environment } = this;
    const type: TypeRef = slot.optional ? { kind: 'union', members: [slot.type, { kind: 'undefined' }] } : slot.type;
    const stored = environment.storedProperty(key);
    return this.naming(key, slot.position, () => {
      const value = typeof stored === 'object' && !Array.isArray(stored) ? stored : environment.getProperty(key);
      const isItems = Array.isArray(stored) && [slot.type, ...spreadsOf(slot.type)].some((each) => isList(structureOf(each)));
      if (isItems) return convertWhole(environment, parseList(value as string), slot.type);
      const converted = convertWhole(environment, value, value === '' ? type : slot.type);
      return converted === undefined ? CLEARED : converted;
    });
  }

  private naming<T>(key: string, position: SourcePosition | undefined, work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof ContainerError)) throw error;
      this.faultyKey = key;
      throw error.amend({ summary: `The property "${key}" is wrong: ${error.problem.summary}`, position });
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

  /** The first source that has the whole list gives the items, or else the default does. A key with an index changes or adds one. */
  private list(key: string, structure: Of<'array' | 'set'>, current: unknown, slot: Slot, type: TypeRef, mayHaveDefault: boolean): unknown {
    const { keys } = this;
    const { name, position } = slot;
    const whole = keys.find(key);
    const stored = whole === undefined ? undefined : this.environment.storedProperty(whole);
    if (whole !== undefined) this.replaceBeaten(key, whole);
    return keys.downTo(whole, () => {
      const isGiven = (index: number): boolean => this.isGiven(`${key}[${index}]`, structure.element);
      // A list from a file also has a key for each item.
      const isSpread = Array.isArray(stored) && keys.below(key).some((each) => !keys.isBeatenBy(whole!, each));
      const given = whole === undefined ? current : isSpread ? stored.map(() => undefined) : this.convert(whole, { ...slot, type });
      const base: unknown[] = Array.isArray(given) || given instanceof Set ? [...given] : [];
      let { length } = base;
      while (isGiven(length)) length++;
      const beyond = keys.indexes(key).filter((index) => index >= length);
      const isChanged = isSpread || length > base.length || beyond.length > 0 || base.some((_, index) => isGiven(index));
      if (whole !== undefined && !isChanged) return given;
      const isUntold = whole === undefined && current === undefined && mayHaveDefault;
      const item = (index: number, itemType: TypeRef): unknown =>
        this.bind(`${key}[${index}]`, { name, type: itemType, optional: false, position }, base[index], this.isDry && !isSpread);
      for (const index of beyond) {
        if (isUntold) item(index, structure.element);
        else this.skipItem(`${key}[${index}]`, `${key}[${length}]`, position);
      }
      const types = isUntold && !itemTypes(structure.element, length) ? []
        : this.naming(key, position, () => requireItemTypes(structure.element, length));
      if (isUntold) this.replaced.add(relaxed(key));
      const items = types.map((each, index) => settle(item(index, each), base[index]));
      return structure.kind === 'set' ? new Set(items) : items;
    });
  }

  private replaceBeaten(key: string, winner: string): void {
    for (const each of this.keys.below(key)) if (this.keys.isBeatenBy(each, winner)) this.replaced.add(relaxed(each));
  }

  private skipItem(key: string, gap: string, position: SourcePosition | undefined): void {
    this.replaced.add(this.note(key));
    const summary = `The property "${key}" is ignored, because the list has no item "${gap}".`;
    this.problems.push({ code: 'unknown-property', summary, position, fix: 'number the items without a gap, or give the whole list.' });
  }

  /** A name may have dots in it where the values have no keys of their own. */
  private namesBelow(key: string, element: TypeRef): string[] {
    const depth = key ? key.split('.').length : 0;
    const nests = [element, ...spreadsOf(element)].map(structureOf).some((each) => each.kind === 'object' || 'key' in each);
    const below = key ? this.keys.below(key) : this.keys.listed;
    return [...new Set(below.map((each) => each.split('.').slice(depth).join('.').replace(nests ? /[.[].*/ : /\[.*/, '')).filter(Boolean))];
  }

  private map(key: string, structure: Of<'map' | 'record'>, current: unknown, { position }: Slot, mayHaveDefault: boolean): unknown {
    const { kind, element } = structure;
    const entries = new Map<unknown, unknown>(current instanceof Map ? current : isPlainObject(current) ? Object.entries(current) : []);
    const isChecked = kind === 'map' || ['number', 'literal', 'union'].includes(withoutNothing(structure.key).kind);
    for (const name of this.namesBelow(key, element)) {
      const converted = isChecked ? this.naming(`${key}.${name}`, position, () => this.environment.convert(name, structure.key)) : name;
      const entryKey = kind === 'map' ? converted : String(converted);
      const value = this.bind(`${key}.${name}`, { name, type: element, optional: false, position }, entries.get(entryKey), mayHaveDefault);
      if (value !== undefined) entries.set(entryKey, settle(value));
    }
    return kind === 'map' ? entries : Object.fromEntries(entries as Map<string, unknown>);
  }

  private object(key: string, structure: ObjectStructure, current: unknown, { position }: Slot): unknown {
    const { made, parameters } = structure;
    const before = (typeof current === 'object' && !Array.isArray(current) ? current ?? undefined : undefined) as Members | undefined;
    const args = parameters.map((each) =>
      settle(this.bind(`${key}.${each.name}`, each, before?.[each.name], this.isDry), before?.[each.name]));
    let object: Members | undefined;
    // A default may be a constant that others share, so it is copied and never changed.
    if (!made || isPlainObject(before)) object = { ...before };
    else if (!this.isDry) object = Object.assign(Reflect.construct(made.loadClass(), args) as Members, withoutKeys(before, parameters));
    else if (!made.declaresInterfaces) this.replaced.add(relaxed(key));
    const fields = this.fieldsFor(structure, object).filter(({ name }) => !parameters.some((each) => each.name === name));
    this.setFields(key, fields.map((each) => ({ position, ...each })), object);
    this.setRest(key, structure, object, position);
    return object;
  }

  /** An index signature takes the names that no field has. */
  private setRest(key: string, { rest, fields, parameters }: ObjectStructure, object?: Members, position?: SourcePosition): void {
    const taken = [...fields, ...parameters].map(({ name }) => relaxed(name));
    for (const name of rest ? this.namesBelow(key, rest) : []) {
      if (taken.includes(relaxed(name).replace(/\..*/, ''))) continue;
      const current = object && Object.hasOwn(object, name) ? object[name] : undefined;
      const value = this.bind(keyBelow(key, name), { name, type: rest!, optional: false, position }, current, this.isDry);
      // Defined and not assigned, since the name may be `__proto__`.
      if (object && value !== undefined) Object.defineProperty(object, name, { ...OWN, value: settle(value) });
    }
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
      // In a dry run only the defaults that are plain data can be told.
      const current = object?.[field.name] === undefined && this.isDry ? field.initialValue : object?.[field.name];
      const value = this.bind(keyBelow(key, field.name), field, current, this.isDry);
      if (object && value !== undefined) object[field.name] = settle(value);
    }
  }
}

function withoutKeys(object: Members | undefined, slots: readonly Slot[]): Members {
  return Object.fromEntries(Object.entries(object ?? {}).filter(([key]) => !slots.some(({ name }) => name === key)));
}
