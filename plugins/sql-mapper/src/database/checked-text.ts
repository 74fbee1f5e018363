// SQLite stores any bytes as text. Of those that are not UTF-8, libsql aborts the process, and Node makes up other text.
// So a statement is rewritten to hand over in hexadecimal whatever is not plain ASCII.
import { tokenize } from '../sql/tokens';
import type { SqlRow } from './driver';

/** Not ASCII, so no text that is handed over as it is starts with it. */
const MARK = '§';
const ROWS = 'sql_mapper_checked';

export class BadText extends Error {
  constructor(readonly column: string) {
    super(`The text in "${column}" is not valid UTF-8.`);
  }
}

// Text sorts between numbers and blobs, and comparing is quicker than typeof(). The lengths differ at a NUL, where GLOB and libsql stop.
const checked = (name: string): string => `iif(+${name} >= '' AND +${name} < x'' AND (length(${name}) <> octet_length(${name}) ` +
  `OR ${name} GLOB '*[^\u0001-\u007f]*'), '${MARK}' || hex(${name}), ${name})`;

/** The OFFSET keeps SQLite from merging the two queries, so that each value is worked out once. */
function selectChecked(query: string, width: number): string {
  const names = Array.from({ length: width }, (_, index) => `sql_mapper_${index}`);
  // libsql copies a column's name for each row, and with no AS the name is all of the expression.
  const values = names.map((name) => `${checked(name)} AS c`);
  return `WITH ${ROWS} (${names.join()}) AS (${query} LIMIT -1 OFFSET 0) SELECT ${values.join()} FROM ${ROWS}`;
}

/** The statement up to its RETURNING, and each thing that it returns. */
function splitReturning(sql: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const { kind, text } of tokenize(sql)) {
    depth += Number(text === '(') - Number(text === ')');
    if (depth === 0 && (parts.length === 1 ? text.toUpperCase() === 'RETURNING' : text === ',')) parts.push('');
    else parts[parts.length - 1] += kind === 'blank' ? ' ' : text;
  }
  return parts.map((part) => part.trim());
}

/** The same rows for `readChecked`, and whether the statement writes. What is no query, such as a PRAGMA, will not compile. */
export function withCheckedText(sql: string, columns: readonly string[]): { sql: string; writes: boolean } {
  const [statement, ...returned] = splitReturning(sql);
  if (returned.length === 0) return { sql: selectChecked(`SELECT * FROM (${statement})`, columns.length), writes: false };
  const stars = returned.filter((item) => item === '*').length;
  const starWidth = (columns.length - returned.length + stars) / stars;
  const values: string[] = [];
  for (const item of returned) {
    if (item !== '*') values.push(`(${selectChecked(`SELECT ${item}`, 1)})`);
    else values.push(...columns.slice(values.length, values.length + starWidth).map((name) => checked(`"${name.replaceAll('"', '""')}"`)));
  }
  return { sql: `${statement} RETURNING ${values.join()}`, writes: true };
}

/** Whether a rewritten query has failed because its `*` stands for other columns by now. */
export function hasOtherColumns(error: unknown): boolean {
  return (error as Error).message?.startsWith(`table ${ROWS} has `);
}

/** Changes the row in place. */
export function readChecked(row: SqlRow, columns: readonly string[]): SqlRow {
  for (let index = 0; index < row.length; index++) {
    const value = row[index];
    if (typeof value !== 'string' || value[0] !== MARK) continue;
    const bytes = Buffer.from(value.slice(1), 'hex');
    const text = bytes.toString();
    if (text.includes('\ufffd') && !bytes.equals(Buffer.from(text))) throw new BadText(columns[index]);
    (row as SqlRow[number][])[index] = text;
  }
  return row;
}

/** For a row that was read as it is: whether a driver may have made up some of its text. */
export function mayHoldBadText(row: SqlRow): boolean {
  for (const value of row) if (typeof value === 'string' && value.includes('\ufffd')) return true;
  return false;
}
