import type { Connection, SqlRow, SqlValue } from '../database/connection';
import { messageOf, type Site } from '../sql/site';
import type { Template } from '../sql/template';
import { planAssembly } from './assembly';
import { planColumn } from './columns';
import type { Declaration } from './declarations';
import { isUnknown, type Shape } from './shapes';

/** How a statement is run to get its declared result. */
export interface ResultPlan {
  /** The SQL to run for the statement as it was written. */
  readonly adapt?: (sql: string) => string;
  readonly run: (connection: Connection, sql: string, values: readonly SqlValue[]) => unknown;
  /** Whether the result may be refused after the statement has written, which must then be undone. */
  readonly needsTransaction?: boolean;
  /** Whether `run` gives an iterator, which reads rows as they are asked for. */
  readonly isLazy?: boolean;
}

interface Context {
  readonly declaration: Declaration;
  readonly site: Site;
  readonly shape: Shape;
  readonly columns: readonly string[];
}

const INSERTING_VERBS = new Set(['INSERT', 'REPLACE']);
const COUNTING = 'SELECT *, count(*) FROM (';
/** What SQLite says of a full-text function, such as `highlight`, inside an aggregate. */
const NEEDS_OWN_ROW = /unable to use function|no such cursor|illegal first argument/;
const QUERY_VERBS = new Set(['SELECT', 'VALUES']);

export function isQuery({ verb }: Template): boolean {
  return QUERY_VERBS.has(verb);
}

/** SQLite compiles a statement again after another process has migrated, and `*` may then put columns in other places. */
function checkWidth(row: SqlRow, width: number, site: Site): void {
  if (row.length === width) return;
  throw site.error('database-newer', 'cannot read its rows: another process has changed the table since this one started.',
    'start again.');
}

function allRows({ site, columns }: Context, connection: Connection, sql: string, values: readonly SqlValue[]): SqlRow[] {
  const rows = connection.all(sql, values);
  if (rows.length > 0) checkWidth(rows[0], columns.length, site);
  return rows;
}

function planManyRows(context: Context, element: Shape): ResultPlan {
  const { ofRows } = planAssembly(element, context.columns, context.declaration);
  return { run: (connection, sql, values) => ofRows(allRows(context, connection, sql, values)) };
}

function planIterator(context: Context, element: Shape, template: Template): ResultPlan {
  const { stream, ofRows } = planAssembly(element, context.columns, context.declaration);
  // A write happens when it is called, whether or not its rows are read.
  if (!isQuery(template)) return { run: (connection, sql, values) => ofRows(allRows(context, connection, sql, values)).values() };
  function* readEach(rows: Iterable<SqlRow>): Generator<SqlRow, void> {
    for (const row of rows) {
      checkWidth(row, context.columns.length, context.site);
      yield row;
    }
  }
  return { isLazy: true, run: (connection, sql, values) => stream(readEach(connection.iterate(sql, values))) };
}

function resultOfOtherCount(count: number, { site, shape }: Context): unknown {
  if (count > 1) {
    throw site.error('too-many-rows', `found ${count} rows, but returns one ${shape.text}.`,
      'declare an array, narrow the WHERE, or add LIMIT 1.');
  }
  if (shape.optional) return undefined;
  if (shape.nullable) return null;
  if (shape.kind === 'value' && shape.valueKind === 'boolean') return false;
  throw site.error('no-row', `found no row, but returns ${shape.text}.`, `declare it as ${shape.text} | undefined if there may be none.`);
}

