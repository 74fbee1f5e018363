import { parseBoolean, toText } from '../text-values';
import { ContainerError } from '../../base/errors/errors';
import { didYouMean } from '../../base/errors/near-matches';
import type { SourcePosition } from '../../base/errors/problem';
import { excerpt } from '../../base/text/excerpt';
import { Evaluator } from './evaluator';
import { describe, ExpressionFault, isNull } from './fault';
import { parseExpression, type Expression } from './parser';

const MAX_LENGTH = 10_000;

/** The index of the brace that closes the expression whose text starts at `start`. */
function endOfExpression(text: string, start: number): number {
  for (let index = start, depth = 0; index < text.length; index++) {
    const character = text[index];
    if (character === "'" || character === '"') {
      index = text.indexOf(character, index + 1);
      if (index < 0) throw new ExpressionFault('A quote is not closed.', 'close it. A quote inside text is written twice.');
    } else if (character === '{') depth++;
    else if (character === '}' && depth-- === 0) return index;
  }
  throw new ExpressionFault('A closing "}" is missing.');
}

function parse(source: string): Expression {
  if (source.length > MAX_LENGTH) {
    throw new ExpressionFault(`It is longer than ${MAX_LENGTH.toLocaleString('en')} characters.`, 'shorten it.');
  }
  try {
    return parseExpression(source);
  } catch (error) {
    throw new ExpressionFault(`${(error as Error).message}.`);
  }
}

function split(text: string): (string | Expression)[] {
  const parts: (string | Expression)[] = [];
  let done = 0;
  for (let start = text.indexOf('#{'); start >= 0; start = text.indexOf('#{', done)) {
    const end = endOfExpression(text, start + 2);
    parts.push(text.slice(done, start), parse(text.slice(start + 2, end)));
    done = end + 1;
  }
  return [...parts, text.slice(done)].filter((part) => part !== '');
}

function explained<T>(text: string, position: SourcePosition | undefined, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof ExpressionFault)) throw error;
    const summary = `The expression ${excerpt(text)} cannot be worked out. ${error.message}`;
    throw new ContainerError({ code: 'bad-expression', summary, position, fix: error.fix });
  }
}

function variablesIn(node: unknown): string[] {
  if (typeof node !== 'object' || node === null) return [];
  return 'type' in node && node.type === 'Variable' && 'name' in node ? [String(node.name)] : Object.values(node).flatMap(variablesIn);
}

type LookUp = (name: string) => unknown;

/** Reads an expression that has no `#{ }` around it and may use these variables. Its bare names are properties of `root`. */
export function compileCondition(
  text: string, variables: readonly string[], position: SourcePosition | undefined,
): (root: object, variable: LookUp, bean: LookUp) => boolean {
  const expression = explained(text, position, () => {
    const parsed = parse(text);
    const unknown = variablesIn(parsed).find((name) => name !== 'this' && !variables.includes(name));
    if (unknown === undefined) return parsed;
    throw new ExpressionFault(`There is no variable #${unknown} here.${didYouMean(unknown, variables)}`, `use #${variables[0]}.`);
  });
  return (root, variable, bean) => explained(text, position, () => {
    const value = new Evaluator(bean, { item: root }, 0, variable).evaluate(expression);
    const answer = typeof value === 'string' ? parseBoolean(value) : value;
    if (typeof answer === 'boolean') return answer;
    throw new ExpressionFault(`${describe(value)} is neither true nor false.`, 'compare it with something.');
  });
}

/**
 * Works out each `#{...}` in `text`. One that is the whole text gives its value as it is; otherwise the result is text.
 * What `lookUp` or a bean's method throws passes through untouched.
 */
export function evaluateTemplate(text: string, lookUp: (name: string) => unknown): unknown {
  if (!text.includes('#{')) return text;
  return explained(text, undefined, () => {
    const evaluator = new Evaluator(lookUp);
    const values = split(text).map((part) => (typeof part === 'string' ? part : evaluator.evaluate(part)));
    return values.length === 1 ? values[0] : values.map((value) => (isNull(value) ? '' : toText(value))).join('');
  });
}
