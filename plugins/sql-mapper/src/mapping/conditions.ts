import { PATH } from '../sql/template';
import { findArgument, type Argument } from './arguments';
import type { Declaration } from './declarations';
import { isUnknown, type Shape } from './shapes';

/** One comparison in the `test` of an `<if>`. */
interface Term {
  readonly path: string;
  readonly argument: Argument;
  readonly literal: unknown;
  readonly holds: (value: unknown) => boolean;
}

export interface Conditions {
  readonly outcomesOf: (args: readonly unknown[]) => boolean[];
  /** Each combination of outcomes that arguments of the declared types can give. */
  readonly possible: readonly (readonly boolean[])[];
}

const MAX_FORMS = 4096;
const LITERAL = /null|undefined|true|false|-?\d+(?:\.\d+)?|'[^']*'|"[^"]*"/.source;
const TERM = new RegExp(`\\s*(?:(${PATH})\\s*([!=]==?|>)\\s*(${LITERAL})|(!?)\\s*(${PATH}))\\s*(&&|\\band\\b|$)`, 'uy');

function readLiteral(text: string): unknown {
  return text === 'undefined' ? undefined : /^['"]/.test(text) ? text.slice(1, -1) : JSON.parse(text.replace(/^(-?)0+(?=\d)/, '$1'));
}

function comparison(operator: string, literal: unknown): Term['holds'] {
  if (operator === '>') return (value) => (value as number) > (literal as number);
  const takesBoth = operator.length === 2 && (literal === null || literal === undefined);
  const equals = (value: unknown): boolean =>
    (takesBoth ? value === null || value === undefined : (typeof value === 'bigint' ? Number(value) : value) === literal);
  return operator.startsWith('=') ? equals : (value) => !equals(value);
}

/** A test that is false by mistake drops its clause, and the statement then takes more rows. */
function checkTerm({ path, literal, argument: { shape, isUnchecked } }: Term, operator: string | undefined, declaration: Declaration): void {
  const { site, warn, annotation } = declaration;
  if (isUnchecked) {
    const doubt = site.error('unknown-parameter', `tests "${path}", and its type does not show that there is such a property.`,
      'write the properties out in an interface, or pass the value as a parameter of its own.');
    if (annotation !== 'Select') throw doubt;
    warn(doubt);
  }
  if (literal === null || literal === undefined || shape.kind !== 'value' || isUnknown(shape)) return;
  const isOfKind = typeof literal === (shape.valueKind === 'bigint' ? 'number' : shape.valueKind);
  if (isOfKind && (operator === '>' || !shape.literals || shape.valueKind === 'bigint' || shape.literals.includes(literal))) return;
  throw site.error('bad-sql', `compares "${path}" with ${JSON.stringify(literal)}, which no ${shape.text} can be.`,
    'compare it with a value of its own type.');
}

function parseTest(test: string, declaration: Declaration): Term[] {
  const terms: Term[] = [];
  TERM.lastIndex = 0;
  for (;;) {
    const match = TERM.exec(test);
    if (!match) {
      throw declaration.site.error('bad-sql', `has the test "${test}", which cannot be read.`,
        "write name, !name, name != null, name == 'text' or name > 0, and join several with \"and\".");
    }
    const [, compared, operator, written, not, bare, joint] = match;
    const path = compared ?? bare;
    const literal = compared ? readLiteral(written) : undefined;
    const holds = compared ? comparison(operator, literal) : (value: unknown) => (not ? !value : !!value);
    terms.push({ path, literal, holds, argument: findArgument(path.split('.'), `tests "${path}"`, declaration) });
    checkTerm(terms[terms.length - 1], operator, declaration);
    if (!joint) return terms;
  }
}

/** Enough values of a type to give each outcome that its terms can have. */
function samplesOf(shape: Shape, terms: readonly Term[]): unknown[] {
  const absent = [...(shape.optional || isUnknown(shape) ? [undefined] : []), ...(shape.nullable || isUnknown(shape) ? [null] : [])];
  if (shape.kind !== 'value' && shape.kind !== 'json') return [...absent, {}];
  if (shape.kind === 'value' && shape.literals) return [...absent, ...shape.literals];
  const written = terms.map(({ literal }) => literal).filter((literal) => literal !== null && literal !== undefined);
  const all = [...written, true, false, '', '\0', 0, Infinity, -Infinity, {}];
  if (shape.kind !== 'value' || isUnknown(shape)) return [...absent, ...all];
  const kind = shape.valueKind === 'bigint' ? 'number' : /^[a-z]/.test(shape.valueKind) ? shape.valueKind : 'object';
  return [...absent, ...all.filter((value) => typeof value === kind)];
}

export function planConditions(written: readonly string[], declaration: Declaration): Conditions {
  const tests = written.map((test) => parseTest(test, declaration));
  let cases: ReadonlyMap<string, unknown>[] = [new Map()];
  for (const path of new Set(tests.flat().map((term) => term.path))) {
    const terms = tests.flat().filter((term) => term.path === path);
    const effectOf = (value: unknown): string => terms.map(({ holds }) => holds(value)).join();
    const samples = new Map(samplesOf(terms[0].argument.shape, terms).map((value) => [effectOf(value), value]));
    cases = cases.flatMap((known) => [...samples.values()].map((value) => new Map(known).set(path, value)));
    if (cases.length <= MAX_FORMS) continue;
    throw declaration.site.error('bad-sql', `can take more than ${MAX_FORMS} forms, which is too many to check.`,
      'split it, or write some conditions as (#{name} IS NULL OR ...).');
  }
  return {
    outcomesOf: (args) => tests.map((terms) => terms.every(({ holds, argument }) => holds(argument.read(args)))),
    possible: cases.map((values) => tests.map((terms) => terms.every(({ holds, path }) => holds(values.get(path))))),
  };
}
