import { ContainerError, didYouMean } from 'beanhost';
import type { Site } from '../sql/site';
import { fitsColumn, planColumn, type ColumnDecoder } from './columns';
import type { Declaration } from './declarations';
import { planInstance } from './instances';
import { isUnknown, layoutOf, UNKNOWN_SHAPE, type Layout, type Shape } from './shapes';

/** A column, as an object at some depth sees it: `author.name` is `name` to the author. */
interface Column {
  readonly name: string;
  readonly fullName: string;
  readonly index: number;
}

export interface Assignment {
  readonly property: string;
  readonly index: number;
  readonly decode: ColumnDecoder;
}

/** A property that is filled from the columns named `property.*`. */
export interface Nested {
  readonly property: string;
  readonly shape: Shape;
  readonly plan: RowPlan;
}

/** Which columns make one value of a declared type. */
export interface RowPlan {
  /** What its columns' names begin with. */
  readonly prefix: string;
  /** All of its columns, at any depth. */
  readonly indexes: readonly number[];
  readonly idIndex: number | undefined;
  readonly assignments: readonly Assignment[];
  readonly nested: readonly Nested[];
  /** Makes the value from its properties, if it is no plain object. */
  readonly finish: ((values: Record<string, unknown>) => unknown) | undefined;
}

const looseName = (name: string): string => name.replaceAll('_', '').toLowerCase();

function ambiguousColumn(property: string, count: number, site: Site): ContainerError {
  return site.error('ambiguous-column', `has ${count} columns for the property "${property}".`,
    'list the columns, and rename one with AS.');
}

function findColumn(property: string, columns: readonly Column[], site: Site): Column | undefined {
  const normalize = columns.some(({ name }) => name === property) ? String : looseName;
  const matches = columns.filter(({ name }) => normalize(name) === normalize(property));
  if (matches.length <= 1) return matches[0];
  throw ambiguousColumn(property, matches.length, site);
}

function columnsUnder(property: string, columns: readonly Column[]): Column[] {
  return columns.flatMap((column) => {
    const [head, ...tail] = column.name.split('.');
    return tail.length > 0 && looseName(head) === looseName(property) ? { ...column, name: tail.join('.') } : [];
  });
}

/** The columns that no property has taken, for a type that has room for any. */
function planRest(shape: Shape, layout: Layout, left: readonly Column[], declaration: Declaration): Assignment[] {
  const { site, warn } = declaration;
  const rest = layout.rest ?? (layout.properties.size === 0 ? UNKNOWN_SHAPE : undefined);
  const omitted = layout.omitted?.map(looseName) ?? [];
  const columns = left.filter(({ name }) => !omitted.includes(looseName(name)));
  if (!rest || columns.length === 0) return [];
  if (rest.isUnreadable) {
    warn(site.error('unreadable-row-type',
      `returns ${shape.text}, which cannot be read from source in full. These columns keep their names and their stored values: ${
        columns.map(({ fullName }) => fullName).join(', ')}.`,
      'write the properties out in an interface, so that names, booleans and dates are converted and checked.'));
  }
  // Any key of an index signature may be absent, so NULL is no misfit.
  const each = fitsColumn(rest, declaration) ? { ...rest, nullable: rest.nullable || !rest.optional } : UNKNOWN_SHAPE;
  return columns.flatMap(({ name, fullName, index }) => {
    if (columns.find((other) => other.name === name)?.index === index) {
      return { property: name, index, decode: planColumn(each, fullName, declaration) };
    }
    const error = ambiguousColumn(name, columns.filter((other) => other.name === name).length, site);
    // Beside declared properties, released plugins had such columns left out.
    if (layout.properties.size === 0) throw error;
    warn(error);
    return [];
  });
}

function missingColumn(row: Shape, name: string, isNested: boolean, columns: readonly Column[], site: Site): ContainerError {
  const names = columns.map(({ fullName }) => fullName);
  const alias = isNested ? `"${name}.column"` : name.includes('.') ? `"${name}"` : name;
  return site.error('missing-column', `returns ${row.text}, but no column supplies its property "${name}".${didYouMean(name, names)}`,
    `select it (AS ${alias}), or make the property optional. The columns are: ${names.join(', ')}.`);
}

