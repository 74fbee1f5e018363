import type { SourcePosition } from 'beanhost';
import { Site } from '../sql/site';
import { controlsTransaction, outerWords, splitStatements, withoutBlanks, type Token } from '../sql/tokens';
import type { Connection } from './connection';
import { Result, resultOf } from './driver';
import { explainFailure } from './failures';
import { WAIT_MS } from './open';

/** The `migrations` of one `@MapperScan`. */
export interface MigrationList {
  readonly scripts: readonly string[];
  readonly className: string;
  readonly position: SourcePosition | undefined;
}

interface Migration {
  readonly site: Site;
  readonly statements: readonly Token[][];
  /** Its SQL without comments and layout. The database knows it by this, so classes may be renamed and SQL reformatted. */
  readonly key: string;
}

const HISTORY = 'sql_mapper_history';
const HISTORY_FORMAT = 1n;
const BAD_MIGRATION = { code: 'bad-migration', fix: 'correct the migration. The data is as it was.' };

const textOf = (tokens: readonly Token[], separator = ''): string => tokens.map(({ text }) => text).join(separator);
const excerpt = (sql: string): string => JSON.stringify(sql.length > 60 ? `${sql.slice(0, 60)}...` : sql);

/** Database tools write BEGIN and COMMIT around a script, which asks for no more than it gets here. */
function withoutOwnTransaction(statements: Token[][]): Token[][] {
  const [first, last] = [statements[0], statements.at(-1)].map((statement = []) => outerWords(statement)[0]);
  return first === 'BEGIN' && (last === 'COMMIT' || last === 'END') ? statements.slice(1, -1) : statements;
}

function parseMigration(script: string, site: Site): Migration {
  const statements = withoutOwnTransaction(splitStatements(script));
  if (statements.some(controlsTransaction)) {
    throw site.error('bad-migration', 'opens or ends a transaction.', 'leave that out: every migration already runs in one.');
  }
  if (script.includes('\0')) throw site.error('bad-migration', 'has a NUL character, at which SQLite would stop reading.', 'remove it.');
  return { site, statements, key: statements.map((statement) => textOf(withoutBlanks(statement), ' ')).join('; ') };
}

/** `migrations` less one for each of `keys`, and the keys that matched none. */
function subtract(migrations: readonly Migration[], keys: readonly string[]): { left: Migration[]; unmatched: string[] } {
  const left = [...migrations];
  const unmatched: string[] = [];
  for (const key of keys) {
    const index = left.findIndex((migration) => migration.key === key);
    if (index < 0) unmatched.push(key);
    else left.splice(index, 1);
  }
  return { left, unmatched };
}

/** Two processes that both find a new file do not wait for each other here, as they do everywhere else. */
function useWriteAheadLog(connection: Connection): void {
  const deadline = Date.now() + WAIT_MS;
  for (;;) {
    try {
      return connection.execute('PRAGMA journal_mode = WAL');
    } catch (error) {
      if (resultOf(error) !== Result.BUSY || Date.now() > deadline) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    }
  }
}

/** Brings one database up to date with its plugin. */
export class Migrator {
  private readonly migrations: Migration[] = [];

  /** A migration that several lists share runs once. */
  constructor(lists: readonly MigrationList[], private readonly file: string, private readonly site: Site) {
    for (const { scripts, className, position } of lists) {
      const listed = scripts.map((script, index) => parseMigration(script, new Site(`Migration ${index + 1} of ${className}`, position)));
      this.migrations.push(...subtract(listed, this.migrations.map(({ key }) => key)).left);
    }
  }

  /**
   * Runs the migrations that have not run, and then `verify`. Nothing is kept unless all of it succeeds, so after a
   * bad update the plugin's previous version still finds the database that it knows.
   */
  migrate(connection: Connection, verify: () => void): void {
    const isUpToDate = this.findPending(connection).length === 0;
    if (!connection.isReadOnly) useWriteAheadLog(connection);
    if (isUpToDate) return verify();

    // With foreign keys on, rebuilding a table would delete the rows that refer to it.
    connection.execute('PRAGMA foreign_keys = OFF; BEGIN IMMEDIATE');
    try {
      connection.execute(`CREATE TABLE IF NOT EXISTS ${HISTORY} (id INTEGER PRIMARY KEY, format INTEGER NOT NULL, sql TEXT NOT NULL)`);
      // Asked again, since another process may have migrated before this one got the lock.
      for (const migration of this.findPending(connection)) this.apply(connection, migration);
      this.checkForeignKeys(connection);
      verify();
      connection.execute('COMMIT');
    } finally {
      if (connection.inTransaction) connection.execute('ROLLBACK');
      connection.execute('PRAGMA foreign_keys = ON');
    }
  }

  private findPending(connection: Connection): Migration[] {
    if (!connection.first('SELECT 1 FROM sqlite_schema WHERE name = ?', [HISTORY])) return this.migrations;
    const history = connection.all(`SELECT format, sql FROM ${HISTORY} ORDER BY id`);
    const update = 'install the newer version again, or move the file away to start with an empty database.';
    if (history.some(([format]) => format !== HISTORY_FORMAT)) {
      throw this.site.error('database-newer', `was left untouched: a newer sql-mapper wrote ${this.file}.`, update);
    }
    const { left, unmatched } = subtract(this.migrations, history.map(([, sql]) => String(sql)));
    if (unmatched.length === 0) return left;
    if (history.length > this.migrations.length) {
      throw this.site.error('database-newer', `is newer than the plugin, and was left untouched: ${this.file} has had ` +
        `${history.length} migrations, and this version knows ${this.migrations.length}.`, update);
    }
    throw left[0].site.error('migration-changed', `differs from the one that ran on ${this.file}, which was ${excerpt(unmatched[0])}.`,
      'put it back as it was, and add the change as a new migration. Or move the file away to start with an empty database.');
  }

  private apply(connection: Connection, { site, statements, key }: Migration): void {
    try {
      for (const statement of statements) connection.execute(textOf(statement));
      connection.run(`INSERT INTO ${HISTORY} (format, sql) VALUES (?, ?)`, [HISTORY_FORMAT, key]);
    } catch (error) {
      throw explainFailure(error, site, this.file, BAD_MIGRATION);
    }
  }

  private checkForeignKeys(connection: Connection): void {
    const [table, , parent] = connection.first('PRAGMA foreign_key_check') ?? [];
    if (table === undefined) return;
    throw this.site.error('bad-migration', `was not migrated: rows of "${table}" would refer to rows of "${parent}" that do not exist.`,
      'delete or update those rows in the migration, where ON DELETE CASCADE does not act. The data is as it was.');
  }
}
