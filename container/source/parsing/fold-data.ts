import { countLineEnds, forEachToken, type Token } from './tokens';

/** Items of one array or object literal, one after the other, that hold only data. */
interface Run {
  readonly start: number;
  end: number;
  /** The names and calls in it, such as `Kind.Noun` and `new Date()`. */
  names?: Set<string>;
}

/** One open bracket. */
interface Level {
  readonly isLiteral: boolean;
  /** Set for the arguments of a call: what is called. */
  readonly callee: string | undefined;
  run: Run;
  /** Whether all its items so far are data, and whether the current one is. */
  isData: boolean;
  itemIsData: boolean;
  itemNames?: Set<string>;
}

const BEFORE_VALUE = new Set(['=', '(', ',', '[', ':', '?', 'return', 'default']);
const SIGNS = new Set([':', '-', '+', '!', '"', '//']);
const CONSTANT = /^(?:\d|(?:true|false|null)$)/;
const CODE_WORDS = new Set(['this', 'super', 'function', 'class', 'async', 'import', 'require']);

const union = (into: Set<string> | undefined, names: Iterable<string>): Set<string> => {
  const all = into ?? new Set<string>();
  for (const name of names) all.add(name);
  return all;
};

class RunFinder {
  /** In order, and none inside another. */
  readonly runs: Run[] = [];
  private readonly outer: Level[] = [];
  private level: Level = { isLiteral: false, callee: undefined, run: { start: 0, end: 0 }, isData: false, itemIsData: false };
  /** The dotted name that is being read. */
  private name = '';
  private mayBeKey = false;

  constructor(private readonly minLength: number) {}

  visit(token: Readonly<Token>): void {
    const { text, start, isWord, previous, followsValue, endsValue } = token;
    const { level, name } = this;
    if (name && (text === '.' || (isWord && (previous === '.' || name === 'new ')))) return void (this.name += text);
    this.name = '';
    if (text === '(' && name && !name.endsWith('.') && name !== 'new ') return this.open(start, false, name);
    if (name && !(text === ':' && this.mayBeKey)) (level.itemNames ??= new Set()).add(name);

    if (text === '[' || text === '{') this.open(start, BEFORE_VALUE.has(previous));
    else if (text === '(' || text === '`') this.open(start, false);
    else if (text === ']' || text === '}' || text === ')') this.close(start);
    else if (text === ',') this.endItem(start);
    else if (!isWord) level.itemIsData &&= SIGNS.has(text) || (text === '.' && (!followsValue || /^\d/.test(previous)));
    else if (followsValue || CODE_WORDS.has(text) || (!endsValue && text !== 'new')) level.itemIsData = false;
    else if (!CONSTANT.test(text) && previous !== '.') {
      this.name = text === 'new' ? 'new ' : text;
      this.mayBeKey = previous === '{' || previous === ',';
    }
  }

  private open(at: number, isLiteral: boolean, callee?: string): void {
    this.outer.push(this.level);
    const isData = isLiteral || callee !== undefined;
    this.level = { isLiteral, callee, run: { start: at + 1, end: at + 1 }, isData, itemIsData: true };
  }

  private endItem(at: number): void {
    const { level } = this;
    if (level.itemIsData) {
      level.run.end = at;
      if (level.itemNames) level.run.names = union(level.run.names, level.itemNames);
    } else {
      this.keep(level);
      level.run = { start: at + 1, end: at + 1 };
      level.isData = false;
    }
    level.itemIsData = true;
    level.itemNames = undefined;
  }

  private close(at: number): void {
    const { level } = this;
    this.endItem(at);
    this.keep(level);
    const parent = (this.level = this.outer.pop() ?? level);
    const { callee, run: { names } } = level;
    // A call that is handed a name may be applying a decorator.
    if (!level.isData || (callee && names)) parent.itemIsData = false;
    else if (callee || names) parent.itemNames = union(parent.itemNames, names ?? [`${callee}()`]);
  }

  private keep({ isLiteral, run }: Level): void {
    if (!isLiteral || run.end - run.start < this.minLength) return;
    while (this.runs.length > 0 && this.runs.at(-1)!.start >= run.start) this.runs.pop();
    this.runs.push(run);
  }
}

/**
 * Source in which each stretch of data of at least that length is one spread of an unknown value, which uses the same names.
 * Nothing after it moves by a byte or a line. Where a type or a pattern was taken for data, the result does not parse.
 */
export function foldData(source: string, minLength: number): string {
  const finder = new RunFinder(minLength);
  forEachToken(source, (token) => finder.visit(token));
  const parts: string[] = [];
  let done = 0;
  for (const { start, end, names = [] } of finder.runs) {
    const data = source.slice(start, end);
    const spread = `...void[${[...names].join()}]${'\n'.repeat(countLineEnds(data))}`;
    const padding = Buffer.byteLength(data) - Buffer.byteLength(spread);
    if (padding < 0) continue;
    parts.push(source.slice(done, start), spread, ' '.repeat(padding));
    done = end;
  }
  return done === 0 ? source : [...parts, source.slice(done)].join('');
}
