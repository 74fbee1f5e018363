import { toFilePath } from '../paths';
import { ContainerError } from './errors';
import type { Problem, SourcePosition } from './problem';

/** The fix for an error that is the user's own. */
export const FIX_THE_THROW = 'correct the code that threw.';

const FRAME = /^\s+at (?:async )?(?:.*? \((.+):(\d+):(\d+)\)|(.+):(\d+):(\d+))$/;

/** The places in files that a stack names, innermost first. */
export function framesOf(stack: string): SourcePosition[] {
  return stack.split('\n').flatMap((text) => {
    const match = FRAME.exec(text);
    if (!match) return [];
    const [file, line, column] = match[1] ? match.slice(1) : match.slice(4);
    // A bundler's helper, such as the one that applies decorators under vitest, has a NUL in its made-up path.
    if (file.includes('\0')) return [];
    return /^(?:file:|\/|\\\\|[A-Za-z]:[\\/])/.test(file) ? [{ file: toFilePath(file), line: Number(line), column: Number(column) }] : [];
  });
}

// The bundle's folder, or the container's when it runs from source.
const ownFolder = __dirname.replace(/(?<=[\\/]container)[\\/]base[\\/]errors$/, '');
export const isOwnFile = (file: string): boolean => file.startsWith(ownFolder) && /[\\/]/.test(file[ownFolder.length]);
const isOwn = ({ file }: SourcePosition): boolean => isOwnFile(file);

/** Where in the user's code a stack starts. Frames in libraries count only when there is no other. */
export function positionInStack(stack: unknown): SourcePosition | undefined {
  if (typeof stack !== 'string') return undefined;
  const frames = framesOf(stack);
  // What lies below the container's frames called the container, and is not the cause.
  const first = frames.findIndex((frame) => !isOwn(frame));
  if (first < 0) return undefined;
  const end = frames.findIndex((frame, index) => index > first && isOwn(frame));
  const users = frames.slice(first, end < 0 ? undefined : end);
  return users.find(({ file }) => !/[\\/]node_modules[\\/]/.test(file)) ?? users[0];
}

/** One line about any thrown value, even `null` or an object whose getters throw. */
export function describeThrown(thrown: unknown): string {
  try {
    if (thrown instanceof ContainerError) return thrown.problem.summary;
    const { inspect, types } = require('node:util') as typeof import('node:util');
    if (thrown instanceof Error || types.isNativeError(thrown)) return thrown.message ? `${thrown.name}: ${thrown.message}` : thrown.name;
    return inspect(thrown, { depth: 2, breakLength: Infinity, maxStringLength: 500 });
  } catch {
    return 'a value that cannot be shown';
  }
}

function positionOfThrown(thrown: unknown): SourcePosition | undefined {
  try {
    return positionInStack((thrown as Error | undefined)?.stack);
  } catch {
    return undefined;
  }
}

/** The problem that a thrown value carries, or one made from `fallback`, whose summary says what was going on. */
export function problemOf(thrown: unknown, fallback: Problem): Problem {
  if (thrown instanceof ContainerError) return { ...thrown.problem, position: thrown.problem.position ?? fallback.position };
  const separator = fallback.summary.endsWith('threw') ? ' ' : ': ';
  return {
    ...fallback,
    summary: fallback.summary + separator + describeThrown(thrown),
    position: positionOfThrown(thrown) ?? fallback.position,
  };
}
