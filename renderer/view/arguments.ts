import { ViewError } from './view-error';

const WHOLE_VALUES = new Set(['Date', 'RegExp', 'ArrayBuffer']);

function refuse(path: string, what: string): never {
  const message = `${path} is ${what}, which cannot be sent to a plugin. Send plain data: objects, arrays, maps, sets, dates or bytes.`;
  throw new ViewError({ name: 'ViewError', code: 'cannot-cross', message });
}

/** Throws, naming the path, if part of a value would be lost on the way to the plugin. */
export function assertSendable(value: unknown, path: string, seen = new Set<unknown>()): void {
  if (typeof value === 'function' || typeof value === 'symbol') refuse(path, `a ${typeof value}`);
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || seen.has(value)) return;
  seen.add(value);
  const kind = Object.prototype.toString.call(value).slice('[object '.length, -1);
  if (Array.isArray(value) || value instanceof Set || value instanceof Map) {
    [...value].forEach((item, index) => assertSendable(item, `${path}[${index}]`, seen));
  } else if (kind === 'Object') {
    for (const [key, item] of Object.entries(value)) assertSendable(item, `${path}.${key}`, seen);
  } else if (!WHOLE_VALUES.has(kind)) {
    refuse(path, `of type ${kind}`);
  }
}
