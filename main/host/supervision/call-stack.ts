import { sep } from 'node:path';
import type { SourcePosition } from '../../../container';
import { framesOf, positionInStack, toFilePath } from '../../../container/hosting';

const PASSED_THROUGH = /^node:(?:internal\/)?(?:async_hooks|timers|events|util)/;

/** A plugin under development has beanhost in its own node_modules, and that code is still ours. */
export function isHostFile(file: string): boolean {
  return file.startsWith(__dirname + sep);
}

let displaced: Pick<ErrorConstructor, 'prepareStackTrace' | 'stackTraceLimit'> | undefined;

/** Also for after a loop was stopped in the middle of `callerOf`. */
export function restoreStackTraces(): void {
  Object.assign(Error, displaced);
  displaced = undefined;
}

/** The file whose code asked Node for the timer or listener that `hook` is being told of. */
export function callerOf(hook: Function): string | undefined {
  const { prepareStackTrace, stackTraceLimit } = Error;
  displaced ??= { prepareStackTrace, stackTraceLimit };
  const trace: { stack?: NodeJS.CallSite[] } = {};
  try {
    Error.prepareStackTrace = (_, sites) => sites;
    Error.stackTraceLimit = 12;
    Error.captureStackTrace(trace, hook);
    const file = trace.stack?.map((site) => site.getFileName()).find((each) => each && !PASSED_THROUGH.test(each));
    return file ? toFilePath(file) : undefined;
  } finally {
    restoreStackTraces();
  }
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
