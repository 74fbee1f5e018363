import { isOwnFile } from '../base/errors/thrown';
import { toFilePath } from '../base/paths';

/** A method or constructor on the call stack. */
export interface CallingClass {
  readonly className: string;
  readonly file: string;
}

const MOST_FRAMES = 20;

function callSites(): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const trace: { stack?: NodeJS.CallSite[] } = {};
  try {
    Error.prepareStackTrace = (_, sites) => sites;
    Error.stackTraceLimit = MOST_FRAMES;
    Error.captureStackTrace(trace, callingClasses);
    return Array.isArray(trace.stack) ? trace.stack : [];
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

/** The classes whose code has called beanhost, innermost first, as far back as the place where beanhost called them. */
export function callingClasses(): CallingClass[] {
  const found: CallingClass[] = [];
  let hasLeftOurs = false;
  for (const site of callSites()) {
    const name = site.getFileName();
    if (!name || name.startsWith('node:')) continue;
    const file = toFilePath(name);
    if (isOwnFile(file)) {
      if (hasLeftOurs) break;
      continue;
    }
    hasLeftOurs = true;
    const className = site.isConstructor() ? site.getFunctionName() : site.getTypeName();
    if (className && className !== 'Object' && className !== 'Function') found.push({ className, file });
  }
  return found;
}
