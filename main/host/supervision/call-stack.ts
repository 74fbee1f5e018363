import { isAbsolute, sep } from 'node:path';
import type { SourcePosition } from '../../../container';
import { framesOf, positionInStack, toFilePath } from '../../../container/hosting';

const PASSED_THROUGH = /^node:(?:internal\/)?(?:async_hooks|timers|events|util)/;
const DEEP_ENOUGH = 100;

/** A plugin under development has beanhost in its own node_modules, and that code is still ours. */
export function isHostFile(file: string): boolean {
  return file.startsWith(__dirname + sep);
}

let displaced: Pick<ErrorConstructor, 'prepareStackTrace' | 'stackTraceLimit'> | undefined;

/** Also for after a loop was stopped in the middle of `sitesBelow`, which skips its `finally`. */
export function restoreStackTraces(): void {
  Object.assign(Error, displaced);
  displaced = undefined;
}

function sitesBelow(callee: Function, limit: number): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  displaced ??= { prepareStackTrace, stackTraceLimit };
  const trace: { stack?: NodeJS.CallSite[] | string } = {};
  try {
    Error.prepareStackTrace = (_, sites) => sites;
    Error.stackTraceLimit = limit;
    Error.captureStackTrace(trace, callee);
    // V8 gives text while it is in the middle of formatting another stack.
    return Array.isArray(trace.stack) ? trace.stack : [];
  } finally {
    restoreStackTraces();
  }
}

/** The file of each call that led to `callee`, innermost first. Node's own are named `node:...`. */
export function filesBelow(callee: Function, limit = DEEP_ENOUGH): string[] {
  return sitesBelow(callee, limit).map((site) => site.getFileName()).flatMap((file) => (file ? toFilePath(file) : []));
}

/** Whether a function that was given to `new Promise` is running, a few calls down. */
export function isInPromiseExecutor(): boolean {
  return sitesBelow(isInPromiseExecutor, 8).some((site) => site.isConstructor() && site.getFunctionName() === 'Promise');
}

/** The file whose code asked for the timer that `callee` is being told of. */
export function callerOf(callee: Function): string | undefined {
  return filesBelow(callee, 8).find((file) => !PASSED_THROUGH.test(file));
}

/** The file whose code is adding a listener. Libraries wrap `process.emit`, and then stand between Node's `emit` and its `on`. */
export function adderOf(onNewListener: Function): string | undefined {
  const files = filesBelow(onNewListener, 16);
  const adding = files.indexOf('node:events', files.indexOf('node:events') + 1);
  return files.slice(adding + 1).find((file) => !PASSED_THROUGH.test(file));
}

/** The innermost run of files that are neither Node's nor the host's. What lies below it only called the host. */
export function latestCallers(files: readonly string[]): string[] {
  const onDisk = files.filter((file) => isAbsolute(file));
  const first = onDisk.findIndex((file) => !isHostFile(file));
  const end = onDisk.findIndex((file, index) => index > first && isHostFile(file));
  return first < 0 ? [] : onDisk.slice(first, end < 0 ? undefined : end);
}

export function positionOfCallTo(callee: Function): SourcePosition | undefined {
  const trace = new Error();
  Error.captureStackTrace(trace, callee);
  return positionInStack(trace.stack);
}

/** The files in the stack of a thrown value, innermost first. */
export function filesInStack(thrown: unknown): string[] {
  try {
    return framesOf(String((thrown as Error).stack)).map(({ file }) => file);
  } catch {
    return [];
  }
}
