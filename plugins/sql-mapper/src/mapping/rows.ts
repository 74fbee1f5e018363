import { didYouMean, type ClassMetadata } from 'beanhost';
import type { SqlRow } from '../database/connection';
import type { Site } from '../sql/site';
import { isUnknown, UNKNOWN_SHAPE, type Properties, type Shape } from './shapes';
import { DECODERS } from './values';

type ColumnDecoder = (stored: SqlRow[number]) => unknown;
type RowDecoder = (row: SqlRow) => unknown;

interface Assignment {
  readonly property: string;
  readonly index: number;
  readonly decode: ColumnDecoder;
}

const looseName = (name: string): string => name.replaceAll('_', '').toLowerCase();

function describeStored(stored: NonNullable<SqlRow[number]>): string {
  if (typeof stored === 'object') return 'bytes';
  return typeof stored === 'string' ? `the text ${JSON.stringify(stored.slice(0, 40))}` : String(stored);
}

export function planColumn(shape: Shape, column: string, site: Site): ColumnDecoder {
  if (shape.kind !== 'value' && shape.kind !== 'nothing') {
    throw site.error('bad-result-type', `reads the column "${column}" as ${shape.text}, which no column can hold.`,
      'declare it as string, number, bigint, boolean, Date or Uint8Array.');
  }
  const decode = DECODERS[shape.kind === 'value' ? shape.valueKind : 'unknown'];
  const keepsNull = shape.nullable || (isUnknown(shape) && !shape.optional);
  return (stored) => {
    if (stored === null) {
      if (keepsNull) return null;
      if (shape.optional) return undefined;
      throw site.error('bad-result', `got NULL in "${column}", which is declared as ${shape.text}.`,
        `declare it as ${shape.text} | null, or use coalesce() in the statement.`);
    }
    const value = decode(stored);
    if (value !== undefined) return value;
    throw site.error('bad-result', `got ${describeStored(stored)} in "${column}", which ${shape.text} cannot hold exactly.`,
      typeof stored === 'bigint' ? 'declare it as bigint.' : 'declare the type that the column holds, or convert it in the statement.');
  };
}

function findColumn(property: string, columns: readonly string[], site: Site): number {
  const normalize = columns.includes(property) ? String : looseName;
  const matches = [...columns.keys()].filter((index) => normalize(columns[index]) === normalize(property));
  if (matches.length <= 1) return matches[0] ?? -1;
  throw site.error('ambiguous-column', `has ${matches.length} columns for the property "${property}".`,
    'list the columns, and rename one with AS.');
}

function planAssignments(row: Shape, properties: Properties, columns: readonly string[], site: Site): Assignment[] {
  // A class may compute a property, or give it a default.
  const isClass = row.kind === 'row' && row.rowClass !== undefined;
  return [...properties].flatMap(([property, shape]) => {
    const index = findColumn(property, columns, site);
    if (index >= 0) return [{ property, index, decode: planColumn(shape, columns[index], site) }];
    if (shape.optional || isClass) return [];
    throw site.error('missing-column',
      `returns ${row.text}, but no column supplies its property "${property}".${didYouMean(property, columns)}`,
      `select it (AS ${property}), or make the property optional. The columns are: ${columns.join(', ')}.`);
  });
}

function needsArguments({ constructorParameters, superclass }: ClassMetadata): boolean {
  if (constructorParameters) return constructorParameters.length > 0;
  return superclass !== undefined && needsArguments(superclass.declaration);
}

/** The class's module runs when the first row is read. */
function instanceMaker(rowClass: ClassMetadata): () => Record<string, unknown> {
  if (needsArguments(rowClass)) return () => Object.create(rowClass.loadClass().prototype);
  return () => Reflect.construct(rowClass.loadClass(), []);
}

/** Checks that the columns fit the declared type of one result, and gives the function that makes one from a row. */
export function planRow(shape: Shape, columns: readonly string[], site: Site): RowDecoder {
  if (shape.kind !== 'row' && !isUnknown(shape)) {
    const decode = planColumn(shape, columns[0], site);
    if (columns.length === 1) return (row) => decode(row[0]);
    throw site.error('bad-result-type', `returns ${shape.text}, but has ${columns.length} columns: ${columns.join(', ')}.`,
      'select one column, or declare an object type.');
  }
  const declared = shape.kind === 'row' ? shape.properties() : undefined;
  const properties = declared?.size ? declared : new Map(columns.map((column) => [column, UNKNOWN_SHAPE]));
  const assignments = planAssignments(shape, properties, columns, site);
  const create = shape.kind === 'row' && shape.rowClass ? instanceMaker(shape.rowClass) : undefined;
  return (row) => {
    const result = create ? create() : {};
    for (const { property, index, decode } of assignments) {
      const value = decode(row[index]);
      if (value !== undefined) result[property] = value;
    }
    return result;
  };
}
