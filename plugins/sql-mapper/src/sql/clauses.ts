// The tags of MyBatis that make clauses optional: <if>, <where> and <set>. They only choose among text that the author wrote.
import type { Site } from './site';
import { tokenize } from './tokens';

interface Element {
  readonly tag: string;
  /** For an `<if>`, the place of its test in `tests`. */
  readonly test: number;
  readonly children: (Element | string)[];
}

export interface Clauses {
  /** The `test` of each `<if>`, in order. */
  readonly tests: readonly string[];
  /** The SQL for those outcomes of the tests. Nothing if a `<set>` is left empty. */
  readonly write: (outcomes: readonly boolean[]) => string | undefined;
}

const TAG = /<(?:(where|set)|(if)\s+test\s*=\s*(?:"([^"]*)"|'([^']*)')\s*|\/(if|where|set))>/iy;

function without(sql: string, end: 'first' | 'last', unwanted: RegExp): string | undefined {
  const tokens = tokenize(sql);
  const solid = tokens.filter(({ kind }) => kind !== 'blank');
  const edge = solid.at(end === 'first' ? 0 : -1);
  return edge && tokens.filter((token) => token !== edge || !unwanted.test(token.text)).map(({ text }) => text).join('');
}

function write({ tag, test, children }: Element, outcomes: readonly boolean[]): string | undefined {
  if (tag === 'if' && !outcomes[test]) return '';
  const parts = children.map((child) => (typeof child === 'string' ? child : write(child, outcomes)));
  if (parts.includes(undefined)) return undefined;
  const sql = parts.join(' ');
  if (tag === 'where') {
    const conditions = without(sql, 'first', /^(?:and|or)$/i);
    return conditions ? `WHERE ${conditions}` : '';
  }
  if (tag !== 'set') return sql;
  const changes = without(without(sql, 'first', /^,$/) ?? '', 'last', /^,$/);
  return changes && `SET ${changes}`;
}

/** Nothing for a statement that has no tags. */
export function parseClauses(sql: string, site: Site): Clauses | undefined {
  const open: Element[] = [{ tag: '', test: -1, children: [] }];
  const tests: string[] = [];
  let [offset, textStart] = [0, 0];
  for (const { text } of tokenize(sql)) {
    TAG.lastIndex = offset;
    const match = text === '<' && offset >= textStart ? TAG.exec(sql) : null;
    offset += text.length;
    if (!match) continue;
    const [whole, plain, conditional, doubleQuoted, singleQuoted, closing] = match;
    const parent = open[open.length - 1];
    parent.children.push(sql.slice(textStart, match.index));
    textStart = match.index + whole.length;
    if (closing) {
      if (open.pop()!.tag === closing.toLowerCase()) continue;
      throw site.error('bad-sql', `has a ${whole} that closes nothing.`, 'close each tag, the innermost first.');
    }
    const test = conditional ? tests.push(doubleQuoted ?? singleQuoted) - 1 : -1;
    open.push({ tag: (plain ?? conditional).toLowerCase(), test, children: [] });
    parent.children.push(open[open.length - 1]);
  }
  const [root, unclosed] = open;
  if (unclosed) throw site.error('bad-sql', `never closes its <${unclosed.tag}>.`, `add </${unclosed.tag}>.`);
  if (textStart === 0) return undefined;
  root.children.push(sql.slice(textStart));
  return { tests, write: (outcomes) => write(root, outcomes) };
}
