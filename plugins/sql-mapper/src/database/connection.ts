import { Result, resultOf, type Driver, type Handle, type RunResult, type SqlRow, type SqlValue } from './driver';
import { loadDriver, open, reopen, type Opened } from './open';
import { Prepared } from './prepared';

export type { SqlRow, SqlValue } from './driver';

const MAX_PREPARED = 1000;

let openConnections = 0;

/** One connection to a file, which behaves the same on either driver. */
export class Connection {
  private opened: Opened | undefined;
  private readonly statements = new Map<string, Prepared>();
  private readonly cursors = new Set<Generator<SqlRow, void>>();

  constructor(private readonly file: string, private readonly driver: Driver = loadDriver()) {
    this.opened = this.described(() => open(driver, file));
    openConnections++;
  }

  get inTransaction(): boolean {
    return this.opened?.handle.inTransaction ?? false;
  }

  /** Whether the disk was full or read-only when it was last tried. */
  get isReadOnly(): boolean {
    return this.opened?.limit !== undefined;
  }

  /** Runs SQL that has no parameters. */
  execute(sql: string): void {
    if (this.isReadOnly) this.reopen();
    this.described(() => this.handle().execute(sql));
  }

  /** IMMEDIATE, so that no other process can change what the transaction has read before it writes. That needs leave to write. */
  begin(): void {
    if (this.isReadOnly) this.reopen();
    this.described(() => this.handle().execute(this.isReadOnly ? 'BEGIN' : 'BEGIN IMMEDIATE'));
  }

  /** Compiles a statement without running it. */
  columnsOf(sql: string): string[] {
    return [...this.prepared(sql).columns];
  }

  all(sql: string, values: readonly SqlValue[] = []): SqlRow[] {
    const statement = this.prepared(sql);
    try {
      return statement.all(values);
    } catch (error) {
      throw this.discard(sql, statement, error);
    }
  }

  /** Only for a query: it stops at the first row, and so would miss the failure of a write's commit. */
  first(sql: string, values: readonly SqlValue[] = []): SqlRow | undefined {
    const statement = this.prepared(sql);
    try {
      return statement.first(values);
    } catch (error) {
      throw this.discard(sql, statement, error);
    }
  }

  run(sql: string, values: readonly SqlValue[] = []): RunResult {
    const statement = this.prepared(sql);
    try {
      return statement.run(values);
    } catch (error) {
      throw this.discard(sql, statement, error);
    }
  }

  /**
   * A query's rows, read as they are asked for. From the first until the last, or until `return()`, this connection does not see
   * what others commit, and cannot write if they have. Other statements may run meanwhile, also the same one.
   */
  *iterate(sql: string, values: readonly SqlValue[] = []): Generator<SqlRow, void> {
    if (this.isReadOnly) this.reopen();
    const cursor = this.compile(sql).iterate(values);
    this.cursors.add(cursor);
    try {
      yield* cursor;
      // `close` ends the cursor, which must not pass for the end of the rows.
      this.handle();
    } catch (error) {
      throw this.causeOf(error);
    } finally {
      this.cursors.delete(cursor);
    }
  }

  /** Rolls back what is not committed. libsql is slow to let go of the files, so unless `atOnce` that waits for the last to close. */
  async close(atOnce = false): Promise<void> {
    if (!this.opened) return;
    try {
      for (const cursor of this.cursors) cursor.return();
      if (this.inTransaction) this.execute('ROLLBACK');
    } finally {
      this.cursors.clear();
      this.statements.clear();
      this.opened.handle.close();
      this.opened = undefined;
      if (--openConnections === 0 || atOnce) await this.driver.releaseFiles?.();
    }
  }

  private handle(): Handle {
    if (!this.opened) throw Object.assign(new Error('the connection is closed'), { rawCode: Result.MISUSE });
    return this.opened.handle;
  }

  private reopen(): void {
    if (this.inTransaction || this.cursors.size > 0) return;
    const previous = this.opened!;
    this.opened = reopen(this.driver, this.file, previous);
    if (this.opened !== previous) this.statements.clear();
  }

  private described<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw this.causeOf(error);
    }
  }

  private compile(sql: string): Prepared {
    return this.described(() => new Prepared(sql, this.handle(), this.driver));
  }

  private prepared(sql: string): Prepared {
    if (this.isReadOnly) this.reopen();
    let statement = this.statements.get(sql);
    if (!statement) {
      statement = this.compile(sql);
      if (this.statements.size === MAX_PREPARED) this.statements.clear();
      this.statements.set(sql, statement);
    }
    return statement;
  }

  /** libsql does not reset a statement that has failed, which would then ignore its next values. Gives the error to throw. */
  private discard(sql: string, statement: Prepared, error: unknown): unknown {
    this.statements.delete(sql);
    statement.discard(error);
    return this.causeOf(error);
  }

  /** On a full disk SQLite knows only that it was opened for reading. */
  private causeOf(error: unknown): unknown {
    const cause = (resultOf(error) === Result.READONLY && this.opened?.limit?.error) || error;
    return this.driver.describe?.(cause) ?? cause;
  }
}
