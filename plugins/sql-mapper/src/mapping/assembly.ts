// Makes results of rows. A join gives several rows for one result, which are told apart by their `id` columns.
import type { SqlRow } from '../database/connection';
import type { Site } from '../sql/site';
import type { Declaration } from './declarations';
import { planRow, type Nested, type RowPlan } from './rows';
import type { Shape } from './shapes';

export interface Assembly {
  /** Set where each row is one result. */
  readonly ofRow: ((row: SqlRow) => unknown) | undefined;
  readonly ofRows: (rows: readonly SqlRow[]) => unknown[];
  /** Holds the rows of one result at a time. */
  readonly stream: (rows: Iterable<SqlRow>) => Generator<unknown, void>;
}

function listsIn({ nested }: RowPlan): RowPlan[] {
  return nested.flatMap(({ shape, plan }) => [...(shape.kind === 'array' ? [plan] : []), ...listsIn(plan)]);
}

/** Rows repeat an object for each item of a list in it or beside it. Without an id, a repeat would look like an equal object. */
function checkIds(root: RowPlan, site: Site): void {
  const lists = listsIn(root);
  const isRepeated = ({ prefix }: RowPlan): boolean => lists.some((list) => !prefix.startsWith(list.prefix));
  const lacking = [root, ...lists].find((plan) => plan.idIndex === undefined && isRepeated(plan));
  if (!lacking) return;
  throw site.error('missing-column', `joins rows into lists, but has no column "${lacking.prefix}id" to tell which rows belong together.`,
    `select the key AS "${lacking.prefix}id". The type need not declare it.`);
}

/** With the object's other values, so that none is lost where the id is not unique. */
function keyOf({ idIndex, assignments }: RowPlan, row: SqlRow): string {
  const values = [row[idIndex!], ...assignments.map(({ index }) => row[index])];
  return JSON.stringify(values.map((value) => (Buffer.isBuffer(value) ? `x${value.toString('hex')}` : `${typeof value}${value}`)));
}

function groupsOf(plan: RowPlan, rows: readonly SqlRow[]): SqlRow[][] {
  if (plan.idIndex === undefined) return rows.map((row) => [row]);
  const groups = new Map<string, SqlRow[]>();
  for (const row of rows) {
    const key = keyOf(plan, row);
    const group = groups.get(key);
    if (group) group.push(row);
    else groups.set(key, [row]);
  }
  return [...groups.values()];
}

function buildNested({ shape, plan }: Nested, rows: readonly SqlRow[], site: Site): unknown {
  // An outer join that matches nothing gives NULL in every column.
  const matched = rows.filter((row) => plan.indexes.some((index) => row[index] !== null));
  if (shape.kind === 'array') return groupsOf(plan, matched).map((group) => build(plan, group[0], group, site));
  if (matched.length === 0 && (shape.nullable || shape.optional)) return shape.nullable ? null : undefined;
  if (rows.length > 1 && new Set(rows.map((row) => keyOf(plan, row))).size > 1) {
    throw site.error('too-many-rows', `found several values for "${plan.prefix.slice(0, -1)}", which is one ${shape.text}.`,
      'declare it as an array, or narrow the join.');
  }
  return build(plan, rows[0], rows, site);
}

function build({ assignments, nested, finish }: RowPlan, first: SqlRow, rows: readonly SqlRow[] | undefined, site: Site): unknown {
  const values: Record<string, unknown> = {};
  for (const { property, index, decode } of assignments) {
    const value = decode(first[index]);
    if (value !== undefined) values[property] = value;
  }
  for (const each of nested) {
    const value = buildNested(each, rows ?? [first], site);
    if (value !== undefined) values[each.property] = value;
  }
  return finish ? finish(values) : values;
}

function* streamGroups(plan: RowPlan, rows: Iterable<SqlRow>, site: Site): Generator<unknown, void> {
  const seen = new Set<string>();
  let group: SqlRow[] = [];
  let current: string | undefined;
  for (const row of rows) {
    const key = keyOf(plan, row);
    if (key !== current) {
      const id = String(row[plan.idIndex!]);
      if (seen.has(id)) throw site.error('bad-result', `got the rows for the id ${id} apart from each other.`, 'add ORDER BY id.');
      seen.add(id);
      if (group.length > 0) yield build(plan, group[0], group, site);
      [current, group] = [key, []];
    }
    group.push(row);
  }
  if (group.length > 0) yield build(plan, group[0], group, site);
}

export function planAssembly(shape: Shape, columns: readonly string[], declaration: Declaration): Assembly {
  const { site } = declaration;
  const plan = planRow(shape, columns, declaration);
  if (typeof plan !== 'function' && listsIn(plan).length > 0) {
    checkIds(plan, site);
    return {
      ofRow: undefined,
      ofRows: (rows) => groupsOf(plan, rows).map((group) => build(plan, group[0], group, site)),
      stream: (rows) => streamGroups(plan, rows, site),
    };
  }
  const ofRow = typeof plan === 'function' ? (row: SqlRow) => plan(row[0]) : (row: SqlRow) => build(plan, row, undefined, site);
  return {
    ofRow,
    ofRows: (rows) => rows.map(ofRow),
    *stream(rows) {
      for (const row of rows) yield ofRow(row);
    },
  };
}
