import { ContainerError } from 'beanhost';
import type { Connection, SqlValue } from '../database/connection';
import type { Database } from '../database/database';
import { explainFailure } from '../database/failures';
import { inTransaction } from '../database/transaction';
import { parseClauses, type Clauses } from '../sql/clauses';
import { parseTemplate, render, type Template } from '../sql/template';
import { findBatchList, planBatch, type Call } from './batch';
import { Binder } from './binding';
import { planConditions } from './conditions';
import type { Declaration } from './declarations';
import { isQuery, planResult, type ResultPlan } from './results';
import { TimeFormats } from './time-formats';

/** What a mapper's member is set to. */
export type StatementFunction = (...args: unknown[]) => unknown;

const MAX_TEXTS = 200;
const BAD_SQL = { code: 'bad-sql', fix: 'correct the statement, or add a migration that creates what it names.' };

/** Checks statements against their parameters, their return types and the schema that `connection` sees, and implements them. */
export class StatementCompiler {
  private readonly times: TimeFormats;

  constructor(private readonly database: Database, private readonly connection: Connection) {
    this.times = new TimeFormats(connection);
  }

  implement(declared: Declaration): StatementFunction {
    const { result } = declared;
    const declaration = result.kind === 'promise' ? { ...declared, result: result.element } : declared;
    const list = findBatchList(declaration);
    let writes = false;
    const planForms = (whole: Declaration): Call => {
      const clauses = typeof whole.sql === 'string' ? parseClauses(whole.sql, whole.site) : undefined;
      const planText = (sql: unknown): Call => {
        const template = parseTemplate(sql, whole.site);
        writes ||= !isQuery(template);
        return this.planForm(template, whole);
      };
      return clauses ? planChoice(clauses, whole, planText) : planText(whole.sql);
    };
    const call = list ? planBatch(list, declaration, planForms) : planForms(declaration);
    if (result.kind !== 'promise') return (...args) => call(args);
    return async (...args) => call(args, writes ? (work) => this.database.whenFree(work) : undefined);
  }

  private compile(template: Template, binder: Binder, declaration: Declaration): { plan: ResultPlan; sql: string } {
    try {
      const written = render(template);
      const plan = planResult(this.connection, written, template, declaration);
      const sql = plan.adapt?.(written) ?? written;
      this.connection.columnsOf(sql);
      this.times.check(template.tokens, binder.dates, declaration);
      return { plan, sql };
    } catch (error) {
      throw explainFailure(error, declaration.site, this.database.file, BAD_SQL);
    }
  }

  private planForm(template: Template, declaration: Declaration): Call {
    const { database } = this;
    const { site } = declaration;
    const binder = new Binder(template, declaration);
    const { plan, sql } = this.compile(template, binder, declaration);
    const writes = !isQuery(template);

    const execute = (text: string, values: readonly SqlValue[]): unknown => {
      try {
        return plan.run(database.connectionFor(site, writes), text, values);
      } catch (error) {
        throw database.failed(error, site);
      }
    };
    // It takes its connection at the first row, since it may be read outside the transaction that it was made in.
    function* stream(text: string, values: readonly SqlValue[]): Generator<unknown, void> {
      try {
        yield* plan.run(database.connectionFor(site, writes), text, values) as Iterable<unknown>;
      } catch (error) {
        throw database.failed(error, site);
      }
    }
    const whole: typeof execute = (text, values) => inTransaction(site, () => execute(text, values));
    const run = plan.isLazy ? stream : plan.needsTransaction ? whole : execute;
    // Writing the text anew, and hashing it to find its statement, would cost a fifth of a short query.
    const texts = new Map<number | string, string>();
    const textFor = (lengths: readonly number[]): string => {
      const key = lengths.length === 1 ? lengths[0] : lengths.join();
      let text = texts.get(key);
      if (text === undefined) {
        const written = binder.sqlFor(lengths);
        if (texts.size === MAX_TEXTS) texts.clear();
        texts.set(key, (text = plan.adapt?.(written) ?? written));
      }
      return text;
    };
    return (args, defer) => {
      const expanded = binder.hasLists ? binder.expand(args) : undefined;
      const text = expanded ? textFor(expanded.lengths) : sql;
      const values = expanded ? expanded.values : binder.bind(args);
      return defer ? defer(run.bind(undefined, text, values)) : run(text, values);
    };
  }
}

/** Plans each form that the optional clauses can give, and picks one for each call. */
function planChoice(clauses: Clauses, declaration: Declaration, planText: (sql: string) => Call): Call {
  const { outcomesOf, possible } = planConditions(clauses.tests, declaration);
  const forms = new Map<string, Call>();
  const nothingToSet: Call = () => {
    throw declaration.site.error('bad-parameter', 'was given nothing to set.', 'pass at least one of the values in its <set>.');
  };
  const planShown = (sql: string): Call => {
    try {
      return planText(sql);
    } catch (error) {
      if (!(error instanceof ContainerError)) throw error;
      const summary = `${error.problem.summary} That is in the form: ${sql.replace(/\s+/g, ' ').trim()}`;
      throw new ContainerError({ ...error.problem, summary }, { cause: error.cause });
    }
  };
  // Arguments that break their declared types may call for one more.
  const formFor = (outcomes: readonly boolean[]): Call => {
    const key = outcomes.join();
    let form = forms.get(key);
    if (!form) {
      const sql = clauses.write(outcomes);
      forms.set(key, (form = sql === undefined ? nothingToSet : planShown(sql)));
    }
    return form;
  };
  for (const outcomes of possible) formFor(outcomes);
  return (args, defer) => formFor(outcomesOf(args))(args, defer);
}
