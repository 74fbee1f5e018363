import type { Driver, Handle, SqlRow, SqlValue, Statement } from './driver';
import { named } from './node-errors';

type NodeRow = (SqlRow[number] | Uint8Array)[];

// What is used of `node:sqlite`, which the types of Node 20 lack.
interface StatementSync {
  setReadBigInts(enabled: boolean): void;
  setReturnArrays(enabled: boolean): void;
  columns(): { name: string }[];
  all(...values: SqlValue[]): NodeRow[];
  get(...values: SqlValue[]): NodeRow | undefined;
  run(...values: SqlValue[]): Record<'changes' | 'lastInsertRowid', bigint | number>;
  iterate(...values: SqlValue[]): Iterator<NodeRow>;
}

interface DatabaseSync {
  readonly isTransaction: boolean;
  exec(sql: string): void;
  prepare(sql: string): StatementSync;
  function(name: string, options: Record<string, boolean>, body: (...values: SqlValue[]) => SqlValue): void;
  close(): void;
}

interface NodeSqlite {
  DatabaseSync: new (location: string, options: { defensive: boolean }) => DatabaseSync;
  StatementSync: { prototype: Partial<StatementSync> };
}

function withBuffers(row: NodeRow): SqlRow {
  for (let index = 0; index < row.length; index++) {
    const value = row[index];
    if (typeof value === 'object' && value !== null) row[index] = Buffer.from(value.buffer, value.byteOffset, value.length);
  }
  return row as SqlRow;
}

function toStatement(statement: StatementSync): Statement {
  // With no rows it would apply only to the counts of `run`, and slow them.
  statement.setReadBigInts(statement.columns().length > 0);
  statement.setReturnArrays(true);
  return {
    columns: () => statement.columns().map(({ name }) => name),
    all: (values) => statement.all(...values).map(withBuffers),
    first(values) {
      const row = statement.get(...values);
      return row && withBuffers(row);
    },
    run(values) {
      const { changes, lastInsertRowid } = statement.run(...values);
      return { changes: Number(changes), lastInsertRowid: Number(lastInsertRowid) };
    },
    *iterate(values) {
      for (const row of statement.iterate(...values) as IterableIterator<NodeRow>) yield withBuffers(row);
    },
  };
}

function toRegExp(pattern: string, flags: string): RegExp {
  try {
    return new RegExp(pattern, `${flags}u`);
  } catch {
    // With `u`, an escape that is not needed is an error.
    return new RegExp(pattern, flags);
  }
}

/** libsql has these built in, and a stored schema may name them in a CHECK or a DEFAULT. */
function addFunctions(database: DatabaseSync): void {
  for (const [name, flags] of [['regexp', 's'], ['regexpi', 'si']]) {
    database.function(name, { deterministic: true, useBigIntArguments: true }, (pattern, text) =>
      (pattern === null || text === null ? null : BigInt(toRegExp(String(pattern), flags).test(String(text)))));
  }
  database.function('uuid', {}, () => (require('node:crypto') as typeof import('node:crypto')).randomUUID());
}

function toHandle(database: DatabaseSync): Handle {
  addFunctions(database);
  // As in libsql. A large sort then needs no room on the disk.
  database.exec('PRAGMA temp_store = MEMORY');
  return {
    get inTransaction() {
      return database.isTransaction;
    },
    execute: (sql) => database.exec(sql),
    prepare: (sql) => toStatement(database.prepare(sql)),
    close: () => database.close(),
  };
}

/** Some versions of Node warn, as it loads, that the module is experimental. A user can do nothing about that. */
function loadQuietly(): NodeSqlite | undefined {
  const { emitWarning } = process;
  process.emitWarning = () => {};
  try {
    return process.getBuiltinModule?.('node:sqlite') as NodeSqlite | undefined;
  } finally {
    process.emitWarning = emitWarning;
  }
}

/** Node's own SQLite. Before 22.16 and 24 it lacks too much. */
export function loadNodeDriver(): Driver | undefined {
  const sqlite = loadQuietly();
  if (!sqlite?.StatementSync.prototype.setReturnArrays) return undefined;
  // Not defensive, since a migration may edit the schema, as it may with libsql.
  const open = (location: string): Handle => toHandle(new sqlite.DatabaseSync(location, { defensive: false }));
  return { survivesBadText: true, open, describe: named };
}
