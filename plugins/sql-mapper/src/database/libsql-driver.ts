// The only file that touches libsql, which aborts the process, or goes wrong quietly, when it is used in the obvious way.
import type Libsql from 'libsql';
import { Result, resultOf, type Driver, type Handle, type SqlRow, type SqlValue, type Statement } from './driver';

function* iterate(statement: Libsql.Statement, values: readonly SqlValue[]): Generator<SqlRow> {
  let isReading = false;
  try {
    for (const row of statement.iterate(values)) {
      isReading = true;
      yield row as SqlRow;
      isReading = false;
    }
  } finally {
    // Its iterator cannot be ended, and would go on showing the connection old data. `get` resets the statement.
    if (isReading) statement.get(values);
  }
}

function toStatement(statement: Libsql.Statement): Statement {
  if (statement.reader) statement.raw();
  return {
    columns: () => statement.columns().map(({ name }) => name),
    all: (values) => statement.all(values) as SqlRow[],
    first: (values) => statement.get(values) as SqlRow | undefined,
    run: (values) => statement.run(values) as { changes: number; lastInsertRowid: number },
    iterate: (values) => iterate(statement, values),
  };
}

function toHandle(database: Libsql.Database): Handle {
  database.defaultSafeIntegers();
  return {
    get inTransaction() {
      return database.inTransaction;
    },
    execute: (sql) => void database.exec(sql),
    prepare: (sql) => toStatement(database.prepare(sql)),
    discard(statement, error) {
      if (resultOf(error) !== Result.BUSY) return;
      // It stays in progress, and keeps every later write from being committed. Only a run resets it, so that run must fail.
      database.exec('PRAGMA query_only = ON');
      try {
        statement.run([]);
      } catch {
        // As intended.
      } finally {
        database.exec('PRAGMA query_only = OFF');
      }
    },
    close: () => void database.close(),
  };
}

/**
 * libsql cannot finalize a statement, and keeps the file open until all of them have been collected. On Windows an open file cannot be
 * deleted or replaced. The inspector is asked, within this process, since setting `--expose-gc` would void all of V8's cached code.
 */
async function collectStatements(): Promise<void> {
  const { setImmediate } = require('node:timers/promises') as typeof import('node:timers/promises');
  await setImmediate();
  if (!process.features.inspector) return;
  const session = new (require('node:inspector') as typeof import('node:inspector')).Session();
  session.connect();
  let isCollected = false;
  session.post('HeapProfiler.collectGarbage', () => (isCollected = true));
  // Its answer does not keep the process alive, so the event loop is kept turning.
  for (const deadline = Date.now() + 5000; Date.now() < deadline; ) {
    await setImmediate();
    if (isCollected) break;
  }
  session.disconnect();
  // Native finalizers run in a later turn.
  await setImmediate();
}

/** Throws if libsql is not installed, or has no binary that this system can load. */
export function loadLibsqlDriver(): Driver {
  const Database = require('libsql') as typeof Libsql;
  return { survivesBadText: false, open: (location) => toHandle(new Database(location)), releaseFiles: collectStatements };
}
