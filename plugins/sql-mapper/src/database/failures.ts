import { ContainerError } from 'beanhost';
import type { Site } from '../sql/site';
import { BadText } from './checked-text';
import { Result, resultOf } from './driver';
import { NoDriver, WAIT_MS } from './open';

interface FileFault {
  readonly results: readonly number[];
  readonly code: string;
  readonly state: string;
  readonly fix: string;
}

const FILE_FAULTS: readonly FileFault[] = [
  {
    results: [Result.NOTADB, Result.CORRUPT],
    code: 'database-damaged',
    state: 'is damaged, or is not a SQLite database',
    fix: 'restore it from a backup, or move it away to start with an empty one.',
  },
  {
    results: [Result.READONLY, Result.CANTOPEN, Result.PERM],
    code: 'read-only',
    state: 'cannot be opened for writing',
    fix: 'make the file and its folder writable, or use another home with --home.',
  },
  {
    results: [Result.FULL],
    code: 'disk-full',
    state: 'cannot grow, because the disk is full',
    fix: 'free some space, and try again.',
  },
  {
    results: [Result.IOERR],
    code: 'database-io',
    state: 'cannot be read or written',
    fix: 'check the disk and its free space, and try again.',
  },
  {
    results: [Result.BUSY],
    code: 'database-busy',
    state: `has been locked by another process for ${WAIT_MS / 1000} seconds`,
    fix: 'try again when that process has finished.',
  },
  {
    results: [Result.MISUSE],
    code: 'database-closed',
    state: 'is closed, because its plugin has stopped',
    fix: 'end this work in a @PreDestroy() method.',
  },
];

/** What a connection threw, as an error that blames the file if the file is at fault, and else the SQL at `site`. */
export function explainFailure(error: unknown, site: Site, file: string, otherwise: { code: string; fix: string }): ContainerError {
  if (error instanceof ContainerError) return error;
  if (error instanceof BadText) {
    return site.error('bad-result', `got text that is not valid UTF-8 in "${error.column}".`, 'read it as bytes, with CAST(... AS BLOB).');
  }
  if (error instanceof NoDriver) {
    return site.error('no-sqlite-driver', `cannot be opened: Node ${process.versions.node} has no SQLite of its own that will do, ` +
      `and the package libsql did not load: ${error.message}.`,
    'use Node 24, or an Electron that has it. Or install libsql, which on Windows needs the Visual C++ runtime.', error.cause);
  }
  const message = error instanceof Error ? error.message : String(error);
  const fault = FILE_FAULTS.find(({ results }) => results.includes(resultOf(error)));
  if (fault) return site.error(fault.code, `failed: ${file} ${fault.state}.`, fault.fix, error);
  return site.error(otherwise.code, `was refused by SQLite: ${message}.`, otherwise.fix, error);
}

/** The same for a failure while data is read or written. */
export function explainCallFailure(error: unknown, site: Site, file: string): ContainerError {
  return explainFailure(error, site, file, resultOf(error) === Result.CONSTRAINT
    ? { code: 'constraint-failed', fix: 'pass values that the table allows.' }
    : { code: 'statement-failed', fix: 'check the statement and the values that it is given.' });
}
