// The compiler turns an ES module's imports into calls of `require` at its top. They are told from the author's own by a renaming, and
// then sent to the link, since they differ from `require` in what they find and in that they may have to be waited for.
import { LINK } from '../parsing/redirects';
import { forEachToken } from '../parsing/tokens';
import type { ImportSummary } from '../summary';

/** What the author's free `require` is called while it is compiled. */
export const OWN_REQUIRE = '_rq$ire';

/** Each is as long as `require`. */
const METHODS = { module: `${LINK}.get`, text: `${LINK}.txt`, bytes: `${LINK}.bin` };

/** Where the calls begin, and where the statement of the last one ends. */
function findImports(code: string): { starts: number[]; end: number } {
  const starts: number[] = [];
  const last = code.lastIndexOf('require("');
  let [depth, end, statementsSince] = [0, 0, 0];
  forEachToken(last < 0 ? '' : code.slice(0, code.indexOf(';', code.indexOf('")', last)) + 1), ({ text, start, previous }) => {
    if (statementsSince > 1) return;
    if (text === '{' || text === '`') depth++;
    else if (text === '}') depth--;
    else if (depth > 0) return;
    else if (text === ';' && starts.length > 0 && ++statementsSince === 1) end = start + 1;
    else if (text === 'require' && previous !== '.' && code.startsWith('("', start + text.length)) {
      starts.push(start);
      statementsSince = 0;
    }
  });
  return { starts, end };
}

/** `pause` is the statement with which the module waits for those of its imports that have not finished. */
export function linkStaticImports(code: string, imports: readonly ImportSummary[], pause: string): { code: string; pauses: boolean } {
  const { starts, end } = findImports(code);
  const contents = imports.filter(({ content }) => content);
  let from = 0;
  const parts = starts.map((start) => {
    const before = code.slice(from, start);
    from = start + 'require'.length;
    return before + METHODS[contents.find((each) => code.startsWith(`(${JSON.stringify(each.from)})`, from))?.content ?? 'module'];
  });
  const linked = `${parts.join('')}${code.slice(from, end)}${end ? pause : ''}${code.slice(end)}`;
  return { code: linked.replaceAll(OWN_REQUIRE, 'require'), pauses: end > 0 && pause !== '' };
}
