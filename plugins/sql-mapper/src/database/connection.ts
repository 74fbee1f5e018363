// The only file that touches libsql, which aborts the process, or goes wrong quietly, when it is used in the obvious way.
import type Libsql from 'libsql';

/** All that may be bound. libsql aborts the process on a boolean, and binds every `number` as a REAL. */
export type SqlValue = null | bigint | number | string | Uint8Array;

/** Integers come as `bigint`, so that none is rounded. */
export type SqlRow = readonly (null | bigint | number | string | Buffer)[];

/** How long a statement waits for someone else's transaction. */
export const WAIT_MS = 5000;

const MAX_PREPARED = 1000;

let openConnections = 0;

/** SQLite's primary result codes. */
export const Result = {
  PERM: 3, BUSY: 5, READONLY: 8, IOERR: 10, CORRUPT: 11, FULL: 13, CANTOPEN: 14, CONSTRAINT: 19, MISUSE: 21, NOTADB: 26,
};

/** By number, as libsql has no name for some extended codes, and no code at all for a file that it cannot open. */
export function resultOf(error: unknown): number {
  const { rawCode = 0, message = '' } = error as { rawCode?: number; message?: string };
  return message.startsWith('ConnectionFailed') ? Result.CANTOPEN : rawCode & 0xff;
}

/** Kept, since getting it takes a new V8 context. */
let collectGarbage: (() => void) | undefined;

/**
 * libsql cannot finalize a statement, and keeps the file open until all of them have been collected.
 * On Windows an open file cannot be deleted or replaced.
 */
async function collectStatements(): Promise<void> {
  const { setFlagsFromString } = require('node:v8') as typeof import('node:v8');
  const { runInNewContext } = require('node:vm') as typeof import('node:vm');
  const { setImmediate } = require('node:timers/promises') as typeof import('node:timers/promises');
  await setImmediate();
  setFlagsFromString('--expose-gc');
  (collectGarbage ??= runInNewContext('globalThis.gc'))?.();
  // Native finalizers run in a later turn of the event loop.
  await setImmediate();
}

export class Connection {
  private database: Libsql.Database | undefined;
  private readonly statements = new Map<string, Libsql.Statement>();

  constructor(file: string) {
    const Database = require('libsql') as typeof Libsql;
    this.database = new Database(file);
    this.database.defaultSafeIntegers();
    this.database.exec(`PRAGMA busy_timeout = ${WAIT_MS}`);
    openConnections++;
  }

  /** libsql aborts the process if a closed connection is asked. */
  get inTransaction(): boolean {
    return this.database?.inTransaction ?? false;
  }

  /** Runs SQL that has no parameters. */
  execute(sql: string): void {
    this.handle().exec(sql);
  }

  /** Compiles a statement without running it. */
  columnsOf(sql: string): string[] {
    return this.prepared(sql).columns().map(({ name }) => name);
  }

  all(sql: string, values: readonly SqlValue[] = []): SqlRow[] {
    const statement = this.prepared(sql);
    try {
      return statement.all(values) as SqlRow[];
    } catch (error) {
      this.discard(sql, error);
      throw error;
    }
  }

  /** Only for a query: it stops at the first row, and so would miss the failure of a write's commit. */
  first(sql: string, values: readonly SqlValue[] = []): SqlRow | undefined {
    const statement = this.prepared(sql);
    try {
      return statement.get(values) as SqlRow | undefined;
    } catch (error) {
      this.discard(sql, error);
      throw error;
    }
  }

  run(sql: string, values: readonly SqlValue[] = []): Libsql.RunResult {
    const statement = this.prepared(sql);
    try {
      return statement.run(values);
    } catch (error) {
      this.discard(sql, error);
      throw error;
    }
  }

  /** Rolls back what is not committed. Letting go of the files is slow, so unless `atOnce` it waits for the last connection to close. */
  async close(atOnce = false): Promise<void> {
    if (!this.database) return;
    try {
      if (this.inTransaction) this.execute('ROLLBACK');
    } finally {
      this.statements.clear();
      this.database.close();
      this.database = undefined;
      if (--openConnections === 0 || atOnce) await collectStatements();
    }
  }

  private handle(): Libsql.Database {
    if (!this.database) throw Object.assign(new Error('the connection is closed'), { rawCode: Result.MISUSE });
    return this.database;
  }

  private prepared(sql: string): Libsql.Statement {
    let statement = this.statements.get(sql);
    if (!statement) {
      statement = this.handle().prepare(sql);
      if (statement.reader) statement.raw();
      if (this.statements.size === MAX_PREPARED) this.statements.clear();
      this.statements.set(sql, statement);
    }
    return statement;
  }

  /** libsql does not reset a statement that has failed, which would then ignore its next values. */
  private discard(sql: string, error: unknown): void {
    const statement = this.prepared(sql);
    this.statements.delete(sql);
    if (resultOf(error) !== Result.BUSY) return;
    // This one even stays in progress, and keeps every later write from being committed. Only a run resets it, so that run must fail.
    this.execute('PRAGMA query_only = ON');
    try {
      statement.run([]);
    } catch {
      // As intended.
    } finally {
      this.execute('PRAGMA query_only = OFF');
    }
  }
}
