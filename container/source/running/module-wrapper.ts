// A module runs as a function. That of an ES module is a generator, which pauses after its imports if one of them is still awaiting, or
// else an async function, if it has a top-level await itself.
import { Script } from 'node:vm';
import { LINK } from '../parsing/redirects';

export interface ModuleForm {
  /** Absent for CommonJS. A `strict` ES module sees none of CommonJS's names, as in Node. A `bare` one may, and uses none. */
  readonly es?: 'strict' | 'lenient' | 'bare' | undefined;
  readonly pauses?: boolean;
  /** The source's line of its first top-level await. */
  readonly awaitsAt?: number | undefined;
}

export const COMMON_JS: ModuleForm = {};
const BARE: ModuleForm = { es: 'bare' };

export const takesCommonJsNames = ({ es }: ModuleForm): boolean => es !== 'strict' && es !== 'bare';

/** In the order in which the runner passes them. */
const parametersOf = (form: ModuleForm): string =>
  `(${LINK}, exports${takesCommonJsNames(form) ? ', require, module, __filename, __dirname' : ''})`;
const keywordOf = ({ pauses, awaitsAt }: ModuleForm): string => (awaitsAt ? 'async function' : pauses ? 'function*' : 'function');
const markOf = ({ es, awaitsAt }: ModuleForm): string => (es ? `/*${es}${awaitsAt ? ` ${awaitsAt}` : ''}*/` : '');

/** As far as the runner needs it. */
export function formOf(wrapped: string): ModuleForm {
  if (wrapped.startsWith('/*bare*/')) return BARE;
  const [, es, line] = wrapped[0] === '/' ? /^\/\*(\w+) ?(\d*)/.exec(wrapped)! : [];
  return es ? { es: es as ModuleForm['es'], awaitsAt: Number(line) || undefined } : COMMON_JS;
}

/** Its body is a function of its own, so that it may declare the parameters' names itself. */
export function wrapApart(code: string, form = COMMON_JS): string {
  return `${markOf(form)}(function ${parametersOf(form)} { ${form.es ? 'return ' : ''}(${keywordOf(form)} () {\n${code}\n}).call(this); })`;
}

/** The same, and if it can be, as a single function, which is quicker to load. Throws V8's `SyntaxError`. */
export function wrap(code: string, path: string, form: ModuleForm): string {
  const checked = (wrapped: string): string => (toScript(wrapped, path), wrapped);
  // A `var` may take a parameter's name without an error, and would then start with its value.
  if (form.es !== 'strict' && /\bvar\b/.test(code)) return checked(wrapApart(code, form));
  try {
    return checked(`${markOf(form)}(${keywordOf(form)} ${parametersOf(form)} {\n${code}\n})`);
  } catch {
    return checked(wrapApart(code, form));
  }
}

const SCHEDULING_WORDS = ['Timeout', 'Interval', 'Immediate', 'Microtask'];
const CALLS_GLOBAL_TIMER = /\bglobal(?:This)?\??\.set(?:Timeout|Interval|Immediate)\(/;

/**
 * What goes before a plugin's wrapped module to make it a function of its `ModuleGlobals`; empty if it uses none. They are in a scope
 * around the module, so it may declare the same names. A stand-in for the global object is not `===` to it, so few modules get one.
 */
export function globalsPrefix(wrapped: string): string {
  // Every module of a start is searched, and a pattern takes several times as long as these.
  if (!SCHEDULING_WORDS.some((word) => wrapped.includes(word))) return '';
  const globalObject = CALLS_GLOBAL_TIMER.test(wrapped) ? ', globalThis, global' : '';
  return `({ setTimeout, setInterval, setImmediate, queueMicrotask${globalObject} }) => `;
}

export function toScript(wrapped: string, path: string, cachedData?: Buffer): Script {
  return new Script(wrapped, { filename: path, lineOffset: -1, cachedData });
}

/** For a debugger. The wrapper shares the first line, since debuggers disagree on what a line offset means for a source map. */
export function toDebuggableScript(wrapped: string, path: string, mappings: string, source: () => string): Script {
  const { href } = (require('node:url') as typeof import('node:url')).pathToFileURL(path);
  const map = mappings && JSON.stringify({ version: 3, sources: [href], sourcesContent: [source()], names: [], mappings });
  const comment = map && `\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(map).toString('base64')}`;
  return new Script(wrapped.replace('\n', ' ') + comment, { filename: path });
}
