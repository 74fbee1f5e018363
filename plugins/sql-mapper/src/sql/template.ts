import type { Site } from './site';
import { controlsTransaction, outerWords, splitStatements, withoutBlanks, type Token } from './tokens';

/** One `#{...}`. */
export interface Placeholder {
  /** `['note', 'title']` for `#{note.title}`. */
  readonly path: readonly string[];
  /** Set where it stands for all that follows `IN`, with or without brackets around it. */
  readonly list: 'bracketed' | 'bare' | undefined;
}

/** One statement, cut at its placeholders. */
export interface Template {
  /** The SQL before, between and after the placeholders. */
  readonly pieces: readonly string[];
  readonly placeholders: readonly Placeholder[];
  /** What it does, in upper case. For a `WITH`, what follows the common tables. */
  readonly verb: string;
  readonly isUpsert: boolean;
  /** Without blanks. */
  readonly tokens: readonly Token[];
  /** What looks like a placeholder inside a string. */
  readonly quotedPaths: readonly string[];
}

/** The source of a pattern for `note.title` and `notes[].title`. */
export const PATH = /[\p{ID_Continue}$]+(?:\[\])?(?:\.[\p{ID_Continue}$]+)*/u.source;
const PLACEHOLDER = new RegExp(`#\\{\\s*(${PATH})\\s*\\}`, 'gu');
const VERBS_AFTER_WITH = new Set(['SELECT', 'VALUES', 'INSERT', 'REPLACE', 'UPDATE', 'DELETE']);

function onlyStatement(sql: unknown, site: Site): Token[] {
  const statements = typeof sql === 'string' ? splitStatements(sql) : [];
  if (statements.length === 0) throw site.error('bad-sql', 'has no SQL.', 'give its annotation one statement, as a string.');
  if (statements.length > 1) {
    throw site.error('bad-sql', `holds ${statements.length} statements.`,
      'give each its own member, and call them from a @Transactional() method.');
  }
  if (controlsTransaction(statements[0])) {
    throw site.error('bad-sql', 'opens or ends a transaction.', 'put @Transactional() on the method that calls the mapper.');
  }
  return statements[0];
}

function refuseOtherParameters({ kind, text }: Token, site: Site): void {
  const paste = kind === 'paste' ? text : kind === 'quoted' && /\$\{[^}]*\}/.exec(text)?.[0];
  if (paste) {
    throw site.error('pasted-sql', `would paste ${paste} into its SQL. Values are always bound.`,
      `write #${paste.slice(1)}, outside any quotes. For a pattern, join the parts: '%' || #${paste.slice(1)} || '%'.`);
  }
  if (kind === 'native') throw site.error('bad-sql', `has the parameter ${text}, which nothing would bind.`, 'write #{name}.');
  if (text.includes('\0')) throw site.error('bad-sql', 'has a NUL character, at which SQLite would stop reading.', 'remove it.');
}

function toPlaceholder(tokens: readonly Token[], index: number, site: Site): Placeholder {
  const { text } = tokens[index];
  const [match] = text.matchAll(PLACEHOLDER);
  const path = match?.[0] === text ? match[1].split('.') : undefined;
  if (!path) throw site.error('bad-sql', `has the malformed parameter ${text}.`, 'write #{name} or #{name.property}.');
  const at = (offset: number): string | undefined => tokens[index + offset]?.text.toUpperCase();
  if (at(-1) === 'IN') return { path, list: 'bare' };
  return { path, list: at(-2) === 'IN' && at(-1) === '(' && at(1) === ')' ? 'bracketed' : undefined };
}

export function parseTemplate(sql: unknown, site: Site): Template {
  const tokens = onlyStatement(sql, site);
  const pieces = [''];
  for (const token of tokens) {
    refuseOtherParameters(token, site);
    if (token.kind === 'parameter') pieces.push('');
    else pieces[pieces.length - 1] += token.text;
  }
  const solid = withoutBlanks(tokens);
  const placeholders = solid.flatMap(({ kind }, index) => (kind === 'parameter' ? [toPlaceholder(solid, index, site)] : []));
  const words = outerWords(tokens);
  const verb = (words[0] === 'WITH' ? words.find((word) => VERBS_AFTER_WITH.has(word)) : words[0]) ?? '';
  const quotedPaths = solid.filter(({ kind }) => kind === 'quoted')
    .flatMap(({ text }) => Array.from(text.matchAll(PLACEHOLDER), ([, path]) => path));
  const isUpsert = words.join(' ').includes(' DO UPDATE ');
  return { pieces, placeholders, verb, isUpsert, tokens: solid, quotedPaths };
}

/** The SQL that SQLite gets, with `marks[i]` for each placeholder: by default a `?`. */
export function render({ pieces, placeholders }: Template, marks: readonly string[] = []): string {
  return placeholders.reduce((sql, { list }, index) => {
    const mark = marks[index] ?? '?';
    return `${sql}${list === 'bare' ? `(${mark})` : mark}${pieces[index + 1]}`;
  }, pieces[0]);
}
