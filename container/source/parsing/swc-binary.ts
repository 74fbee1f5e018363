import { resolve } from 'node:path';
import { ContainerError } from '../../base/errors/errors';
import { describeThrown } from '../../base/errors/thrown';

export type Swc = typeof import('@swc/core');

export const lacksCompiler = (thrown: unknown): boolean => thrown instanceof ContainerError && thrown.code === 'compiler-unavailable';

/** SWC lists each place that it tried. A binary that is there and will not load says more than those that are absent. */
function reasonOf(thrown: unknown): string {
  const { cause } = Object(thrown) as { cause?: unknown };
  const tries = Array.isArray(cause) ? (cause as NodeJS.ErrnoException[]) : [];
  const telling = tries.find(({ code }) => code !== 'MODULE_NOT_FOUND') ?? tries.at(-1) ?? thrown;
  return describeThrown(telling).split('\nRequire stack')[0].replace(/\s+/g, ' ').replace(/\.$/, '');
}

function unavailable(cause: unknown): ContainerError {
  return new ContainerError({
    code: 'compiler-unavailable',
    summary: `The compiler, SWC, cannot be loaded on ${process.platform}-${process.arch}: ${reasonOf(cause)}.`,
    fix: 'install beanhost again on this machine, with its optional dependencies, and restart it. Your files are not at fault.',
  }, { cause });
}

export function loadSwc(): Swc {
  try {
    return require('@swc/core') as Swc;
  } catch (thrown) {
    throw unavailable(thrown);
  }
}

/** SWC can load without a binary, and then refuses every file. It keeps quiet about why the one in `SWC_BINARY_PATH` failed. */
export function checkSwcWorks(swc: Swc): void {
  try {
    swc.parseSync('');
  } catch (thrown) {
    const { createRequire } = require('node:module') as typeof import('node:module');
    try {
      if (process.env.SWC_BINARY_PATH) createRequire(process.execPath)(resolve(process.env.SWC_BINARY_PATH));
    } catch (cause) {
      throw unavailable(cause);
    }
    throw unavailable(thrown);
  }
}
