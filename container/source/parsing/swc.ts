import type { Module, Options, Output, ParserConfig, ReactConfig } from '@swc/core';
import { ContainerError } from '../../base/errors/errors';
import type { CompilerSettings, JsxSettings } from '../files/compiler-settings';
import { foldData } from './fold-data';
import { checkHeap, heapCostOf, isLarge } from './heap';
import { checkNesting, checkSourceSize, MAX_LITERAL_BYTES } from './limits';
import { LINK } from './link-name';
import { checkSwcWorks, loadSwc, type Swc } from './swc-binary';
import { inPlainWords } from './syntax-reasons';

export function isTypeScript(file: string): boolean {
  return /\.(?:[cm]?ts|tsx)$/i.test(file);
}

function syntaxOf(file: string): ParserConfig {
  return isTypeScript(file)
    ? { syntax: 'typescript', decorators: true, tsx: /x$/i.test(file) }
    : {
        syntax: 'ecmascript',
        decorators: true,
        decoratorsBeforeExport: true,
        jsx: true,
        autoAccessors: true,
        explicitResourceManagement: true,
      };
}

export function syntaxError(file: string, line: number, reason: string): ContainerError {
  return new ContainerError({
    code: 'syntax-error',
    summary: `The file has a syntax error: ${reason.replace(/\.$/, '')}.`,
    position: { file, line },
    fix: 'correct the code at that line.',
  });
}

/** SWC's errors are drawings: the reason, a frame with the place, and the lines around it. */
function toSyntaxError(thrown: unknown, file: string): ContainerError {
  const { stripVTControlCharacters } = require('node:util') as typeof import('node:util');
  const drawing = stripVTControlCharacters(thrown instanceof Error ? thrown.message : String(thrown));
  const reason = /^\s*[x×] (.+)/m.exec(drawing)?.[1] ?? drawing.trim().split('\n')[0];
  const line = /(?:,-|╭─)\[(?:.*:)?(\d+):\d+\]/.exec(drawing)?.[1];
  return syntaxError(file, Number(line ?? 1), inPlainWords(reason).slice(0, 200));
}

let lastChecked: string | undefined;

function checkLimits(source: string, file: string): void {
  // A file is parsed and then compiled; one check does for both.
  if (source === lastChecked) return;
  checkSourceSize(source.length, file);
  checkNesting(source, file, /ts$/i.test(file));
  lastChecked = isLarge(source) ? undefined : source;
}

function withSwc<T>(file: string, work: (swc: Swc) => T): T {
  const swc = loadSwc();
  try {
    return work(swc);
  } catch (thrown) {
    checkSwcWorks(swc);
    throw toSyntaxError(thrown, file);
  }
}

/** Plain JavaScript may be a sloppy script, which a module's strict rules would refuse. */
const moduleKindOf = (file: string): true | 'unknown' => (/\.c?js$/i.test(file) ? 'unknown' : true);

function parseWhole(source: string, file: string, as: 'compiled' | undefined): Module {
  const syntax = as ? ({ syntax: 'ecmascript' } as const) : syntaxOf(file);
  const options = {
    ...syntax,
    target: 'esnext',
    // Only a module may have `import.meta` or await at its top, and a script may be sloppy.
    isModule: as ? source.startsWith('"use strict"') || 'unknown' : moduleKindOf(file),
    allowReturnOutsideFunction: true,
  } as const;
  return withSwc(file, (swc) => swc.parseSync(source, options));
}

const CHEAP_TREE_BYTES = 32 * 2 ** 20;
/** First the data that no summary would hold anyway. Then, for a file of many tables, the smaller ones too. */
const FOLDED_LENGTHS = [MAX_LITERAL_BYTES, 1024];

/** A syntax tree takes a hundred times the memory of its source, so data is left out of a large one. */
function parseLarge(source: string, file: string, as: 'compiled' | undefined): Module {
  const whole = heapCostOf(source).parsing;
  let [folded, cost] = [source, whole];
  for (const length of FOLDED_LENGTHS) {
    if (cost <= CHEAP_TREE_BYTES) break;
    folded = foldData(source, length);
    if (folded !== source) cost = heapCostOf(folded).parsing;
  }
  checkHeap(cost, file);
  try {
    return parseWhole(folded, file, as);
  } catch (error) {
    if (folded === source) throw error;
  }
  // Either the author or the folding is at fault. The compiler tells which, and needs no tree in the heap.
  if (!as) transform(source, file, { module: { type: 'commonjs' } });
  checkHeap(whole, file);
  return parseWhole(source, file, as);
}

/** `as: 'compiled'` is for the JavaScript that a file was compiled to. */
export function parse(source: string, file: string, as?: 'compiled'): Module {
  checkLimits(source, file);
  return isLarge(source) ? parseLarge(source, file, as) : parseWhole(source, file, as);
}

interface TransformOptions extends Pick<Options, 'module' | 'sourceMaps' | 'isModule' | 'minify'> {
  /** Code of our own, which is compiled with the source so that it follows any renaming. */
  readonly trailer?: string;
  readonly externalHelpers?: boolean;
  readonly settings?: CompilerSettings | undefined;
  /** Free names, and what they become before imports turn into `require`. */
  readonly renames?: Readonly<Record<string, string>>;
}

function reactOptions({ importSource, development, factory, fragment }: JsxSettings): ReactConfig {
  return importSource
    ? { runtime: 'automatic', importSource, development, throwIfNamespace: false }
    : { pragma: factory, pragmaFrag: fragment, throwIfNamespace: false };
}

function swcOptions(file: string, { trailer: _, settings = {}, renames, externalHelpers, ...options }: TransformOptions): Options {
  const globalEnums = settings.globalEnums?.map((name) => [name, `${LINK}.global("${name}")`] as const);
  const vars = (renames ?? globalEnums) && { ...Object.fromEntries(globalEnums ?? []), ...renames };
  return {
    ...options,
    swcrc: false,
    configFile: false,
    inputSourceMap: false,
    inlineSourcesContent: options.sourceMaps === 'inline',
    isModule: options.isModule ?? moduleKindOf(file),
    jsc: {
      parser: { ...syntaxOf(file), allowReturnOutsideFunction: true } as ParserConfig,
      target: 'es2022',
      keepClassNames: true,
      externalHelpers,
      transform: {
        ...(settings.standardDecorators ? { decoratorVersion: '2023-11' } : { legacyDecorator: true }),
        ...(settings.jsx && { react: reactOptions(settings.jsx) }),
        useDefineForClassFields: !isTypeScript(file),
        ...(vars && { optimizer: { simplify: false, globals: { envs: [], vars } } }),
      },
    },
  };
}

function compilerArguments(source: string, file: string, options: TransformOptions): [source: string, options: Options] {
  checkLimits(source, file);
  if (isLarge(source)) checkHeap(heapCostOf(source).compiling, file);
  // Only white space and comments go. Indented, deep data would be hundreds of times the size of its source.
  const minify = (options.minify || isLarge(source)) && options.module?.type === 'commonjs';
  return [source + (options.trailer ?? ''), { ...swcOptions(file, options), minify }];
}

export function transform(source: string, file: string, options: TransformOptions): Output {
  const input = compilerArguments(source, file, options);
  return withSwc(file, (swc) => swc.transformSync(...input));
}

/** The same on another thread. It rejects with SWC's own error: `transform` gives a readable one. */
export function transformInBackground(source: string, file: string, options: TransformOptions): Promise<Output> {
  const input = compilerArguments(source, file, options);
  return withSwc(file, (swc) => swc.transform(...input));
}