/** A column that nothing takes is left out. These are the ones that look meant for a property. */
function warnOfMisspelt(row: Shape, left: readonly Column[], unfilled: readonly string[], { site, warn }: Declaration): void {
  for (const { name, fullName } of left) {
    const hint = didYouMean(name.split('.')[0], unfilled);
    const isAliased = /^\p{L}\w*(?:\.\w+)+$/u.test(fullName);
    if (looseName(name) === 'id' || !(hint || isAliased)) continue;
    warn(site.error('missing-column', `has the column "${fullName}", which no property of ${row.text} takes.${hint}`,
      'correct its name, or leave it out.'));
  }
}

function planObject(row: Shape, prefix: string, columns: readonly Column[], declaration: Declaration): RowPlan {
  const { site } = declaration;
  // The item of a list of plain values is in the column "list.value".
  const isValue = prefix !== '' && fitsColumn(row, declaration) && (!isUnknown(row) || declaration.handlers.has(row.declaration));
  const layout: Layout = isValue ? { properties: new Map([['value', row]]) } : layoutOf(row);
  // A class may compute a property, or give it a default.
  const isClass = !isValue && row.kind === 'row' && row.rowClass !== undefined;
  const assignments: Assignment[] = [];
  const nested: Nested[] = [];
  // A parameter's type counts before that of the field with its name, unless only the field can take a column.
  const parameters = (layout.parameters ?? []).filter(([name, shape]) =>
    name && (fitsColumn(shape, declaration) || !fitsColumn(layout.properties.get(name) ?? shape, declaration)));
  for (const [property, shape] of new Map([...layout.properties, ...parameters])) {
    const column = findColumn(property, columns, site);
    const isNested = (shape.kind === 'row' || shape.kind === 'array') && !fitsColumn(shape, declaration);
    const under = isNested ? columnsUnder(property, columns) : [];
    if (under.length > 0) {
      const inner = shape.kind === 'array' ? shape.element : shape;
      nested.push({ property, shape, plan: planObject(inner, `${prefix}${property}.`, under, declaration) });
    } else if (column) assignments.push({ property, index: column.index, decode: planColumn(shape, column.fullName, declaration) });
    else if (!shape.optional && !shape.mayLack && !isClass) throw missingColumn(row, prefix + property, isNested, columns, site);
  }
  const taken = new Set([...assignments.map(({ index }) => index), ...nested.flatMap(({ plan }) => plan.indexes)]);
  assignments.push(...planRest(row, layout, columns.filter(({ index }) => !taken.has(index)), declaration));
  const filled = [...assignments, ...nested].map(({ property }) => property);
  const left = columns.filter(({ index }) => !taken.has(index) && !assignments.some((each) => each.index === index));
  warnOfMisspelt(row, left, [...layout.properties.keys()].filter((name) => !filled.includes(name)), declaration);
  const supplied = new Set(parameters.map(([name]) => name).filter((name) => filled.includes(name)));
  return {
    prefix, assignments, nested,
    indexes: columns.map(({ index }) => index),
    idIndex: columns.find(({ name }) => looseName(name) === 'id')?.index,
    finish: isValue ? ({ value }) => value : planInstance(row, supplied, declaration),
  };
}

function planStrictly(shape: Shape, names: readonly string[], declaration: Declaration): RowPlan | ColumnDecoder {
  const isHandled = declaration.handlers.has(shape.declaration) && names.length === 1;
  if (!isHandled && (isUnknown(shape) || shape.kind === 'row')) {
    return planObject(shape, '', names.map((name, index) => ({ name, fullName: name, index })), declaration);
  }
  const decode = planColumn(shape, names[0], declaration);
  if (names.length === 1) return decode;
  throw declaration.site.error('bad-result-type', `returns ${shape.text}, but has ${names.length} columns: ${names.join(', ')}.`,
    'select one column, or declare an object type.');
}

/** Checks that the columns fit the declared type of one result. For a type that takes one column, gives that column's decoder. */
export function planRow(shape: Shape, names: readonly string[], declaration: Declaration): RowPlan | ColumnDecoder {
  try {
    return planStrictly(shape, names, declaration);
  } catch (error) {
    if (!shape.isLenient || !(error instanceof ContainerError)) throw error;
    declaration.warn(new ContainerError({ ...error.problem, summary: `${error.problem.summary} Its rows come as they are stored.` }));
    return planStrictly(UNKNOWN_SHAPE, names, declaration);
  }
}
