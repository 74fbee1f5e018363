import { hasOtherColumns, mayHoldBadText, readChecked, withCheckedText } from './checked-text';
import type { Driver, Handle, RunResult, SqlRow, SqlValue, Statement } from './driver';

interface Checked {
  readonly statement: Statement;
  readonly read: (row: SqlRow) => SqlRow;
}

/** A statement whose rows hold only text that is really there. */
export class Prepared {
  readonly columns: readonly string[];
  private readonly plain: Statement;
  private checked: Checked | undefined;
  /** Checking costs time, so where it is safe a query is run as it is, and again only if its rows are in doubt. */
  private readonly triesPlain: boolean;

  constructor(private readonly sql: string, private readonly handle: Handle, driver: Driver) {
    this.plain = handle.prepare(sql);
    this.columns = this.plain.columns();
    this.triesPlain = this.columns.length === 0 || (driver.survivesBadText && !withCheckedText(sql, this.columns).writes);
  }

  all(values: readonly SqlValue[]): SqlRow[] {
    if (this.triesPlain) {
      const rows = this.plain.all(values);
      if (!rows.some(mayHoldBadText)) return rows;
    }
    const { statement, read } = this.check();
    try {
      return statement.all(values).map(read);
    } catch (error) {
      return this.again(error).all(values);
    }
  }

  first(values: readonly SqlValue[]): SqlRow | undefined {
    if (this.triesPlain) {
      const row = this.plain.first(values);
      if (!row || !mayHoldBadText(row)) return row;
    }
    const { statement, read } = this.check();
    try {
      const row = statement.first(values);
      return row && read(row);
    } catch (error) {
      return this.again(error).first(values);
    }
  }

  run(values: readonly SqlValue[]): RunResult {
    return this.plain.run(values);
  }

  *iterate(values: readonly SqlValue[]): Generator<SqlRow, void> {
    const { statement, read } = this.check();
    try {
      for (const row of { [Symbol.iterator]: () => statement.iterate(values) }) yield read(row);
    } catch (error) {
      yield* this.again(error).iterate(values);
    }
  }

  discard(error: unknown): void {
    this.handle.discard?.(this.checked?.statement ?? this.plain, error);
  }

  private check(): Checked {
    return (this.checked ??= this.compileChecked());
  }

  private compileChecked(): Checked {
    // A PRAGMA or an EXPLAIN cannot be rewritten, and gives only SQLite's own text.
    if (this.columns.length === 0 || /^\s*(?:PRAGMA|EXPLAIN)\b/i.test(this.sql)) return { statement: this.plain, read: (row) => row };
    // Compiled anew, as the schema may have changed since.
    const columns = this.handle.prepare(this.sql).columns();
    return { statement: this.handle.prepare(withCheckedText(this.sql, columns).sql), read: (row) => readChecked(row, columns) };
  }

  /** After another process has migrated, `*` gives the new columns, as it does in the plain statement. */
  private again(error: unknown): this {
    if (!hasOtherColumns(error)) throw error;
    this.checked = undefined;
    return this;
  }
}