function planOneRow(context: Context, template: Template): ResultPlan {
  const { site, shape, columns } = context;
  const { ofRow, ofRows } = planAssembly(shape, columns, context.declaration);
  const readAll: ResultPlan['run'] = (connection, sql, values) => {
    const rows = allRows(context, connection, sql, values);
    if (ofRow) return rows.length === 1 ? ofRow(rows[0]) : resultOfOtherCount(rows.length, context);
    const results = ofRows(rows);
    return results.length === 1 ? results[0] : resultOfOtherCount(results.length, context);
  };
  if (!isQuery(template) || !ofRow) return { needsTransaction: !isQuery(template), run: readAll };
  let canCount = true;
  return {
    // Asking libsql for a second row takes three times as long as the whole query. SQLite can count along for next to nothing.
    adapt: (sql) => `${COUNTING}${sql})`,
    run(connection, sql, values) {
      let row: SqlRow | undefined;
      try {
        if (canCount) row = connection.first(sql, values);
      } catch (error) {
        if (!NEEDS_OWN_ROW.test(messageOf(error))) throw error;
        canCount = false;
      }
      if (!row) return readAll(connection, sql.slice(COUNTING.length, -1), values);
      checkWidth(row, columns.length + 1, site);
      const count = row[columns.length];
      if (count !== 1n) return resultOfOtherCount(Number(count), context);
      return ofRow(row);
    },
  };
}

function planNewId({ declaration, shape }: Context, { isUpsert }: Template): ResultPlan {
  const decode = planColumn(shape, 'rowid', declaration);
  // With no row inserted, as by OR IGNORE, SQLite still reports the id of some earlier row.
  const none = shape.optional || shape.nullable ? decode(null) : decode(0n);
  if (isUpsert) {
    return {
      adapt: (sql) => `${sql} RETURNING rowid`,
      run(connection, sql, values) {
        const row = connection.all(sql, values).at(-1);
        return row ? decode(row[0]) : none;
      },
    };
  }
  return {
    run(connection, sql, values) {
      const { changes, lastInsertRowid } = connection.run(sql, values);
      if (changes === 0) return none;
      // libsql rounds the id to a double.
      return decode(Number.isSafeInteger(lastInsertRowid) ? lastInsertRowid : connection.first('SELECT last_insert_rowid()')![0]);
    },
  };
}

function hasRowId(connection: Connection, insert: string): boolean {
  try {
    connection.columnsOf(`${insert} RETURNING rowid`);
    return true;
  } catch {
    return false;
  }
}

function planWithoutRows(context: Context, template: Template, givesId: boolean): ResultPlan {
  const { site, shape } = context;
  if (shape.kind === 'nothing') return { run: (connection, sql, values) => void connection.run(sql, values) };
  if (shape.kind !== 'value' || !['number', 'bigint', 'boolean', 'unknown'].includes(shape.valueKind)) {
    throw site.error('bad-result-type', `returns ${shape.text}, but its statement gives no rows.`,
      'declare number, bigint, boolean or void, or add a RETURNING clause.');
  }
  if (shape.valueKind !== 'boolean' && givesId) return planNewId(context, template);
  const decode = planColumn(shape, 'changes', context.declaration);
  return { run: (connection, sql, values) => decode(connection.run(sql, values).changes) };
}

function planWithRows(context: Context, template: Template): ResultPlan {
  const { shape } = context;
  if (shape.kind === 'nothing') return { run: (on, text, values) => void on.all(text, values) };
  if (context.declaration.handlers.has(shape.declaration)) return planOneRow(context, template);
  if (shape.kind === 'array' || shape.kind === 'iterable') return planManyRows(context, shape.element);
  if (shape.kind === 'iterator') return planIterator(context, shape.element, template);
  const mayBeList = isUnknown(shape) && !shape.isPackageAlias && !shape.nullable && !shape.optional;
  return mayBeList ? planManyRows(context, shape) : planOneRow(context, template);
}

/** Compiles `sql`, and checks that it can give the declared result. */
export function planResult(connection: Connection, sql: string, template: Template, declaration: Declaration): ResultPlan {
  const { site, result: shape, annotation } = declaration;
  const context: Context = { declaration, site, shape, columns: connection.columnsOf(sql) };
  if (context.columns.length === 0) {
    if (annotation === 'Select') {
      throw site.error('bad-sql', 'is a @Select, but its statement gives no rows.', 'use @Insert, @Update or @Delete.');
    }
    const givesId = annotation === 'Insert' && INSERTING_VERBS.has(template.verb) && hasRowId(connection, sql);
    return planWithoutRows(context, template, givesId);
  }
  return planWithRows(context, template);
}
