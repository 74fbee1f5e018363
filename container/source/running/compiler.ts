import type { Output } from '@swc/core';
import { ContainerError } from '../../base/errors/errors';
import { applyEdits } from '../parsing/edits';
import { LINK, redirect } from '../parsing/redirects';
import { namesToBind } from '../parsing/summarize';
import { isTypeScript, syntaxError, transform, transformInBackground } from '../parsing/swc';
import type { Edit, Summary } from '../summary';
import { toScript, wrap, wrapApart, type ModuleForm } from './module-wrapper';
import { originalPosition } from './stack-traces';
import { linkStaticImports, OWN_REQUIRE } from './static-imports';

/** A module, as a function of its parameters. `mappings` lead back to the source, and are empty where the code is the source. */
export interface Compiled {
  readonly code: string;
  readonly mappings: string;
}

const withoutShebang = (source: string): string => (source.startsWith('#!') ? `//${source.slice(2)}` : source);

/** Hands the module's top-level classes to the runner, exported or not. */
function bindingTrailer(summary: Summary | undefined): string {
  const entries = (summary ? namesToBind(summary) : []).map(
    (name) => `["${name}"]: typeof ${name} === "undefined" ? undefined : ${name}`,
  );
  return entries.length ? `\n;${LINK}.bind({ ${entries.join(', ')} });` : '';
}

/** Makes the summary's edits, and has each inner class tell the runner what it implements, as it is made. No line moves. */
function withEdits(source: string, path: string, summary: Summary | undefined): string {
  // An index describes the source of a compiled file, and not its text.
  const classes = (isTypeScript(path) && summary?.detail.innerClasses) || [];
  const marks = classes.map(({ end, ...declared }): Edit => [end, end, `;static { ${LINK}.inner(this, ${JSON.stringify(declared)}); }`]);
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

/** A file is an owner's own and has a summary, or else a package's. Of those, Node takes some for ES modules whatever is in them. */
export type FileKind = Summary | 'package' | 'es-package';

function compilerInput(source: string, path: string, kind: FileKind): Parameters<typeof transform> {
  const summary = typeof kind === 'string' ? undefined : kind;
  return [withEdits(withoutShebang(source), path, summary), path, {
    module: { type: 'commonjs', ignoreDynamic: true, preserveImportMeta: true },
    sourceMaps: true,
    trailer: bindingTrailer(summary),
    externalHelpers: true,
    // A package's comments are often most of its text.
    minify: !summary,
    settings: summary?.outline.settings,
    // The compiler's own `exports` must not pass for CommonJS's.
    renames: { require: OWN_REQUIRE, ...(kind === 'es-package' && { exports: '_xp$rts' }) },
    ...(kind === 'es-package' && { isModule: true }),
  }];
}

/** Does the bulk of `compileModule` on another thread. Undefined if that failed, which `compileModule` will then explain. */
export function draftInBackground(source: string, path: string, summary: Summary): Promise<Output | undefined> {
  return transformInBackground(...compilerInput(source, path, summary)).catch(() => undefined);
}

function lineOfComplaint({ stack = '' }: Error, mappings: string): number {
  const [place, , pointer = ''] = stack.split('\n');
  const generated = { line: Number(/:(\d+)$/.exec(place)?.[1] ?? 1), column: Math.max(pointer.indexOf('^'), 0) + 1 };
  return ((mappings && originalPosition(mappings, generated)) || generated).line;
}

/** V8's complaint about compiled code, at the author's line. */
export function toSyntaxProblem(error: unknown, path: string, mappings: string): ContainerError {
  return syntaxError(path, lineOfComplaint(error as Error, mappings), (error as Error).message);
}

/** The line of a top-level await. In a static block V8 refuses the word, whereas in a function `await (x)` would be a call. */
function findAwait(code: string, path: string, kind: FileKind, mappings: string): number | undefined {
  // An `await using` shows only once it has been compiled.
  if (typeof kind !== 'string' && !code.includes('_ts_dispose_resources')) return kind.outline.awaitsAt;
  try {
    if (code.includes('await')) toScript(`(class { static {\n${code}\n} })`, path);
    return undefined;
  } catch (error) {
    return /await|reserved word/.test((error as Error).message) ? lineOfComplaint(error as Error, mappings) : undefined;
  }
}

/** Throws for what only the compiler or V8 would refuse. */
export function compileModule(source: string, path: string, kind: FileKind, draft?: Output): Compiled {
  const summary = typeof kind === 'string' ? undefined : kind;
  const mayBeScript = !isTypeScript(path) && !path.endsWith('.mjs') && (summary ? summary.outline.commonJs : kind === 'package');
  // JavaScript without imports and exports may still have decorators, or syntax that is newer than this V8.
  if (mayBeScript && !summary?.outline.awaitsAt && isPlainScript(source, path)) {
    return { code: wrapApart(redirect(asItIs(source, summary), path)), mappings: '' };
  }
  const output = draft ?? transform(...compilerInput(source, path, kind));
  const { mappings } = JSON.parse(output.map!) as { mappings: string };
  const redirected = redirect(output.code, path);
  const awaitsAt = findAwait(redirected, path, kind, mappings);
  const hasEsSyntax = summary ? !summary.outline.commonJs : /exports, ?"__esModule"/.test(redirected);
  const es: ModuleForm['es'] = kind === 'es-package' ? 'strict' : hasEsSyntax || awaitsAt ? 'lenient' : undefined;
  const pause = es ? ` if (${LINK}.waits) ${awaitsAt ? `await ${LINK}.imported()` : 'yield'};` : '';
  const { code, pauses } = linkStaticImports(redirected, summary?.outline.imports ?? [], pause);
  try {
    const isBare = es === 'lenient' && !/\b(?:require|module|__filename|__dirname|eval)\b/.test(code);
    return { code: wrap(code, path, { es: isBare ? 'bare' : es, pauses, awaitsAt }), mappings };
  } catch (error) {
    throw toSyntaxProblem(error, path, mappings);
  }
}
