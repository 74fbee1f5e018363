// Only `test` is used on these: a match object for each of millions of tokens would cost more than the rest of the work.
const SPACE_OR_COMMENT = /\s+|\/\/.*|\/\*[^]*?(?:\*\/|$)/y;
const WORD = /[\w$\u0080-\uffff]+/y;
const REGEX_REST = /(?:[^\\/[\n]|\\.|\[(?:[^\\\]\n]|\\.)*\])+\//y;
const PUNCTUATION = ',:[]{}()".;';
const PREFIX_WORDS = new Set([
  'new', 'typeof', 'void', 'delete', 'await', 'yield', 'keyof', 'readonly', 'return', 'case', 'throw', 'do', 'else',
  'in', 'of', 'instanceof', 'as', 'satisfies', 'extends', 'if', 'for', 'while', 'with',
]);

export function countLineEnds(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

function endOf(pattern: RegExp, source: string, from: number): number {
  pattern.lastIndex = from;
  return pattern.test(source) ? pattern.lastIndex : from;
}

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

/** `"` stands for a string or the end of a template, `` ` `` for a template's text up to `${`, and `//` for a regular expression. */
export interface Token {
  text: string;
  start: number;
  /** A name, a keyword, or a number without its point. */
  isWord: boolean;
  /** The text of the token before. */
  previous: string;
  /** Whether the token before ended a value, and whether this one does. */
  followsValue: boolean;
  endsValue: boolean;
}

/**
 * Goes through source with no parser and in constant memory: `visit` gets the same object each time. A template's substitutions
 * lie between `` ` `` and `}`. What only the grammar tells, such as where JSX text ends, is guessed.
 */
export function forEachToken(source: string, visit: (token: Readonly<Token>) => void): void {
  const token: Token = { text: '', start: 0, isWord: false, previous: '', followsValue: false, endsValue: false };
  const openers: string[] = [];
  const give = (text: string, start: number, endsValue: boolean): void => {
    token.previous = token.text;
    token.followsValue = token.endsValue;
    token.text = text;
    token.start = start;
    token.endsValue = endsValue;
    visit(token);
  };
  const giveText = (quote: string, start: number): number => {
    const end = endOfText(source, start + 1, quote);
    const isWhole = quote !== '`' || source[end - 1] !== '{';
    if (!isWhole) openers.push('`');
    give(isWhole ? '"' : '`', start, isWhole);
    return end;
  };

  for (let at = 0; at < source.length;) {
    const start = at;
    const first = source[start];
    if (first <= ' ' || first === '/' || first > '~') at = endOf(SPACE_OR_COMMENT, source, start);
    if (at > start) continue;
    if (!PUNCTUATION.includes(first)) at = endOf(WORD, source, start);
    const isWord = (token.isWord = at > start);
    if (!isWord) at += first === '=' && source[start + 1] === '>' ? 2 : 1;
    const text = at - start === 1 ? first : source.slice(start, at);
    const { text: previous, endsValue: followsValue } = token;

    if (text === ')' || text === ']' || text === '}') {
      const opener = openers.pop();
      // What follows `if (...)` is its body, and not the next statement.
      give(text, start, opener !== 'header');
      if (opener === '`') at = giveText('`', start);
    } else if (text === '"' || text === "'" || text === '`') {
      at = giveText(text, start);
    } else if (text === '(' || text === '[' || text === '{') {
      openers.push(text === '(' && /^(?:if|for|while|with)$/.test(previous) ? 'header' : text);
      give(text, start, false);
    } else if (isWord) {
      give(text, start, previous === '.' || !PREFIX_WORDS.has(text));
    } else if (text === '/' && !followsValue && previous !== '<') {
      at = endOf(REGEX_REST, source, at);
      const isRegex = at > start + 1;
      give(isRegex ? '//' : text, start, isRegex);
    } else {
      // `x!` and `x++` still end a value.
      give(text, start, followsValue && (text === '!' || ((text === '+' || text === '-') && (previous === text || source[at] === text))));
    }
  }
}
