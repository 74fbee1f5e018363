import { ContainerError } from '../../base/errors/errors';
import { lineAt } from '../../base/text/lines';

const MAX_SOURCE_MEGABYTES = 8;
export const MAX_SOURCE_BYTES = MAX_SOURCE_MEGABYTES * 2 ** 20;
// The parser is native and recursive: at about five times this depth it overflows its stack, which ends the process.
const MAX_DEPTH = 500;
const MAX_CHAIN = 3000;

export function checkSourceSize(bytes: number, file: string): void {
  if (bytes <= MAX_SOURCE_BYTES) return;
  throw new ContainerError({
    code: 'file-too-large',
    summary: `The file has ${(bytes / 2 ** 20).toFixed(1)} MB, and the limit for one source file is ${MAX_SOURCE_MEGABYTES} MB.`,
    position: { file, line: 1 },
    fix: 'split the file, or move its data to a file that the code reads.',
  });
}

/** One open bracket. */
interface Level {
  readonly opener: string;
  /** The sums over the levels around it. */
  readonly outerDepth: number;
  readonly outerChain: number;
  /** Arrows, type arguments and operators in the current expression: each nests the syntax tree without a bracket. */
  arrows: number;
  angles: number;
  chain: number;
  elses: number;
}

const TOKEN = /\s*(?:\/\/.*|\/\*[^]*?(?:\*\/|$)|([\w$\u0080-\uffff]+|=>|\S))/y;
const OPENER = /[([{<]|=>/g;
const REGEX_REST = /(?:[^\\/[\n]|\\.|\[(?:[^\\\]\n]|\\.)*\])+\//y;
const WORD = /^[\w$\u0080-\uffff]/;
const PREFIX_WORDS = new Set([
  'new', 'typeof', 'void', 'delete', 'await', 'yield', 'keyof', 'readonly', 'return', 'case', 'throw', 'do', 'else',
  'in', 'of', 'instanceof', 'as', 'satisfies', 'extends', 'if', 'for', 'while', 'with',
]);
const INFIX_WORDS = new Set(['else', 'in', 'instanceof', 'as', 'satisfies', 'extends']);

/** Where a string ends, or a template's text: after the quote, or after `${`. */
function endOfText(source: string, from: number, quote: string): number {
  for (let at = from; at < source.length; at++) {
    const character = source[at];
    if (character === '\\') at++;
    else if (character === quote || (character === '\n' && quote !== '`')) return at + 1;
    else if (quote === '`' && character === '$' && source[at + 1] === '{') return at + 2;
  }
  return source.length;
}

const open = (opener: string, outerDepth: number, outerChain: number): Level =>
  ({ opener, outerDepth, outerChain, arrows: 0, angles: 0, chain: 0, elses: 0 });
const depthOf = (level: Level): number => level.outerDepth + level.arrows + level.angles;
const chainOf = (level: Level): number => level.outerChain + level.chain + level.elses;

/** Refuses source whose syntax tree would be too deep for the parser, judging by its tokens alone. */
export function checkNesting(source: string, file: string, hasTypes: boolean): void {
  // Each level takes an opener, and each link of a chain a character, so most files are too short to need the closer look.
  if (source.length <= MAX_CHAIN && (source.match(OPENER)?.length ?? 0) <= MAX_DEPTH) return;
  const outer: Level[] = [];
  let level = open('', 0, 0);
  let previous = '';
  let afterValue = false;
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(source); match; match = TOKEN.exec(source)) {
    let token = match[1];
    if (token === undefined) continue;
    const wasAfterValue: boolean = afterValue;
    afterValue = false;

    if (token === ')' || token === ']' || token === '}') {
      const { opener } = level;
      level = outer.pop() ?? level;
      // What follows `if (...)` is its body, and not the next statement.
      afterValue = opener !== 'header';
      if (opener === '`') token = '`';
    }
    if (token === '"' || token === "'" || token === '`') {
      TOKEN.lastIndex = endOfText(source, TOKEN.lastIndex, token);
      afterValue = token !== '`' || source[TOKEN.lastIndex - 1] !== '{';
      if (!afterValue) {
        outer.push(level);
        level = open('`', depthOf(level) + 1, chainOf(level));
      }
    } else if (token === '(' || token === '[' || token === '{') {
      level.chain++;
      outer.push(level);
      level = open(token === '(' && /^(?:if|for|while|with)$/.test(previous) ? 'header' : token, depthOf(level) + 1, chainOf(level));
    } else if (token === ',' || token === ';') {
      level.chain = level.arrows = 0;
      if (token === ';') level.angles = 0;
    } else if (WORD.test(token)) {
      if (wasAfterValue && !INFIX_WORDS.has(token)) level.chain = level.arrows = level.angles = 0;
      afterValue = previous === '.' || !PREFIX_WORDS.has(token);
      if (token === 'else') level.elses++;
      else if (!afterValue) level.chain++;
      if (token === 'if' && previous !== 'else') level.elses = 0;
      else if (token === 'if') level.chain = 0;
    } else if (token === '/' && !wasAfterValue && previous !== '<') {
      REGEX_REST.lastIndex = TOKEN.lastIndex;
      afterValue = REGEX_REST.test(source);
      if (afterValue) TOKEN.lastIndex = REGEX_REST.lastIndex;
    } else if (!afterValue) {
      level.chain++;
      if (token === '=>') level.arrows++;
      else if (token === '<' && hasTypes && !/[\s\d<=]/.test(source[TOKEN.lastIndex]) && previous !== '<') level.angles++;
      else if (token === '>' && level.angles > 0) level.angles--;
      // `x!` and `x++` still end a value.
      afterValue =
        wasAfterValue &&
        (token === '!' || ((token === '+' || token === '-') && (previous === token || source[TOKEN.lastIndex] === token)));
    }
    previous = token;

    if (depthOf(level) > MAX_DEPTH || chainOf(level) > MAX_CHAIN) {
      throw new ContainerError({
        code: 'source-too-deep',
        summary: depthOf(level) > MAX_DEPTH
          ? `The code is nested deeper than the limit of ${MAX_DEPTH} levels.`
          : `One expression nests more operators than the limit of ${MAX_CHAIN}.`,
        position: { file, line: lineAt(source, TOKEN.lastIndex - 1) },
        fix: 'split it into smaller parts, or move its data to a JSON file.',
      });
    }
  }
}
