import { Script } from 'node:vm';
import type { Output } from '@swc/core';
import { ContainerError } from '../../base/errors/errors';
import { DYNAMIC_IMPORT, redirectDynamicImports } from '../parsing/dynamic-imports';
import { applyEdits, ERASED } from '../parsing/edits';
import { namesToBind, topLevelAwait } from '../parsing/summarize';
import { isTypeScript, syntaxError, transform, transformInBackground } from '../parsing/swc';
import type { Edit, Summary } from '../summary';
import { HELPER_PREFIX, HELPERS } from './compiler-helpers';
import { originalPosition } from './stack-traces';

/** CommonJS, as a function of the module's parameters. `mappings` lead back to the source, and are empty where the code is the source. */
export interface Compiled {
  readonly code: string;
  readonly mappings: string;
}

/** The parameters of every module, in the order in which the runner passes them. */
const MODULE_PARAMETERS = ['exports', 'require', 'module', '__filename', '__dirname', '__bind', '__inner', DYNAMIC_IMPORT, ERASED];

const withoutShebang = (source: string): string => (source.startsWith('#!') ? `//${source.slice(2)}` : source);

/** Hands the module's top-level classes to the runner, exported or not. */
function bindingTrailer(summary: Summary | undefined): string {
  const entries = (summary ? namesToBind(summary) : []).map(
    (name) => `["${name}"]: typeof ${name} === "undefined" ? undefined : ${name}`,
  );
  return entries.length ? `\n;__bind({ ${entries.join(', ')} });` : '';
}

/** Makes the summary's edits, and has each inner class tell the runner what it implements, as it is made. No line moves. */
function markInnerClasses(source: string, path: string, summary: Summary | undefined): string {
  // An index describes the source of a compiled file, and not its text.
  const classes = (isTypeScript(path) && summary?.detail.innerClasses) || [];
  const marks = classes.map(({ end, ...declared }): Edit => [end, end, `;static { __inner(this, ${JSON.stringify(declared)}); }`]);
  return applyEdits(source, [...summary?.detail.edits ?? [], ...marks]);
}

/** CommonJS that V8 can take as it is. */
export function asItIs(source: string, summary?: Summary): string {
  return withoutShebang(source) + bindingTrailer(summary);
}

export function isPlainScript(source: string, path: string): boolean {
  try {
    toScript(wrapApart(withoutShebang(source)), path);
    return true;
  } catch {
    return false;
  }
}

function compilerInput(source: string, path: string, summary: Summary | undefined, externalHelpers: boolean): Parameters<typeof transform> {
  const settings = summary?.outline.settings;
  const text = markInnerClasses(withoutShebang(source), path, summary);
  return [
    text,
    path,
    { module: { type: 'commonjs', ignoreDynamic: true }, sourceMaps: true, trailer: bindingTrailer(summary), externalHelpers, settings },
  ];
}

/** Does the bulk of `toCommonJs` on another thread. Undefined if that failed, which `toCommonJs` will then explain. */
export function draftInBackground(source: string, path: string, summary: Summary): Promise<Output | undefined> {
  return transformInBackground(...compilerInput(source, path, summary, true)).catch(() => undefined);
}

function compile(source: string, path: string, summary: Summary | undefined, draft: Output | undefined): Compiled {
  const lean = draft ?? transform(...compilerInput(source, path, summary, true));
  const needsRareHelper = lean.code.split(HELPER_PREFIX).slice(1).some((rest) => !HELPERS.has(HELPER_PREFIX + /^\w*/.exec(rest)![0]));
  const { code, map } = needsRareHelper ? transform(...compilerInput(source, path, summary, false)) : lean;
  return { code, mappings: (JSON.parse(map!) as { mappings: string }).mappings };
}

const HEADER = `(function (${MODULE_PARAMETERS.join(', ')}) {`;

/** The module as a function of its parameters. Its body is a function of its own, so that it may declare those names itself. */
export function wrapApart(code: string): string {
  return `${HEADER} (function () {\n${code}\n}).call(this); })`;
}

/** The same, and if it can be, as a single function, which is quicker to load. Throws V8's `SyntaxError`. */
function wrap(code: string, path: string): string {
  const checked = (wrapped: string): string => (toScript(wrapped, path), wrapped);
  // A `var` may take a parameter's name without an error, and would then start with its value.
  if (/\bvar\b/.test(code)) return checked(wrapApart(code));
  try {
    return checked(`${HEADER}\n${code}\n})`);
  } catch {
    return checked(wrapApart(code));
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

/** V8's complaint about compiled code, at the author's line. */
export function toSyntaxProblem(error: unknown, path: string, mappings: string): ContainerError {
  const { message, stack = '' } = error as Error;
  const [place, , pointer = ''] = stack.split('\n');
  const generated = { line: Number(/:(\d+)$/.exec(place)?.[1] ?? 1), column: Math.max(pointer.indexOf('^'), 0) + 1 };
  const { line } = (mappings && originalPosition(mappings, generated)) || generated;
  if (!/await is only valid|Unexpected reserved word/.test(message)) return syntaxError(path, line, message);
  const { code, summary, fix } = topLevelAwait(line);
  return new ContainerError({ code, summary, fix, position: { file: path, line } });
}

/** Throws for what only the compiler or V8 would refuse. A library's file has no summary. */
export function toCommonJs(source: string, path: string, summary?: Summary, draft?: Output): Compiled {
  // JavaScript without imports and exports may still have decorators, or syntax that is newer than this V8.
  if (!isTypeScript(path) && !path.endsWith('.mjs') && (!summary || summary.outline.commonJs) && isPlainScript(source, path)) {
    return { code: wrapApart(redirectDynamicImports(asItIs(source, summary), path)), mappings: '' };
  }
  const { code, mappings } = compile(source, path, summary, draft);
  let wrapped: string;
  try {
    wrapped = wrap(code, path);
  } catch (error) {
    throw toSyntaxProblem(error, path, mappings);
  }
  const redirected = redirectDynamicImports(code, path);
  return { code: redirected === code ? wrapped : wrapApart(redirected), mappings };
}
