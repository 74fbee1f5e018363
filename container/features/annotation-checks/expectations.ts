import { didYouMean } from '../../base/errors/near-matches';
import { isPlainObject } from '../../base/plain-object';
import { annotationTypeOf } from '../../metadata/annotations/model';
import { ClassMetadata } from '../../metadata/class-metadata';

/** What an argument, an option or an item has to be. */
export interface Expectation {
  readonly label: string;
  /** Looks at the value itself, and not at what it holds. */
  fits(value: unknown): boolean;
  readonly options?: Readonly<Record<string, Expectation>>;
  readonly item?: Expectation;
  readonly alternatives?: readonly Expectation[];
  readonly words?: readonly string[];
}

export interface Mismatch {
  readonly code: string;
  /** It follows the annotation's name. */
  readonly fault: string;
  readonly fix: string;
}

export const ofKind = (kind: string, label: string): Expectation => ({ label, fits: (value) => typeof value === kind });

export const ANYTHING: Expectation = { label: 'anything', fits: () => true };
export const TEXT = ofKind('string', 'text');
export const NUMBER = ofKind('number', 'a number');
export const SWITCH = ofKind('boolean', 'true or false');
export const CLASS: Expectation = { label: 'a class', fits: (value) => typeof value === 'function' || value instanceof ClassMetadata };
export const ANNOTATION: Expectation = { label: 'an annotation', fits: (value) => annotationTypeOf(value) !== undefined };

export const exactly = (word: unknown): Expectation =>
  ({ label: JSON.stringify(word), fits: (value) => value === word, words: [String(word)] });
export const listOf = (item: Expectation): Expectation => ({ label: 'a list', fits: Array.isArray, item });
export const optionsOf = (options: Record<string, Expectation>): Expectation =>
  ({ label: `{ ${Object.keys(options).join(', ')} }`, fits: isPlainObject, options });

export function either(...given: Expectation[]): Expectation {
  const alternatives = given.flatMap((each) => each.alternatives ?? each);
  return {
    label: [...new Set(alternatives.map(({ label }) => label))].join(' or '),
    fits: (value) => alternatives.some((each) => each.fits(value)),
    alternatives,
    words: alternatives.flatMap(({ words }) => words ?? []),
  };
}

function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (Object(value) !== value) return String(value);
  if (Array.isArray(value)) return 'a list';
  if (isPlainObject(value)) return `{ ${Object.keys(value).join(', ')} }`;
  return ANNOTATION.fits(value) ? 'an annotation' : CLASS.fits(value) ? 'a class or a function' : 'an object';
}

function optionMismatches(value: Record<string, unknown>, options: Readonly<Record<string, Expectation>>, above?: string): Mismatch[] {
  const known = Object.keys(options);
  return Object.entries(value).flatMap(([key, item]) => {
    const path = above === undefined ? key : `${above}.${key}`;
    if (Object.hasOwn(options, key)) return mismatches(item, options[key], path);
    const fix = known.length > 0 ? `use one of ${known.join(', ')}.` : 'remove it.';
    return { code: 'unknown-option', fault: `has no option "${path}", so it is ignored.${didYouMean(key, known)}`, fix };
  });
}

/** `option` is the name that the value has, unless it is an argument. */
export function mismatches(value: unknown, expected: Expectation, option?: string): Mismatch[] {
  if (value === undefined) return [];
  if (!expected.fits(value)) {
    const hint = typeof value === 'string' && expected.words?.length ? didYouMean(value, expected.words) : '';
    const fault = `takes ${expected.label}${option === undefined ? '' : ` as "${option}"`}, and is given ${describe(value)}.${hint}`;
    return [{ code: 'unexpected-argument', fault, fix: `pass ${expected.label}.` }];
  }
  const { alternatives, item, options } = expected;
  if (alternatives) {
    const tries = alternatives.filter((each) => each.fits(value)).map((each) => mismatches(value, each, option));
    return tries.sort((a, b) => a.length - b.length)[0];
  }
  if (item) return (value as unknown[]).flatMap((each) => mismatches(each, item, option));
  return options ? optionMismatches(value as Record<string, unknown>, options, option) : [];
}

/** What an annotation may be called with. */
export interface Signature {
  readonly takes?: readonly Expectation[];
  /** For any further arguments. */
  readonly rest?: Expectation;
  /** It does nothing without an argument. */
  readonly needsOne?: boolean;
}

export function argumentMismatches(args: readonly unknown[], { takes = [], rest, needsOne }: Signature): Mismatch[] {
  if (needsOne && args[0] === undefined) {
    return [{ code: 'unexpected-argument', fault: 'has no argument.', fix: `pass ${(takes[0] ?? rest).label}.` }];
  }
  return args.flatMap((value, index) => {
    const expected = takes[index] ?? rest;
    if (expected || value === undefined) return expected ? mismatches(value, expected) : [];
    if (isPlainObject(value) && !takes.some((each) => each.fits(value))) return optionMismatches(value, {});
    const most = ['no argument', 'one argument'][takes.length] ?? `${takes.length} arguments`;
    return { code: 'unexpected-argument', fault: `takes ${most}, so ${describe(value)} is ignored.`, fix: 'remove it.' };
  });
}
