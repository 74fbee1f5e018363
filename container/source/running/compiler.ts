import { Script } from 'node:vm';
import { ContainerError } from '../../errors/errors';
import type { SourceCache } from '../cache/source-cache';
import type { SourceFile } from '../files/source-file';
import { namesToBind, topLevelAwait } from '../parsing/summarize';
import { isTypeScript, syntaxError, transform } from '../parsing/swc';
import type { FileProblem, Summary } from '../summary';
import { originalPosition } from './stack-traces';

/** CommonJS. `mappings` lead back to the source, and are empty where the code is the source. */
export interface Compiled {
  readonly code: string;
  readonly mappings: string;
}

/** The parameters of every module, in the order in which the runner passes them. */
const MODULE_PARAMETERS = ['exports', 'require', 'module', '__filename', '__dirname', '__bind', '__imprt'];

const withoutShebang = (source: string): string => (source.startsWith('#!') ? `//${source.slice(2)}` : source);

/** Hands the module's top-level classes to the runner, exported or not. */
function bindingTrailer(names: readonly string[]): string {
  return names.length ? `\n;__bind({ ${names.map((name) => `["${name}"]: typeof ${name} === "undefined" ? undefined : ${name}`).join(', ')} });` : '';
}

/** Whether JavaScript seems to have an `import()` outside its comments, which only compiled code can do. */
export function hasDynamicImport(source: string): boolean {
  for (const { index } of source.matchAll(/(?<![.\w$])import\s*\(/g)) {
    const before = source.slice(Math.max(0, index - 300), index);
    if (!/^\s*(?:\*|\/\/)|\/\*\*(?!.*\*\/)/.test(before.slice(before.lastIndexOf('\n') + 1))) return true;
  }
  return false;
}

export function asItIs(source: string, summary?: Summary): Compiled {
  return { code: withoutShebang(source) + bindingTrailer(summary ? namesToBind(summary) : []), mappings: '' };
}

export function compile(source: string, path: string, isCommonJs: boolean, summary?: Summary): Compiled {
  const options = { module: { type: 'commonjs', strictMode: !isCommonJs, allowTopLevelThis: isCommonJs }, sourceMaps: true } as const;
  const { code, map } = transform(withoutShebang(source), path, options, bindingTrailer(summary ? namesToBind(summary) : []));
  return {
    // SWC turns `import()` into a `require`, which cannot wait for a module. The new name is as long, so that columns stay.
    code: code.replace(/(\.then\(\(p?\)=>\/\*#__PURE__\*\/ _interop_require_wildcard\d*\()require\(/g, '$1__imprt('),
    mappings: (JSON.parse(map!) as { mappings: string }).mappings,
  };
}

/** A function of the globals to shadow and of the module's parameters, which gives the module's body. */
export function toScript(code: string, path: string, globals: readonly string[], cachedData?: Buffer): Script {
  // The body is a function of its own, so that it may declare those names itself.
  const wrapped = `(function (${[...MODULE_PARAMETERS, ...globals].join(', ')}) { return (function () {\n${code}\n}); })`;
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

/** Compiles a file that has been summarised, unless it runs as it is. Throws for what only the compiler or V8 would refuse. */
export function compileSummarized(source: string, path: string, summary: Summary): Compiled {
  const isCommonJs = !isTypeScript(path) && summary.outline.commonJs === true;
  if (isCommonJs && !hasDynamicImport(source)) {
    const plain = asItIs(source, summary);
    try {
      toScript(plain.code, path, []);
      return plain;
    } catch {
      // It may have decorators, or syntax that is newer than this V8.
    }
  }
  const compiled = compile(source, path, isCommonJs, summary);
  try {
    toScript(compiled.code, path, []);
  } catch (error) {
    throw toSyntaxProblem(error, path, compiled.mappings);
  }
  return compiled;
}

export function storeCompiled(cache: SourceCache, file: SourceFile, source: string, summary: Summary): void {
  const { code, mappings } = compileSummarized(source, file.path, summary);
  cache.set(file, 'code', file.hash, code);
  cache.set(file, 'map', file.hash, mappings);
}

export function findRunProblem(compileIt: () => void): FileProblem | undefined {
  try {
    compileIt();
    return undefined;
  } catch (error) {
    if (!(error instanceof ContainerError)) throw error;
    const { code, summary, fix, position } = error.problem;
    return { code, summary, fix, line: position?.line ?? 1 };
  }
}
