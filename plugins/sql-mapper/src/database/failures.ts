import { ContainerError } from 'beanhost';
import type { Site } from '../sql/site';
import { sqliteCodeOf, WAIT_MS } from './connection';

interface FileFault {
  /** Matches SQLite's code and message. */
  readonly pattern: RegExp;
  readonly code: string;
  readonly state: string;
  readonly fix: string;
}

const FILE_FAULTS: readonly FileFault[] = [
  {
    pattern: /^SQLITE_(?:NOTADB|CORRUPT)/,
    code: 'database-damaged',
    state: 'is damaged, or is not a SQLite database',
    fix: 'restore it from a backup, or move it away to start with an empty one.',
  },
  {
    pattern: /^SQLITE_(?:READONLY|CANTOPEN|PERM)|^\S* ConnectionFailed/,
    code: 'read-only',
    state: 'cannot be opened for writing',
    fix: 'make the file and its folder writable, or use another home with --home.',
  },
  { pattern: /^SQLITE_FULL/, code: 'disk-full', state: 'cannot grow, because the disk is full', fix: 'free some space, and try again.' },
  { pattern: /^SQLITE_IOERR/, code: 'database-io', state: 'cannot be read or written', fix: 'check the disk and its free space, and try again.' },
  {
    pattern: /^SQLITE_BUSY/,
    code: 'database-busy',
    state: `has been locked by another process for ${WAIT_MS / 1000} seconds`,
    fix: 'try again when that process has finished.',
  },
  { pattern: /^CLOSED/, code: 'database-closed', state: 'is closed, because its plugin has stopped', fix: 'end this work in a @PreDestroy() method.' },
];

/** What libsql threw, as an error that blames the file if the file is at fault, and else the SQL at `site`. */
export function explainFailure(error: unknown, site: Site, file: string, otherwise: { code: string; fix: string }): ContainerError {
  if (error instanceof ContainerError) return error;
  const message = error instanceof Error ? error.message : String(error);
  const fault = FILE_FAULTS.find(({ pattern }) => pattern.test(`${sqliteCodeOf(error)} ${message}`));
  if (fault) return site.error(fault.code, `failed: ${file} ${fault.state}.`, fault.fix, error);
  return site.error(otherwise.code, `was refused by SQLite: ${message}.`, otherwise.fix, error);
}

/** The same for a failure while data is read or written. */
export function explainCallFailure(error: unknown, site: Site, file: string): ContainerError {
  return explainFailure(error, site, file, sqliteCodeOf(error).startsWith('SQLITE_CONSTRAINT')
    ? { code: 'constraint-failed', fix: 'pass values that the table allows.' }
    : { code: 'statement-failed', fix: 'check the statement and the values that it is given.' });
}
