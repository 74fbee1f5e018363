// The compiler turns an ES module's imports into calls of `require` at its top. They are told from the author's own by a renaming, and
// then sent to the link, since they differ from `require` in what they find and in that they may have to be waited for.
import { LINK } from '../parsing/redirects';
import { forEachToken } from '../parsing/tokens';
import type { ImportSummary } from '../summary';

/** What the author's free `require` is called while it is compiled. */
export const OWN_REQUIRE = '_rq$ire';

/** Each is as long as `require`. */
const METHODS = { module: `${LINK}.get`, text: `${LINK}.txt`, bytes: `${LINK}.bin` };

/** What the host or Node gives is never waited for, and a module that cannot pause is quicker to load. */
const NEVER_AWAITS = /\("(?:beanhost["/]|node:|@swc\/helpers\/)/y;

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
  const pauses = pause !== '' && starts.some((start) => ((NEVER_AWAITS.lastIndex = start + 'require'.length), !NEVER_AWAITS.test(code)));
  const linked = `${parts.join('')}${code.slice(from, end)}${pauses ? pause : ''}${code.slice(end)}`;
  return { code: linked.replaceAll(OWN_REQUIRE, 'require'), pauses };
}

const HELPER = String.raw`_interop_require_(?:default|wildcard)`;
const RELATIVE_IMPORT = new RegExp(String.raw`(?:/\*#__PURE__\*/)?(${HELPER}\._\()?_l\$\.get\("(\.[^"\\?#]*)"\)`, 'g');
const HELPER_IMPORT = new RegExp(String.raw`const (${HELPER})=_l\$\.get\("[^"]+"\);`, 'g');
const ES_FLAG = 'Object.defineProperty(exports,"__esModule",{value:true});';

/**
 * For a package's ES module in an image. An import of another such module goes by its place, and needs no interop. No column moves.
 * `placeOf` gives nothing for any other target.
 */
export function linkByPlace(code: string, placeOf: (specifier: string) => number | undefined): string {
  const blank = (text: string): string => ' '.repeat(text.length);
  const end = code.indexOf(` if (${LINK}.waits) `);
  const imports = code.slice(0, Math.max(end, 0)).replace(RELATIVE_IMPORT, (whole, helper: string | undefined, specifier: string) => {
    const place = placeOf(specifier);
    const call = `${helper ? '(' : ''}${LINK}.at(${place})`;
    return place === undefined || call.length > whole.length ? whole : call.padEnd(whole.length);
  });
  const used = imports.replace(HELPER_IMPORT, (whole, name: string) => (imports.includes(`${name}._(`) ? whole : blank(whole)));
  return (used + code.slice(imports.length)).replace(`"use strict";${ES_FLAG}`, `"use strict";${blank(ES_FLAG)}`);
}
