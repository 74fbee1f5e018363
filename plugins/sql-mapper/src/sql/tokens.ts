/** A piece of SQL. `parameter` is `#{...}`, `paste` is `${...}`, and `native` is one of SQLite's own, such as `?` or `:name`. */
export interface Token {
  readonly kind: (typeof KINDS)[number];
  readonly text: string;
}

const KINDS = ['blank', 'quoted', 'parameter', 'paste', 'native', 'word', 'sign'] as const;

// One group for each kind. What is never closed runs to the end, and is left for SQLite to complain about.
const TOKEN = new RegExp([
  /[\s\ufeff]+|--[^\n]*|\/\*.*?(?:\*\/|$)/,
  /(?:'[^']*(?:'|$))+|(?:"[^"]*(?:"|$))+|(?:`[^`]*(?:`|$))+|\[[^\]]*(?:\]|$)/,
  /#\{[^}]*\}?/,
  /\$\{[^}]*\}?/,
  /\?\d*|[:@$#][\w\u0080-\uffff]+/,
  /[\w\u0080-\uffff][\w$\u0080-\uffff]*/,
  /./,
].map(({ source }) => `(${source})`).join('|'), 'gs');

const TRIGGER_START = /^CREATE (?:TEMP |TEMPORARY )?TRIGGER\b/;
const TRANSACTION_WORDS = new Set(['BEGIN', 'COMMIT', 'END', 'ROLLBACK', 'SAVEPOINT', 'RELEASE']);

export function tokenize(sql: string): Token[] {
  return Array.from(sql.matchAll(TOKEN), ([text, ...groups]) => ({ kind: KINDS[groups.indexOf(text)], text }));
}

export function withoutBlanks(tokens: readonly Token[]): Token[] {
  return tokens.filter(({ kind }) => kind !== 'blank');
}

/** The keywords and names outside any brackets, in upper case. */
export function outerWords(tokens: readonly Token[]): string[] {
  const words: string[] = [];
  let depth = 0;
  for (const { kind, text } of tokens) {
    if (text === '(') depth++;
    else if (text === ')') depth--;
    else if (kind === 'word' && depth === 0) words.push(text.toUpperCase());
  }
  return words;
}

/** Whether a statement opens or ends a transaction. */
export function controlsTransaction(statement: readonly Token[]): boolean {
  return TRANSACTION_WORDS.has(outerWords(statement)[0]);
}

/** A trigger's body has semicolons of its own, and ends with `; END`. */
function isInsideTrigger(statement: readonly Token[]): boolean {
  const texts = withoutBlanks(statement).map(({ text }) => text.toUpperCase());
  return TRIGGER_START.test(texts.slice(0, 3).join(' ')) && texts.slice(-2).join(' ') !== '; END';
}

/** The statements of a script, each without its semicolon and the blanks and comments around it. */
export function splitStatements(sql: string): Token[][] {
  const statements: Token[][] = [[]];
  for (const token of tokenize(sql)) {
    const statement = statements[statements.length - 1];
    if (token.text === ';' && !isInsideTrigger(statement)) statements.push([]);
    else if (token.kind !== 'blank' || statement.length > 0) statement.push(token);
  }
  return statements
    .map((statement) => statement.slice(0, statement.findLastIndex(({ kind }) => kind !== 'blank') + 1))
    .filter((statement) => statement.length > 0);
}
