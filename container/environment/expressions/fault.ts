import { excerpt } from '../../base/text/excerpt';

/** A mistake in an expression, as opposed to whatever a bean throws. The caller adds the expression's text. */
export class ExpressionFault extends Error {
  constructor(reason: string, readonly fix = 'correct the expression.') {
    super(reason);
  }
}

export function isNull(value: unknown): value is null | undefined {
  return value === null || value === undefined;
}

/** A value as an error message names it. */
export function describe(value: unknown): string {
  if (isNull(value)) return 'null';
  if (typeof value === 'string') return excerpt(value);
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) return 'a list';
  return typeof value === 'object' ? (value.constructor?.name ?? 'Object') : String(value);
}
