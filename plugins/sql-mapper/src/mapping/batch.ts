// `#{tasks[].title}` runs a statement once for each item of `tasks`.
import { inTransaction } from '../database/transaction';
import { outerWords, tokenize } from '../sql/tokens';
import { findArgument } from './arguments';
import type { Declaration } from './declarations';
import { isUnknown, UNKNOWN_SHAPE, type Shape } from './shapes';

/** Binds a call's arguments and runs it. With `defer` it still binds at once, but hands over the running, which may have to wait. */
export type Call = (args: readonly unknown[], defer?: (work: () => unknown) => unknown) => unknown;

/** The parameter whose items the statement is run for, if there is one. */
export function findBatchList({ sql, site }: Declaration): string | undefined {
  const tokens = typeof sql === 'string' && sql.includes('[]') ? tokenize(sql) : [];
  const names = new Set(tokens.flatMap(({ kind, text }) => (kind === 'parameter' ? /^#\{\s*([^.[]+)\[\]/.exec(text)?.[1] ?? [] : [])));
  if (names.size <= 1) return [...names][0];
  throw site.error('bad-sql', `would run for each item of ${[...names].join(' and of ')}.`, 'pass one list of objects.');
}

function resultOfItem(result: Shape, { site, sql }: Declaration): Shape {
  if (result.kind === 'array') return result.element;
  const isCount = result.kind === 'value' && (result.valueKind === 'number' || isUnknown(result));
  if (result.kind === 'nothing' || (isCount && !outerWords(tokenize(String(sql))).includes('RETURNING'))) return result;
  throw site.error('bad-result-type', `runs for each item of a list, and cannot return ${result.text}.`,
    'declare an array for the result of each item, number for the count of changes, or void.');
}

export function planBatch(name: string, declaration: Declaration, plan: (declaration: Declaration) => Call): Call {
  const { site, parameters, annotation, result } = declaration;
  if (annotation === 'Select') throw site.error('bad-sql', `is a @Select, but binds #{${name}[]}.`, `write IN (#{${name}}).`);
  const list = findArgument([name], `binds #{${name}[]}`, declaration);
  const notAList = (): Error => site.error('bad-parameter', `binds #{${name}[]}, but "${name}" is no list.`, 'pass an array or a Set.');
  const { shape } = list;
  const element = shape.kind === 'array' || shape.kind === 'set' || shape.kind === 'iterable' ? shape.element : undefined;
  if (!element && !isUnknown(shape)) throw notAList();
  const runOne = plan({
    ...declaration,
    parameters: [{ name: `${name}[]`, shape: element ?? UNKNOWN_SHAPE }, ...parameters],
    result: resultOfItem(result, declaration),
    // A sum of ids would mean nothing.
    annotation: result.kind === 'array' ? annotation : 'Update',
  });
  return (args, defer) => {
    const items = list.readItems(args);
    if (!items) throw notAList();
    const runs = Array.from(items, (item) => runOne([item, ...args], (work) => work) as () => unknown);
    const runAll = (): unknown => {
      const results = inTransaction(site, () => runs.map((run) => run())) as unknown[];
      if (result.kind === 'nothing') return undefined;
      return result.kind === 'array' ? results : (results as number[]).reduce((sum, count) => sum + count, 0);
    };
    return defer ? defer(runAll) : runAll();
  };
}
