import { ContainerError } from '../base/errors/errors';
import { didYouMean } from '../base/errors/near-matches';
import { describeThrown } from '../base/errors/thrown';
import { isPlainObject } from '../base/plain-object';
import { excerpt } from '../base/text/excerpt';
import { formatType, isNothing, UNKNOWN, withoutNothing, type NamedType, type PropertyType, type TypeRef } from '../metadata/types';
import type { Revisable } from '../owners/revisable';
import { Bookkeeping } from './bookkeeping';
import * as text from './text-values';

/** Turns a property, the result of an expression or text from XML into a declared type. The last one added is asked first. */
export interface Converter {
  canConvert(type: TypeRef): boolean;
  convert(value: unknown, type: TypeRef): unknown;
}

interface Scalar {
  holds(value: unknown): boolean;
  parse(written: string): unknown;
  readonly fix: string;
}

const SCALARS: Record<string, Scalar> = {
  string: { holds: (value) => typeof value === 'string', parse: (written) => written, fix: 'give it text.' },
  number: {
    holds: (value) => typeof value === 'number' && !Number.isNaN(value),
    parse: text.parseNumber,
    fix: 'write a number such as 42, 1.5 or 0xFF. A whole number past 2^53 needs the type bigint.',
  },
  bigint: { holds: (value) => typeof value === 'bigint', parse: text.parseBigInt, fix: 'write a whole number.' },
  boolean: {
    holds: (value) => typeof value === 'boolean',
    parse: text.parseBoolean,
    fix: 'write true, on, yes or 1, or false, off, no or 0.',
  },
  Date: { holds: (value) => value instanceof Date, parse: text.parseDate, fix: 'write a date such as 2030-01-31 or 2030-01-31T09:30:00Z.' },
  URL: { holds: (value) => value instanceof URL, parse: text.parseUrl, fix: 'write a whole URL, with its scheme.' },
  RegExp: { holds: (value) => value instanceof RegExp, parse: text.parseRegExp, fix: 'write a valid regular expression.' },
};

const isObject = (value: unknown): value is object => typeof value === 'object' || typeof value === 'function';
const globalName = (type: NamedType): string | undefined => (type.declaration.position ? undefined : type.declaration.className);

function scalarOf(type: TypeRef): Scalar | undefined {
  const name = type.kind === 'named' ? globalName(type) : type.kind;
  return name && Object.hasOwn(SCALARS, name) ? SCALARS[name] : undefined;
}

function describe(value: unknown): string {
  if (typeof value === 'string') return excerpt(value);
  return isObject(value) ? `An instance of ${value.constructor?.name ?? 'Object'}` : String(value);
}

function cannotConvert(value: unknown, type: TypeRef, fix: string, more = '', options?: { cause: unknown }): ContainerError {
  const summary = `${describe(value)} cannot be converted to ${formatType(type)}.${more}`;
  return new ContainerError({ code: 'conversion-failed', summary, fix }, options);
}

/** Whether making text of it keeps what it says, unlike "[object Object]" or a rounded number. */
function hasText(value: unknown, type: TypeRef): boolean {
  if (typeof value === 'number') return !Number.isNaN(value) && (type.kind !== 'bigint' || Number.isSafeInteger(value));
  if (!isObject(value)) return typeof value !== 'symbol';
  if (typeof value === 'function') return false;
  if (Array.isArray(value) || value instanceof Set) return type.kind === 'string';
  return !isPlainObject(value) && value.toString !== Object.prototype.toString;
}

function toScalar(value: unknown, type: TypeRef, scalar: Scalar): unknown {
  if (scalar.holds(value)) return value;
  const converted = hasText(value, type) ? scalar.parse(text.toText(value)) : undefined;
  if (converted === undefined) throw cannotConvert(value, type, scalar.fix);
  return converted;
}

function itemsOf(value: unknown): unknown[] {
  if (typeof value === 'string') return text.parseList(value);
  return Array.isArray(value) || value instanceof Set ? [...value] : [value];
}

function entriesOf(value: unknown, type: TypeRef): [unknown, unknown][] {
  const structure = typeof value === 'string' ? text.parseStructure(value) : value;
  if (structure instanceof Map) return [...structure];
  if (isPlainObject(structure)) return Object.entries(structure);
  throw cannotConvert(value, type, "write it as JSON, or as an expression such as #{{key: 'value'}}.");
}

/** When a union's member is tried: "1" is a number before it is true, and nearly anything can become a list or text. */
function turnOf(member: TypeRef, value: unknown): number {
  if (member.kind === 'array' && Array.isArray(value)) return -Infinity;
  const isBoolean = member.kind === 'literal' && typeof member.value === 'boolean';
  return ['boolean', 'array', 'string'].indexOf(isBoolean ? 'boolean' : member.kind);
}

/** Converts values to declared types, and refuses whatever would lose something. */
export class Conversion {
  readonly converters: Revisable<readonly Converter[]>;

