/** All that may be bound. libsql aborts the process on a boolean, and both drivers bind every `number` as a REAL. */
export type SqlValue = null | bigint | number | string | Uint8Array;

/** Integers come as `bigint`, so that none is rounded. */
export type SqlRow = readonly (null | bigint | number | string | Buffer)[];

export interface RunResult {
  readonly changes: number;
  /** Rounded, if it is no safe integer. */
  readonly lastInsertRowid: number;
}

/** A compiled statement. Once it has thrown, it is given to `Handle.discard` and not used again. */
export interface Statement {
  columns(): string[];
  all(values: readonly SqlValue[]): SqlRow[];
  first(values: readonly SqlValue[]): SqlRow | undefined;
  run(values: readonly SqlValue[]): RunResult;
  /** `return()` ends the read that it has begun. */
  iterate(values: readonly SqlValue[]): Iterator<SqlRow>;
}

/** An open database. */
export interface Handle {
  readonly inTransaction: boolean;
  execute(sql: string): void;
  prepare(sql: string): Statement;
  discard?(statement: Statement, error: unknown): void;
  close(): void;
}

/** A build of SQLite. */
export interface Driver {
  /** Whether text that is not UTF-8 comes with U+FFFD in place of the bad bytes. If not, it must never be read. */
  readonly survivesBadText: boolean;
  /** `location` is a path, or a `file:` URI. */
  open(location: string): Handle;
  /** Gives an error the `code` and the `rawCode` that SQLite has for it. */
  describe?(error: unknown): unknown;
  /** For a driver that keeps files open after `close`. It is slow. */
  releaseFiles?(): Promise<void>;
}

/** SQLite's primary result codes. */
export const Result = {
  PERM: 3, BUSY: 5, READONLY: 8, IOERR: 10, CORRUPT: 11, FULL: 13, CANTOPEN: 14, CONSTRAINT: 19, MISUSE: 21, NOTADB: 26,
};

/** IOERR_SHMOPEN and IOERR_SHMSIZE: SQLite found no room for the index of its log. */
const NO_ROOM_FOR_INDEX = [4618, 4874];

/** An error of either driver, as one of `Result`. libsql has no code for a file that it cannot open. */
export function resultOf(error: unknown): number {
  const { errcode = 0, rawCode = errcode, message = '' } = error as { errcode?: number; rawCode?: number; message?: string };
  if (NO_ROOM_FOR_INDEX.includes(rawCode)) return Result.FULL;
  return message.startsWith('ConnectionFailed') ? Result.CANTOPEN : rawCode & 0xff;
}
