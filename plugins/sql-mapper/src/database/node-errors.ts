// A failure's `cause` is public, so one from Node is given the `code` and the `rawCode` that libsql gives.

/** By SQLite's primary code, from 1. What follows a name are its extended codes, also from 1. */
const NAMES = [
  'ERROR', 'INTERNAL', 'PERM', 'ABORT', 'BUSY RECOVERY SNAPSHOT TIMEOUT', 'LOCKED SHAREDCACHE VTAB', 'NOMEM',
  'READONLY RECOVERY CANTLOCK ROLLBACK DBMOVED CANTINIT DIRECTORY', 'INTERRUPT', 'IOERR READ SHORT_READ WRITE FSYNC DIR_FSYNC TRUNCATE',
  'CORRUPT VTAB SEQUENCE INDEX', 'NOTFOUND', 'FULL', 'CANTOPEN', 'PROTOCOL', 'EMPTY', 'SCHEMA', 'TOOBIG',
  'CONSTRAINT CHECK COMMITHOOK FOREIGNKEY FUNCTION NOTNULL PRIMARYKEY TRIGGER UNIQUE VTAB ROWID PINNED DATATYPE',
  'MISMATCH', 'MISUSE', 'NOLFS', 'AUTH', 'FORMAT', 'RANGE', 'NOTADB',
];

/** Changes the error in place. */
export function named(thrown: unknown): unknown {
  const error = thrown as Error & { errcode?: number };
  const rawCode = error.errcode ?? 0;
  const names = NAMES[(rawCode & 0xff) - 1]?.split(' ');
  if (!names) return thrown;
  const extended = rawCode > 0xff && names[rawCode >> 8];
  const message = error.message.replace(/^(no such column: )"(.*)" - should this be .*/s, '$1$2');
  return Object.assign(error, { code: `SQLITE_${names[0]}${extended ? `_${extended}` : ''}`, rawCode, message });
}
