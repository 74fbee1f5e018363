// A Date is stored as 2030-01-02T03:04:05.000Z, and SQLite writes 2030-01-02 03:04:05. As text, the two compare wrongly within a day.
import type { Connection } from '../database/connection';
import { tokenize, withoutBlanks, type Token } from '../sql/tokens';
import type { Declaration } from './declarations';

/** `other` is a day or a number that SQLite has worked out. */
type Format = 'date' | 'sqlite' | 'other';

const COMPARES = /^(?:[<>=!]|between|not|is|in)$/;
const COLUMNS = `SELECT lower(t.name), lower(c.name), lower(c.dflt_value), lower(c.type)
  FROM sqlite_schema t, pragma_table_info(t.name) c WHERE t.type = 'table' AND t.sql NOT LIKE 'CREATE VIRTUAL%'`;

function formatOf(word: string, next: string | undefined): Format | undefined {
  if (word === 'current_timestamp' || (word === 'datetime' && next === '(')) return 'sqlite';
  return word === 'current_date' || (/^(?:date|julianday|unixepoch)$/.test(word) && next === '(') ? 'other' : undefined;
}

/** In lower case, with names out of their quotes. What a function is given is left out, since the function converts it. */
function operandsOf(tokens: readonly Token[], dates: readonly boolean[]): { words: string[]; formats: (Format | undefined)[] } {
  const words: string[] = [];
  const formats: (Format | undefined)[] = [];
  let [placeholder, depth] = [0, 0];
  tokens.forEach(({ kind, text }, at) => {
    const word = (kind === 'quoted' && !text.startsWith("'") ? text.slice(1, -1) : text).toLowerCase();
    const isDate = kind === 'parameter' && dates[placeholder++];
    if (depth > 0 || (word === '(' && /^(?:datetime|date|julianday|unixepoch|strftime)$/.test(words.at(-1) ?? ''))) {
      depth += word === '(' ? 1 : word === ')' ? -1 : 0;
    } else if (word !== '.' && tokens[at + 1]?.text !== '.') {
      words.push(word);
      formats.push(isDate ? 'date' : formatOf(word, tokens[at + 1]?.text));
    }
  });
  return { words, formats };
}

/** For an item of `INSERT INTO t (a, b) VALUES (...)`, where its column is named. */
function insertedInto(words: readonly string[], at: number): number | undefined {
  let [place, depth, start] = [0, 0, at];
  for (; start >= 0 && depth >= 0; start--) {
    depth += words[start] === ')' ? 1 : words[start] === '(' ? -1 : 0;
    if (depth === 0 && words[start] === ',') place++;
  }
  return words[start] === 'values' && words[start - 1] === ')' ? words.lastIndexOf('(', start) + 1 + 2 * place : undefined;
}

/** Where the operand is that the one at `at` is compared with, or assigned to. */
function partnerOf(words: readonly string[], at: number): number | undefined {
  const isUpperBound = words[at - 1] === 'and' && words[at - 3] === 'between';
  const from = isUpperBound ? at - 2 : words[at - 1] === '(' && words[at - 2] === 'in' ? at - 1 : at;
  for (const [start, step] of [[from, -1], [at, 1]]) {
    let other = start + step;
    while (COMPARES.test(words[other] ?? '')) other += step;
    if (other !== start + step) return other;
  }
  return insertedInto(words, at);
}

/** Notes that a column has met a format, and says whether that is a mistake. SQLite's format is right where SQLite wrote it first. */
function meets(met: Set<Format> | undefined, format: Format): boolean {
  if (!met || (format === 'sqlite' && met.has(format))) return false;
  return met.add(format).size === 2;
}

/** Watches the statements of one database for a column, or a comparison, in which the two formats meet. */
export class TimeFormats {
  /** By table and column: the formats that it has met. Read when the first statement has a time in it. */
  private tables: Map<string, Map<string, Set<Format>>> | undefined;

  constructor(private readonly connection: Connection) {}

  check(tokens: readonly Token[], dates: readonly boolean[], { site, warn }: Declaration): void {
    for (const place of this.note(tokens, dates)) {
      warn(site.error('mixed-time-formats',
        `mixes a bound Date with a number, a day or a time in the format of CURRENT_TIMESTAMP, in ${place}. The two compare wrongly.`,
        'convert the Date wherever it is bound there, as in datetime(#{name}), date(#{name}) or unixepoch(#{name}).'));
    }
  }

  private note(tokens: readonly Token[], dates: readonly boolean[]): string[] {
    const { words, formats } = operandsOf(tokens, dates);
    return formats.flatMap((format, at) => {
      const partner = format && partnerOf(words, at);
      if (!format || format === 'other' || partner === undefined) return [];
      if (formats[partner]) return format === 'date' && formats[partner] !== 'date' ? ['a comparison'] : [];
      return [...this.readTables()]
        .filter(([table, columns]) => words.includes(table) && meets(columns.get(words[partner]), format))
        .map(([table]) => `${table}.${words[partner]}`);
    });
  }

  private readTables(): Map<string, Map<string, Set<Format>>> {
    if (this.tables) return this.tables;
    const tables = (this.tables = new Map<string, Map<string, Set<Format>>>());
    for (const [table, column, initial, type] of this.connection.all(COLUMNS) as (readonly [string, string, string | null, string])[]) {
      const isSqlites = /^(?:current_timestamp|datetime\s*\()/.test(initial ?? '') || /int|real/.test(type);
      const formats = new Set<Format>(isSqlites ? ['sqlite'] : []);
      tables.set(table, (tables.get(table) ?? new Map<string, Set<Format>>()).set(column, formats));
    }
    for (const [trigger] of this.connection.all("SELECT sql FROM sqlite_schema WHERE type = 'trigger'")) {
      this.note(withoutBlanks(tokenize(String(trigger))), []);
    }
    return tables;
  }
}
