// libsql aborts the process when it reads text that is not UTF-8. A query that could make such text hands it over in hexadecimal.
import type { SqlRow } from '../database/connection';
import type { Site } from './site';
import type { Token } from './tokens';

/** From bytes, or from a code point or a JSON escape that is half of a surrogate pair. */
const MAKES_TEXT = / AS (?:TEXT|CLOB|\w*CHAR\w*) [()]| (?:CHAR|JSON_EXTRACT|JSON_EACH|JSON_TREE) \(| - > > /;

/** `tokens` are without blanks. */
export function makesText(tokens: readonly Token[]): boolean {
  return MAKES_TEXT.test(tokens.map(({ kind, text }) => (kind === 'quoted' ? "''" : text.toUpperCase())).join(' '));
}

/** Materialized, so that each value is worked out once. */
export function withTextInHex(sql: string, width: number): string {
  const names = Array.from({ length: width }, (_, index) => `c${index}`);
  const values = names.map((name) => `iif(typeof(${name}) = 'text', hex(${name}), ${name})`);
  return `WITH sql_mapper_rows (${names.join()}) AS MATERIALIZED (${sql}) SELECT ${values.join()} FROM sql_mapper_rows`;
}

export function readTextFromHex(row: SqlRow, columns: readonly string[], site: Site): SqlRow {
  return row.map((stored, index) => {
    if (typeof stored !== 'string') return stored;
    const bytes = Buffer.from(stored, 'hex');
    const text = bytes.toString();
    if (bytes.equals(Buffer.from(text))) return text;
    throw site.error('bad-result', `got text that is not valid UTF-8 in "${columns[index]}".`, 'read it as bytes, with CAST(... AS BLOB).');
  });
}
