import { types } from 'node:util';
import type { SqlRow, SqlValue } from '../database/connection';
import type { ValueKind } from './shapes';

type Stored = NonNullable<SqlRow[number]>;

/** Says why a value cannot be bound. `what` completes "it is ...". */
export type Refuse = (what: string, fix: string) => never;

const UNSTORABLE_TEXT = /[\0\p{Surrogate}]/u;
const INTEGER_TEXT = /^-?\d+$/;
const DATE_TEXT = /^((?:\d{4}|[+-]\d{6})-\d\d-\d\d)(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?$/;
/** That of the year 0, and the count of seconds in 2286. */
const FIRST_JULIAN_DAY = 1_721_059;
const MOST_SECONDS = 1e10;
const MAX_SAFE = BigInt(Number.MAX_SAFE_INTEGER);
const MIN_SAFE = -MAX_SAFE;

function encodeObject(value: object, refuse: Refuse): SqlValue {
  if (types.isDate(value)) {
    return Number.isNaN(value.getTime()) ? refuse('an invalid Date', 'pass a real date, or null.') : value.toISOString();
  }
  if (types.isUint8Array(value)) return value;
  if (types.isAnyArrayBuffer(value)) return new Uint8Array(value);
  if (Array.isArray(value) || types.isSet(value)) return refuse('a list', 'use a list only as IN (#{list}), or turn it into text first.');
  return refuse('an object', 'bind its properties, as in #{note.title}, or turn it into text first.');
}

/** A value as SQLite is given it. Whatever would not come back the same is refused. */
export function encode(value: unknown, refuse: Refuse): SqlValue {
  switch (typeof value) {
    case 'string':
      if (!UNSTORABLE_TEXT.test(value)) return value;
      return value.includes('\0')
        ? refuse('text with a NUL character, which would come back cut off', 'remove the character, or store the text as bytes.')
        : refuse('text with half of a surrogate pair, which UTF-8 cannot hold', 'do not cut text in the middle of a character.');
    case 'number':
      // As a REAL, 1 would be stored as "1.0" in a text column, and would turn integer division into real division.
      if (Number.isSafeInteger(value) && !Object.is(value, -0)) return BigInt(value);
      return Number.isNaN(value) ? refuse('NaN, which SQLite would turn into NULL', 'pass a number, or null.') : value;
    case 'boolean':
      return value ? 1n : 0n;
    case 'bigint':
      return BigInt.asIntN(64, value) === value ? value : refuse('a bigint of more than 64 bits', 'store it as text.');
    case 'object':
      return value === null ? null : encodeObject(value, refuse);
    case 'undefined':
      return refuse('undefined', 'pass a value or null, or declare it as optional.');
    default:
      return refuse(`a ${typeof value}`, 'pass text, a number, a boolean, a date, bytes or null.');
  }
}

function toNumber(stored: Stored): number | undefined {
  if (typeof stored === 'number') return stored;
  if (typeof stored === 'bigint') {
    const number = Number(stored);
    return Number.isSafeInteger(number) || BigInt(number) === stored ? number : undefined;
  }
  if (typeof stored !== 'string' || stored.trim() === '') return undefined;
  if (INTEGER_TEXT.test(stored)) return Number.isFinite(Number(stored)) ? toNumber(BigInt(stored)) : undefined;
  return Number.isNaN(Number(stored)) ? undefined : Number(stored);
}

function toBigInt(stored: Stored): bigint | undefined {
  if (typeof stored === 'bigint') return stored;
  if (typeof stored === 'number') return Number.isSafeInteger(stored) ? BigInt(stored) : undefined;
  return typeof stored === 'string' && INTEGER_TEXT.test(stored) ? BigInt(stored) : undefined;
}

function toBoolean(stored: Stored): boolean | undefined {
  const number = toNumber(stored);
  return number === undefined ? undefined : number !== 0;
}

/** JavaScript would take 30 February as a day in March. */
function isInCalendar(day: string): boolean {
  return new Date(`${day}T00:00Z`).getUTCDate() === Number(day.slice(-2));
}

function fromMilliseconds(stored: Stored): Date | undefined {
  const count = toNumber(stored);
  if (count === undefined || !Number.isInteger(count)) return undefined;
  // Julian days, seconds and text such as "2024" would all come out as early 1970.
  const least = typeof stored === 'string' ? 1 : FIRST_JULIAN_DAY;
  return Math.abs(count) >= least && Math.abs(count) < MOST_SECONDS ? undefined : new Date(count);
}

function toDate(stored: Stored): Date | undefined {
  const match = typeof stored === 'string' && DATE_TEXT.exec(stored);
  if (match && !isInCalendar(match[1])) return undefined;
  // SQLite's own times, such as CURRENT_TIMESTAMP, are UTC without saying so, and JavaScript would take them as local.
  const date = match ? new Date(stored.replace(' ', 'T') + (stored.includes(':') && !match[2] ? 'Z' : '')) : fromMilliseconds(stored);
  return date && !Number.isNaN(date.getTime()) ? date : undefined;
}

/** By declared type. Each gives undefined for a stored value that the type cannot hold exactly. */
export const DECODERS: Readonly<Record<ValueKind, (stored: Stored) => unknown>> = {
  string: (stored) => (typeof stored === 'string' ? stored : typeof stored === 'object' ? undefined : String(stored)),
  number: toNumber,
  bigint: toBigInt,
  boolean: toBoolean,
  Date: toDate,
  Buffer: (stored) => (typeof stored === 'object' ? stored : undefined),
  Uint8Array: (stored) => (typeof stored === 'object' ? new Uint8Array(stored) : undefined),
  ArrayBuffer: (stored) => (typeof stored === 'object' ? new Uint8Array(stored).buffer : undefined),
  unknown: (stored) => (typeof stored === 'bigint' && stored >= MIN_SAFE && stored <= MAX_SAFE ? Number(stored) : stored),
};
