import { ContainerError } from '../../base/errors/errors';
import { lineAt } from '../../base/text/lines';
import { forEachToken } from './tokens';

const MAX_SOURCE_MEGABYTES = 8;
export const MAX_SOURCE_BYTES = MAX_SOURCE_MEGABYTES * 2 ** 20;
// A bigger literal is data for the program, and would only swell the cache. Whoever needs it runs the module.
export const MAX_LITERAL_BYTES = 64 * 1024;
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
  /** The sums over the levels around it. */
  readonly outerDepth: number;
  readonly outerChain: number;
  /** Arrows, type arguments and operators in the current expression: each nests the syntax tree without a bracket. */
  arrows: number;
  angles: number;
  chain: number;
  elses: number;
}

const OPENER = /[([{<]|=>/g;
const INFIX_WORDS = new Set(['else', 'in', 'instanceof', 'as', 'satisfies', 'extends']);

const open = (outerDepth: number, outerChain: number): Level =>
  ({ outerDepth, outerChain, arrows: 0, angles: 0, chain: 0, elses: 0 });
const depthOf = (level: Level): number => level.outerDepth + level.arrows + level.angles;
const chainOf = (level: Level): number => level.outerChain + level.chain + level.elses;

/** Refuses source whose syntax tree would be too deep for the parser, judging by its tokens alone. */
export function checkNesting(source: string, file: string, hasTypes: boolean): void {
  // Each level takes an opener, and each link of a chain a character, so most files are too short to need the closer look.
  if (source.length <= MAX_CHAIN && (source.match(OPENER)?.length ?? 0) <= MAX_DEPTH) return;
  const outer: Level[] = [];
  let level = open(0, 0);
  forEachToken(source, ({ text, start, isWord, previous, followsValue, endsValue }) => {
    if (text === ')' || text === ']' || text === '}') {
      level = outer.pop() ?? level;
    } else if (text === '(' || text === '[' || text === '{' || text === '`') {
      if (text !== '`') level.chain++;
      outer.push(level);
      level = open(depthOf(level) + 1, chainOf(level));
    } else if (text === ',' || text === ';') {
      level.chain = level.arrows = 0;
      if (text === ';') level.angles = 0;
    } else if (isWord) {
      if (followsValue && !INFIX_WORDS.has(text)) level.chain = level.arrows = level.angles = 0;
      if (text === 'else') level.elses++;
      else if (!endsValue) level.chain++;
      if (text === 'if' && previous !== 'else') level.elses = 0;
      else if (text === 'if') level.chain = 0;
    } else if (text !== '"' && text !== '//') {
      level.chain++;
      if (text === '=>') level.arrows++;
      else if (text === '<' && hasTypes && !/[\s\d<=]/.test(source[start + 1]) && previous !== '<') level.angles++;
      else if (text === '>' && level.angles > 0) level.angles--;
    }

    if (depthOf(level) > MAX_DEPTH || chainOf(level) > MAX_CHAIN) {
      throw new ContainerError({
        code: 'source-too-deep',
        summary: depthOf(level) > MAX_DEPTH
          ? `The code is nested deeper than the limit of ${MAX_DEPTH} levels.`
          : `One expression nests more operators than the limit of ${MAX_CHAIN}.`,
        position: { file, line: lineAt(source, start) },
        fix: 'split it into smaller parts, or move its data to a JSON file.',
      });
    }
  });
}
