import { existsSync, realpathSync, statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { Result, resultOf, type Driver, type Handle } from './driver';
import { loadLibsqlDriver } from './libsql-driver';
import { loadNodeDriver } from './node-driver';

/** How long a statement waits for someone else's transaction. */
export const WAIT_MS = 5000;

const CANNOT_WRITE = [Result.READONLY, Result.CANTOPEN, Result.PERM, Result.FULL, Result.IOERR];

/** Its cause is why libsql did not load. */
export class NoDriver extends Error {}

let loaded: Driver | undefined;

/** Node's SQLite where there is one, and else libsql. */
export function loadDriver(): Driver {
  try {
    return (loaded ??= loadNodeDriver() ?? loadLibsqlDriver());
  } catch (cause) {
    throw new NoDriver(String((cause as Error).message).split('\n')[0].replace(/\.$/, ''), { cause });
  }
}

export interface Opened {
  readonly handle: Handle;
  /** Set if it could be opened only for reading. Without a log it takes no locks, and is good only while the files keep that state. */
  readonly limit?: { readonly error: unknown; readonly state: string; readonly readsLog: boolean };
}

const logSize = (file: string): number => statSync(`${realpathSync(file)}-wal`, { throwIfNoEntry: false })?.size ?? 0;

function stateOf(file: string): string {
  const stats = statSync(file, { throwIfNoEntry: false });
  return stats ? `${stats.ino}/${stats.size}/${stats.mtimeMs}/${logSize(file)}` : '';
}

function openAndRead(driver: Driver, location: string): Handle {
  const handle = driver.open(location);
  try {
    handle.execute(`PRAGMA busy_timeout = ${WAIT_MS}; SELECT 1 FROM sqlite_schema LIMIT 0`);
    return handle;
  } catch (error) {
    handle.close();
    throw error;
  }
}

/** Even to read, SQLite makes a log and its index beside the database, which a full or read-only disk does not allow. */
export function open(driver: Driver, file: string): Opened {
  try {
    return { handle: openAndRead(driver, file) };
  } catch (error) {
    // A journal is the trace of half a write, which must be undone before anything is read.
    if (!CANNOT_WRITE.includes(resultOf(error)) || !existsSync(file) || existsSync(`${file}-journal`)) throw error;
    try {
      const state = stateOf(file);
      // `immutable` would pass over the commits that are still in the log.
      const readsLog = logSize(file) > 0;
      const mode = readsLog ? 'mode=ro&readonly_shm=1' : 'immutable=1';
      return { handle: openAndRead(driver, `${pathToFileURL(file)}?${mode}`), limit: { error, state, readsLog } };
    } catch {
      throw error;
    }
  }
}

/** Stands for a database that could not be opened again, until the next try. */
function failed(error: unknown): Opened {
  const fail = (): never => {
    throw error;
  };
  return { handle: { inTransaction: false, execute: fail, prepare: fail, close() {} }, limit: { error, state: 'failed', readsLog: false } };
}

/** What to go on with in place of one that is open only for reading: the disk may take writes again, or another process has written. */
export function reopen(driver: Driver, file: string, previous: Opened): Opened {
  const { readsLog, state } = previous.limit!;
  // A process's connections share the log's index, and none can write while one has it for reading. libsql would not let go of it.
  if (readsLog && driver.releaseFiles) return previous;
  if (readsLog) previous.handle.close();
  let next: Opened;
  try {
    next = open(driver, file);
  } catch (error) {
    next = failed(error);
  }
  if (readsLog) return next;
  const isSame = next.limit?.state === state;
  (isSame ? next : previous).handle.close();
  return isSame ? previous : next;
}
