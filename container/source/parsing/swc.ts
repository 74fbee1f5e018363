import type { Module, Options, Output, ParserConfig } from '@swc/core';
import { ContainerError } from '../../base/errors/errors';
import { checkNesting, checkSourceSize } from './limits';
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

function withSwc<T>(source: string, file: string, work: (swc: typeof import('@swc/core')) => T): T {
  // A file is parsed and then compiled; one check does for both.
  if (source !== lastChecked) {
    checkSourceSize(source.length, file);
    checkNesting(source, file, /ts$/i.test(file));
    lastChecked = source.length < 100_000 ? source : undefined;
  }
  const swc = require('@swc/core') as typeof import('@swc/core');
  try {
    return work(swc);
  } catch (thrown) {
    throw toSyntaxError(thrown, file);
  }
}

/** Plain JavaScript may be a sloppy script, which a module's strict rules would refuse. */
const moduleKindOf = (file: string): true | 'unknown' => (/\.c?js$/i.test(file) ? 'unknown' : true);

/** `as: 'script'` is for the JavaScript that a file was compiled to. */
export function parse(source: string, file: string, as?: 'script'): Module {
  const syntax = as ? ({ syntax: 'ecmascript' } as const) : syntaxOf(file);
  const options = {
    ...syntax,
    target: 'esnext',
    isModule: as ? false : moduleKindOf(file),
    allowReturnOutsideFunction: true,
  } as const;
  return withSwc(source, file, (swc) => swc.parseSync(source, options));
}

interface TransformOptions extends Pick<Options, 'module' | 'sourceMaps'> {
  /** Code of our own, which is compiled with the source so that it follows any renaming. */
  readonly trailer?: string;
  readonly externalHelpers?: boolean;
}

function swcOptions(file: string, { trailer: _, externalHelpers, ...options }: TransformOptions): Options {
  return {
    ...options,
    swcrc: false,
    configFile: false,
    inputSourceMap: false,
    inlineSourcesContent: options.sourceMaps === 'inline',
    isModule: moduleKindOf(file),
    jsc: {
      parser: { ...syntaxOf(file), allowReturnOutsideFunction: true } as ParserConfig,
      target: 'es2022',
      keepClassNames: true,
      externalHelpers,
      // No decorator metadata: it would turn imports of types into imports of modules, and break forward references.
      transform: { legacyDecorator: true, decoratorMetadata: false, useDefineForClassFields: !isTypeScript(file) },
    },
  };
}

export function transform(source: string, file: string, options: TransformOptions): Output {
  return withSwc(source, file, (swc) => swc.transformSync(source + (options.trailer ?? ''), swcOptions(file, options)));
}

/** The same on another thread. It rejects with SWC's own error: `transform` gives a readable one. */
export function transformInBackground(source: string, file: string, options: TransformOptions): Promise<Output> {
  return withSwc(source, file, (swc) => swc.transform(source + (options.trailer ?? ''), swcOptions(file, options)));
}