  constructor(private readonly books = new Bookkeeping()) {
    this.converters = books.revisable<readonly Converter[]>([]);
  }

  convert(value: unknown, type: TypeRef): unknown {
    if (value === undefined || value === null) return this.toNothing(value, type);
    const converter = this.books.ask(() => this.converters.value.findLast((each) => each.canConvert(type)));
    if (converter) return this.useConverter(converter, value, type);
    const scalar = scalarOf(type);
    if (scalar) return toScalar(value, type, scalar);
    switch (type.kind) {
      case 'unknown':
      case 'variable':
        return value;
      case 'array':
        return this.toArray(value, type.element);
      case 'literal':
        return this.toUnion(value, type, [type]);
      case 'union':
        return this.toUnion(value, type, type.members);
      case 'object':
        return this.toObject(value, type, type.properties);
      case 'named':
        return this.toNamed(value, type);
      default:
        if (typeof value === type.kind) return value;
        throw cannotConvert(value, type, 'declare another type.');
    }
  }

  private useConverter(converter: Converter, value: unknown, type: TypeRef): unknown {
    try {
      return converter.convert(value, type);
    } catch (cause) {
      const more = ` Its converter threw ${describeThrown(cause)}`;
      throw cannotConvert(value, type, 'give a value that the converter accepts.', more, { cause });
    }
  }

  /** Java has one null; here the declared type says which of the two is meant. */
  private toNothing(value: null | undefined, type: TypeRef): null | undefined {
    const kinds = (type.kind === 'union' ? type.members : [type]).map(({ kind }) => kind);
    if (kinds.includes('unknown') || kinds.includes(value === null ? 'null' : 'undefined')) return value;
    return kinds.includes('null') ? null : undefined;
  }

  private toArray(value: unknown, element: TypeRef): unknown[] {
    return itemsOf(value).map((item) => this.convert(item, element));
  }

  private toUnion(value: unknown, type: TypeRef, all: readonly TypeRef[]): unknown {
    const members = all.filter((member) => !isNothing(member));
    const fits = (member: TypeRef): boolean =>
      (member.kind === 'literal' ? member.value === value : scalarOf(member)?.holds(value) === true);
    if (members.length < all.length && value === '' && !members.some(fits)) return this.toNothing(undefined, type);
    if (members.length === 1 && members[0].kind !== 'literal') return this.convert(value, members[0]);
    if (members.some(fits)) return value;
    for (const member of members.sort((a, b) => turnOf(a, value) - turnOf(b, value))) {
      if (member.kind === 'literal') {
        if (!isObject(value) && SCALARS[typeof member.value].parse(String(value).trim()) === member.value) return member.value;
        continue;
      }
      try {
        return this.convert(value, member);
      } catch {
        // The next member may take it.
      }
    }
    const words = members.flatMap((member) => (member.kind === 'literal' ? String(member.value) : []));
    throw cannotConvert(value, withoutNothing(type), 'give one of those.', typeof value === 'string' ? didYouMean(value, words) : '');
  }

  private toObject(value: unknown, type: TypeRef, properties: readonly PropertyType[]): unknown {
    if (isObject(value) && !isPlainObject(value) && !(value instanceof Map)) return value;
    const converted: Record<string, unknown> = Object.fromEntries(entriesOf(value, type));
    for (const { name, type: declared, optional } of properties) {
      if (Object.hasOwn(converted, name)) converted[name] = this.convert(converted[name], declared);
      else if (!optional) throw cannotConvert(value, type, `add "${name}".`);
    }
    // An object that needed no change may be a bean, and must stay the same object.
    return isPlainObject(value) && Object.keys(converted).every((key) => converted[key] === value[key]) ? value : converted;
  }

  private toNamed(value: unknown, type: NamedType): unknown {
    const { declaration, typeArguments: [first = UNKNOWN, second = UNKNOWN] } = type;
    switch (globalName(type)) {
      case 'Array':
      case 'ReadonlyArray':
        return this.toArray(value, first);
      case 'Set':
      case 'ReadonlySet':
        return new Set(this.toArray(value, first));
      case 'Map':
      case 'ReadonlyMap':
        return new Map(entriesOf(value, type).map(([key, item]) => [this.convert(key, first), this.convert(item, second)]));
      case 'Record':
        return Object.fromEntries(entriesOf(value, type).map(([key, item]) => [key, this.convert(item, second)]));
    }
    if (declaration.aliasOf) return this.convert(value, declaration.aliasOf);
    // A library's type is known by name alone, and may well stand for text.
    if (isObject(value) || (declaration.kind !== 'class' && !declaration.position)) return value;
    if (declaration.kind === 'interface' && text.parseStructure(String(value))) return this.toObject(value, type, declaration.fields);
    throw cannotConvert(value, type, `add a converter for ${declaration.className} with environment.addConverter().`);
  }
}
