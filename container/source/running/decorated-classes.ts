import { decoration } from '../../metadata/annotations/recorded';
import type { Class } from '../../metadata/types';

// A program that makes classes without end must not fill the memory through us.
const MAX_REMEMBERED = 2000;

/** The classes that were decorated outside our modules. It is the only way to a class that another loader's module does not export. */
export const programClasses: Class[] = [];
let collected = programClasses;

decoration.listener = (type) => {
  if (collected !== programClasses || collected.length < MAX_REMEMBERED) collected.push(type as Class);
};

/** Adds the classes that `work` decorates to `list`. */
export function collectDecorated<T>(list: Class[], work: () => T): T {
  const before = collected;
  collected = list;
  try {
    return work();
  } finally {
    collected = before;
  }
}

/** Lets go of the unwanted ones from `start` on. A class that an owner decorated at run time would keep its context alive. */
export function forgetDecorated(start: number, isWanted: (type: Class) => boolean): void {
  programClasses.push(...programClasses.splice(start).filter(isWanted));
  // A module that was stopped in an endless loop never put this back.
  collected = programClasses;
}
