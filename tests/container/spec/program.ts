// Runs a small program both ways in which the container learns of classes: by reading its source, and by reflection.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileFunction } from 'node:vm';
import { transformSync } from '@swc/core';
import * as beanhost from 'beanhost';
import { expect, test } from 'vitest';
import { scratch } from '../../support/scratch';

type Context = beanhost.AnnotationConfigApplicationContext;
type Way = 'scanned' | 'registered';

/**
 * The text of `main.ts`, or several files. Whatever a file uses of beanhost is imported for it, and `log` is a global.
 * The beans are the classes that `main.ts` exports. It may also export `setUp(context)` and `run(context)`, for before
 * and after the refresh.
 */
export type Program = string | Record<string, string>;

interface Hooks {
  setUp?(context: Context): unknown;
  run?(context: Context): unknown;
}

const api = readFileSync(new URL('../../../container/api.ts', import.meta.url), 'utf8');
const PUBLIC_NAMES = [...api.matchAll(/\{([^}]*)\}/g)].flatMap(([, names]) => names.match(/\w+/g) ?? []);

/** The import takes the place of the empty first line, so the first line of code is line 2. */
function withImports(name: string, text: string): string {
  const used = PUBLIC_NAMES.filter((each) => new RegExp(`\\b${each}\\b`).test(text));
  return name.endsWith('.ts') ? `import { ${used.join(', ')} } from 'beanhost';${text}` : text;
}

/** As a compiler with `emitDecoratorMetadata` and Node would run it. */
function compileAndRun(file: string): Record<string, unknown> {
  const { code } = transformSync(readFileSync(file, 'utf8'), {
    module: { type: 'commonjs' },
    jsc: {
      target: 'es2022',
      parser: { syntax: 'typescript', decorators: true },
      transform: { legacyDecorator: true, decoratorMetadata: true, useDefineForClassFields: false },
    },
  });
  const exports = {};
  compileFunction(code, ['exports', 'require', '__dirname'], { filename: file })(exports, () => beanhost, join(file, '..'));
  return exports;
}

function inOrderOfDeclaration(exports: Record<string, unknown>, source: string): beanhost.Class[] {
  return [...source.matchAll(/export (?:abstract )?class (\w+)/g)].map(([, name]) => exports[name] as beanhost.Class);
}

/** What it logs, with its warnings, and the error that ends it. Paths are relative to its folder. */
async function outputOf(program: Program, way: Way, describe: (problem: beanhost.Problem, text: string) => string): Promise<string[]> {
  const files = typeof program === 'string' ? { 'main.ts': program } : program;
  const folder = scratch(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, withImports(name, text)])));
  const main = join(folder, 'main.ts');
  const output: string[] = [];
  const log = (...values: unknown[]): void => void output.push(values.map(String).join(' '));
  const attempt = (work: () => unknown): void => {
    try {
      log(work());
    } catch (error) {
      log((error as beanhost.ContainerError).code ?? error);
    }
  };
  Object.assign(globalThis, { log, attempt });
  const context = new beanhost.AnnotationConfigApplicationContext();
  context.onWarning((problem) => log('warning', describe(problem, new beanhost.ContainerError(problem).message)));
  try {
    const compiled = way === 'registered' ? compileAndRun(main) : undefined;
    const hooks = (): Hooks => compiled ?? (context.getModuleLoader().loadModule(main) as Hooks);
    if (files['main.ts'].includes('function setUp')) await hooks().setUp?.(context);
    if (compiled) context.register(...inOrderOfDeclaration(compiled, files['main.ts']));
    else context.scan(main);
    await context.refresh();
    await hooks().run?.(context);
  } catch (error) {
    if (!(error instanceof beanhost.ContainerError)) throw error;
    log('failed', describe(error.problem, error.message));
  }
  await context.close();
  return output.map((line) => line.replaceAll(join(folder, '/'), ''));
}

function ruleFor(...ways: Way[]): (title: string, program: Program, expected: string[]) => void {
  return (title, program, expected) => {
    for (const way of ways) {
      test(`${title} (${way})`, async () => {
        const texts: string[] = [];
        const output = await outputOf(program, way, ({ code }, text) => (texts.push(text), code));
        expect(output, [output.join(' | '), ...texts].join('\n')).toEqual(expected);
      });
    }
  };
}

/** The program logs these lines. A warning is `warning <code>`, and an error that ends it `failed <code>`. */
export const rule = ruleFor('scanned', 'registered');
/** For what needs the types that only source has. */
export const scannedRule = ruleFor('scanned');
export const registeredRule = ruleFor('registered');

/** The whole text of the program's errors and warnings. */
export async function problemText(program: Program, way: Way = 'scanned'): Promise<string> {
  return (await outputOf(program, way, (_, text) => text)).join('\n').replace(/^failed /gm, '');
}
