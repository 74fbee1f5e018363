import { parseBoolean, parseRegExp, toText } from '../text-values';
import { describe, ExpressionFault, isNull } from './fault';
import { BETWEEN, MATCHES } from './parser';

const MAX_REPEATED_LENGTH = 10_000;
const MAX_BIGINT_EXPONENT = 1000;

const isNumeric = (value: unknown): value is number | bigint => typeof value === 'number' || typeof value === 'bigint';

/** As in Spring, nothing is truthy: a condition is a boolean, or text that spells one. */
export function toCondition(value: unknown): boolean {
  const condition = typeof value === 'string' ? parseBoolean(value) : value;
  if (typeof condition === 'boolean') return condition;
  throw new ExpressionFault(`A condition must be true or false, not ${describe(value)}.`, 'compare it with something.');
}

export function areEqual(left: unknown, right: unknown): boolean {
  if (isNull(left) || isNull(right)) return isNull(left) && isNull(right);
  if (isNumeric(left) && isNumeric(right)) return compare(left, right) === 0 && !Number.isNaN(left) && !Number.isNaN(right);
  if (left instanceof Date && right instanceof Date) return left.getTime() === right.getTime();
  if (Array.isArray(left) && Array.isArray(right)) {
    return left.length === right.length && left.every((item, at) => areEqual(item, right[at]));
  }
  return left === right;
}

function compare(left: unknown, right: unknown): number {
  if (isNull(left) || isNull(right)) return Number(isNull(right)) - Number(isNull(left));
  const kindOf = (value: unknown): string => (isNumeric(value) ? 'number' : value instanceof Date ? 'date' : typeof value);
  if (kindOf(left) !== kindOf(right) || kindOf(left) === 'object') {
    throw new ExpressionFault(`${describe(left)} cannot be compared with ${describe(right)}.`);
  }
  return left < right ? -1 : Number(left > right);
}

function calculate<N extends number | bigint>(operator: string, left: N, right: N): number | bigint {
  switch (operator) {
    case '+': return (left as number) + (right as number);
    case '-': return left - right;
    case '*': return left * right;
    case '/': return left / right;
    case '%': return left % right;
    default: return left ** right;
  }
}

function arithmetic(operator: string, left: unknown, right: unknown): unknown {
  if (operator === '+' && (typeof left === 'string' || typeof right === 'string')) return toText(left ?? null) + toText(right ?? null);
  if (operator === '*' && typeof left === 'string' && typeof right === 'number' && Number.isInteger(right) && right >= 0) {
    if (left.length * right <= MAX_REPEATED_LENGTH) return left.repeat(right);
    throw new ExpressionFault(`Repeated text may have at most ${MAX_REPEATED_LENGTH.toLocaleString('en')} characters.`);
  }
  const written = `${describe(left)} ${operator === '**' ? '^' : operator} ${describe(right)}`;
  if (!isNumeric(left) || !isNumeric(right)) throw new ExpressionFault(`${written} needs a number on each side.`);
  if ((operator === '/' || operator === '%') && Number(right) === 0) throw new ExpressionFault(`${written} divides by zero.`);
  if (typeof left === 'number' && typeof right === 'number') {
    const result = calculate(operator, left, right);
    if (Number.isFinite(result)) return result;
  } else if ([left, right].every((each) => typeof each === 'bigint' || Number.isInteger(each))) {
    const isBounded = operator !== '**' || (right >= 0 && right <= MAX_BIGINT_EXPONENT && Number.isFinite(Number(left)));
    if (isBounded) return calculate(operator, BigInt(left), BigInt(right));
  }
  throw new ExpressionFault(`${written} has no result that a number can hold.`);
}

function matches(text: unknown, pattern: unknown): boolean {
  const parsed = typeof pattern === 'string' ? parseRegExp(pattern) : pattern;
  if (!(parsed instanceof RegExp)) throw new ExpressionFault(`${describe(pattern)} is not a regular expression.`);
  if (isNull(text)) throw new ExpressionFault('"matches" needs text on its left, not null.');
  return new RegExp(`^(?:${parsed.source})$`, parsed.flags).test(toText(text));
}

/** Every binary operator but `and` and `or`, which may leave their right side alone. */
export function applyOperator(operator: string, left: unknown, right: unknown): unknown {
  switch (operator) {
    case '==': return areEqual(left, right);
    case '!=': return !areEqual(left, right);
    case '<': return compare(left, right) < 0;
    case '<=': return compare(left, right) <= 0;
    case '>': return compare(left, right) > 0;
    case '>=': return compare(left, right) >= 0;
    case MATCHES: return matches(left, right);
    case BETWEEN:
      if (!Array.isArray(right) || right.length !== 2) throw new ExpressionFault('"between" needs a list of two, such as {1, 5}.');
      return compare(left, right[0]) >= 0 && compare(left, right[1]) <= 0;
    default: return arithmetic(operator, left, right);
  }
}

export function applyUnaryOperator(operator: string, value: unknown): unknown {
  if (operator === '!') return !toCondition(value);
  if (!isNumeric(value) || operator === '~') throw new ExpressionFault(`"${operator}" cannot be put before ${describe(value)}.`);
  return operator === '-' && value !== 0 ? -value : value;
}
