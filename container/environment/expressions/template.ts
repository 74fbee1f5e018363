import { toText } from '../text-values';
import { ContainerError } from '../../base/errors/errors';
import { excerpt } from '../../base/text/excerpt';
import { Evaluator } from './evaluator';
import { ExpressionFault, isNull } from './fault';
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

/**
 * Works out each `#{...}` in `text`. One that is the whole text gives its value as it is; otherwise the result is text.
 * What `lookUp` or a bean's method throws passes through untouched.
 */
export function evaluateTemplate(text: string, lookUp: (name: string) => unknown): unknown {
  if (!text.includes('#{')) return text;
  try {
    const evaluator = new Evaluator(lookUp);
    const values = split(text).map((part) => (typeof part === 'string' ? part : evaluator.evaluate(part)));
    return values.length === 1 ? values[0] : values.map((value) => (isNull(value) ? '' : toText(value))).join('');
  } catch (error) {
    if (!(error instanceof ExpressionFault)) throw error;
    const summary = `The expression ${excerpt(text)} cannot be worked out. ${error.message}`;
    throw new ContainerError({ code: 'bad-expression', summary, fix: error.fix });
  }
}
