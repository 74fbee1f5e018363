import type { Connection, SqlValue } from '../database/connection';
import type { Database } from '../database/database';
import { explainFailure } from '../database/failures';
import { inTransaction } from '../database/transaction';
import { parseTemplate, render, type Template } from '../sql/template';
import { Binder } from './binding';
import type { Declaration } from './declarations';
import { isQuery, planResult, type ResultPlan } from './results';

/** What a mapper's member is set to. */
export type StatementFunction = (...args: unknown[]) => unknown;

const BAD_SQL = { code: 'bad-sql', fix: 'correct the statement, or add a migration that creates what it names.' };

function compile(connection: Connection, file: string, template: Template, declaration: Declaration): { plan: ResultPlan; sql: string } {
  try {
    const written = render(template);
    const plan = planResult(connection, written, template, declaration);
    const sql = plan.adapt?.(written) ?? written;
    connection.columnsOf(sql);
    return { plan, sql };
  } catch (error) {
    throw explainFailure(error, declaration.site, file, BAD_SQL);
  }
}

/** Checks a statement against its parameters, its return type and the schema that `connection` sees, and implements it. */
export function implementStatement(declaration: Declaration, database: Database, connection: Connection): StatementFunction {
  const { site } = declaration;
  const template = parseTemplate(declaration.sql, site);
  const binder = new Binder(template, declaration);
  const { plan, sql } = compile(connection, database.file, template, declaration);
  const writes = !isQuery(template);

  const execute = (text: string, values: readonly SqlValue[]): unknown => {
    try {
      return plan.run(database.connectionFor(site, writes), text, values);
    } catch (error) {
      throw database.failed(error, site);
    }
  };
  const run: typeof execute = plan.needsTransaction ? (text, values) => inTransaction(site, () => execute(text, values)) : execute;
  const runWhenFree: typeof execute = (text, values) => (writes ? database.whenFree(() => run(text, values)) : run(text, values));
  const isAsync = declaration.result.kind === 'promise';
  const send = isAsync ? runWhenFree : run;

  const call: StatementFunction = (...args) => {
    if (!binder.hasLists) return send(sql, binder.bind(args));
    const expanded = binder.expand(args);
    return send(plan.adapt?.(expanded.sql) ?? expanded.sql, expanded.values);
  };
  return isAsync ? async (...args) => call(...args) : call;
}
