import { join } from 'node:path';
import {
  ContainerError, ContextClosedEvent, EventListener, type ClassMetadata, type DisposableBean, type InitializingBean, type Problem,
} from 'beanhost';
import { PluginContext } from 'beanhost/plugin';
import { Connection } from '../database/connection';
import { Database } from '../database/database';
import { explainFailure } from '../database/failures';
import { Migrator, type MigrationList } from '../database/migrations';
import { findStatementMembers, readDeclaration } from '../mapping/declarations';
import { readHandlers } from '../mapping/handlers';
import { StatementCompiler, type StatementFunction } from '../mapping/statement';
import { Site } from '../sql/site';

type Statements = Record<string, StatementFunction>;

const FILE_NAME = 'data.db';

/** A plugin's database with its mappers' statements. It starts with the plugin, even a lazy one, so that a mistake fails the start. */
export class MapperDatabase implements InitializingBean, DisposableBean {
  private readonly statements = new Map<ClassMetadata, Statements>();
  private database: Database | undefined;

  constructor(
    private readonly mappers: readonly ClassMetadata[],
    private readonly migrations: readonly MigrationList[],
    private readonly typeHandlers: readonly ClassMetadata[],
    private readonly plugin: PluginContext,
  ) {}

  afterPropertiesSet(): void {
    const file = join(this.plugin.dataDirectory, FILE_NAME);
    const site = new Site(`The database of "${this.plugin.id}"`, this.migrations[0].position);
    const migrator = new Migrator(this.migrations, file, site);
    // A bean whose start fails is never destroyed.
    this.plugin.own(() => this.destroy());
    try {
      const connection = new Connection(file);
      const database = (this.database = new Database(file, connection));
      migrator.migrate(connection, () => this.implementAll(database, connection));
    } catch (error) {
      throw explainFailure(error, site, file, { code: 'bad-migration', fix: 'correct the migrations. The data is as it was.' });
    }
  }

  statementsOf(mapper: ClassMetadata): Statements | undefined {
    return this.statements.get(mapper);
  }

  /** All the beans that end together hear this before any of them is destroyed. */
  @EventListener()
  closing(_event: ContextClosedEvent): void {
    this.database?.expectClose();
  }

  async destroy(): Promise<void> {
    await this.database?.close();
  }

  /** Reports all mistakes together, so that five of them cost one restart. */
  private implementAll(database: Database, connection: Connection): void {
    const problems: Problem[] = [];
    const compiler = new StatementCompiler(database, connection);
    // Each form of a statement has the same doubts.
    const said = new Set<string>();
    const warn = ({ problem }: ContainerError): void => {
      if (!said.has(problem.summary)) this.plugin.warn(problem);
      said.add(problem.summary);
    };
    const shared = { handlers: readHandlers(this.typeHandlers), warn };
    for (const mapper of this.mappers) {
      const statements: Statements = {};
      this.statements.set(mapper, statements);
      for (const member of findStatementMembers(mapper)) {
        try {
          statements[member.metadata.name] = compiler.implement(readDeclaration(mapper, member, shared));
        } catch (error) {
          if (!(error instanceof ContainerError)) throw error;
          problems.push(error.problem);
        }
      }
    }
    const [first, ...related] = problems;
    if (first) throw new ContainerError({ ...first, related });
  }
}
