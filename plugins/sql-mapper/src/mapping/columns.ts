import type { SqlRow } from '../database/connection';
import { messageOf } from '../sql/site';
import type { Declaration } from './declarations';
import { findMisfit } from './json';
import { isUnknown, type Shape } from './shapes';
import { DECODERS } from './values';

type Stored = NonNullable<SqlRow[number]>;
export type ColumnDecoder = (stored: SqlRow[number]) => unknown;

function describeStored(stored: Stored): string {
  if (typeof stored === 'object') return 'bytes';
  return typeof stored === 'string' ? `the text ${JSON.stringify(stored.slice(0, 40))}` : String(stored);
}

/** Whether a value of that type takes one column. */
export function fitsColumn(shape: Shape, { handlers }: Declaration): boolean {
  return shape.kind === 'value' || shape.kind === 'nothing' || shape.kind === 'json' || handlers.has(shape.declaration);
}

function fixFor(stored: Stored, shape: Shape): string {
  if (shape.kind === 'value' && shape.valueKind === 'Date' && typeof stored !== 'object' && !Number.isNaN(Number(stored))) {
    return "say what the number counts: datetime(x) for a Julian day, or datetime(x, 'unixepoch') for seconds.";
  }
  return typeof stored === 'bigint' ? 'declare it as bigint.' : 'declare the type that the column holds, or convert it in the statement.';
}

function planPlain(shape: Shape, column: string, { site }: Declaration): (stored: Stored) => unknown {
  const decode = DECODERS[shape.kind === 'value' ? shape.valueKind : 'unknown'];
  return (stored) => {
    const value = decode(stored);
    if (value !== undefined) return value;
    throw site.error('bad-result', `got ${describeStored(stored)} in "${column}", which ${shape.text} cannot hold exactly.`,
      fixFor(stored, shape));
  };
}

function planJson(element: Shape, column: string, { site }: Declaration): (stored: Stored) => unknown {
  return (stored) => {
    let value: unknown;
    try {
      // A column that is not declared as TEXT stores the JSON of a number as that number.
      value = typeof stored === 'bigint' ? DECODERS.number(stored) : JSON.parse(String(stored));
    } catch (error) {
      throw site.error('bad-result', `got ${describeStored(stored)} in "${column}", which is not JSON.`,
        'correct the data, or read JSONB through json().', error);
    }
    const misfit = value === undefined ? column : findMisfit(value, element, column);
    if (misfit === undefined) return value;
    throw site.error('bad-result', `got JSON that does not fit ${element.text}, at ${misfit}.`, 'declare the type that the column holds.');
  };
}

function planPresent(shape: Shape, column: string, declaration: Declaration): (stored: Stored) => unknown {
  const handler = declaration.handlers.get(shape.declaration);
  if (!handler) return shape.kind === 'json' ? planJson(shape.element, column, declaration) : planPlain(shape, column, declaration);
  const decode = planPlain(handler.stored, column, declaration);
  return (stored) => {
    const value = decode(stored);
    try {
      return handler.instance().fromColumn(value);
    } catch (error) {
      const predicate = `got ${describeStored(stored)} in "${column}", and ${handler.name} threw: ${messageOf(error)}`;
      throw declaration.site.error('bad-result', predicate, 'correct the data, or the handler.', error);
    }
  };
}

export function planColumn(shape: Shape, column: string, declaration: Declaration): ColumnDecoder {
  const { site } = declaration;
  if (!fitsColumn(shape, declaration)) {
    throw site.error('bad-result-type', `reads the column "${column}" as ${shape.text}, which no column can hold.`,
      `declare it as string, number, bigint, boolean, Date, Uint8Array or Json<${shape.text}>, or list a handler in typeHandlers.`);
  }
  const decode = planPresent(shape, column, declaration);
  const keepsNull = shape.nullable || (isUnknown(shape) && !shape.optional);
  return (stored) => {
    if (stored !== null) return decode(stored);
    if (keepsNull) return null;
    if (shape.optional) return undefined;
    throw site.error('bad-result', `got NULL in "${column}", which is declared as ${shape.text}.`,
      `declare it as ${shape.text} | null, or use coalesce() in the statement.`);
  };
}
