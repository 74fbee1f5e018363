import { isPlainObject } from '../base/plain-object';

// Each parser gives undefined for text that it cannot read exactly.

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const INTEGER = /^([+-]?)(?:(\d+)|(?:0x|#)([\da-f]+))$/i;
const ISO_DATE = /^(\d{4}-\d\d-\d\d)(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,3}0*)?)?(?:Z|[+-]\d\d:?\d\d)?)?$/;

export function parseBigInt(text: string): bigint | undefined {
  const [, sign, decimal, hex] = INTEGER.exec(text.trim()) ?? [];
  if (sign === undefined) return undefined;
  const size = BigInt(decimal ?? `0x${hex}`);
  return sign === '-' ? -size : size;
}

export function parseNumber(written: string): number | undefined {
  const text = written.trim();
  if (/^[+-]?Infinity$/.test(text)) return Number(text);
  const integer = parseBigInt(text);
  if (integer !== undefined) return Number.isSafeInteger(Number(integer)) ? Number(integer) : undefined;
  const number = DECIMAL.test(text) ? Number(text) : NaN;
  const underflows = number === 0 && /^[^e]*[1-9]/i.test(text);
  return Number.isFinite(number) && !underflows ? number : undefined;
}

export function parseBoolean(text: string): boolean | undefined {
  if (/^(?:true|on|yes|1)$/i.test(text.trim())) return true;
  return /^(?:false|off|no|0)$/i.test(text.trim()) ? false : undefined;
}

export function parseDate(text: string): Date | undefined {
  const day = ISO_DATE.exec(text.trim())?.[1];
  const date = new Date(text.trim().replace(' ', 'T'));
  // Date would turn 30 February into a day in March.
  return day && !Number.isNaN(date.getTime()) && new Date(day).toISOString().startsWith(day) ? date : undefined;
}

export function parseUrl(text: string): URL | undefined {
  try {
    return new URL(text);
  } catch {
    return undefined;
  }
}

/** The text is the pattern itself, with no slashes around it. Flags go first, as in Java: `(?i)abc`. */
export function parseRegExp(text: string): RegExp | undefined {
  const [prefix = '', flags] = /^\(\?([imsu]+)\)/.exec(text) ?? [];
  try {
    return new RegExp(text.slice(prefix.length), flags);
  } catch {
    return undefined;
  }
}

/** A list or an object that is written as JSON. */
export function parseStructure(text: string): object | undefined {
  try {
    return /^\s*[[{]/.test(text) ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}

export function parseList(text: string): unknown[] {
  const structure = parseStructure(text);
  if (Array.isArray(structure)) return structure;
  return text.trim() ? text.split(',').map((item) => item.trim()) : [];
}

/** A value as a property's text. A list has commas between its items, or is JSON where that would not read back the same. */
export function toText(value: unknown): string {
  if (value instanceof Date) return value.toISOString();
  if (!Array.isArray(value) && !(value instanceof Set)) return isPlainObject(value) ? JSON.stringify(value) : String(value);
  const items: unknown[] = [...value];
  const isSimple = (item: unknown): boolean => typeof item !== 'object' && /^[^\s,[](?:[^,]*[^\s,])?$/.test(String(item));
  return items.every(isSimple) ? items.join(',') : JSON.stringify(items);
}
