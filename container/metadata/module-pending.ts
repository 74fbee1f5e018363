import { ContainerError } from '../base/errors/errors';
import type { SourcePosition } from '../base/errors/problem';
import type { ClassMetadata } from './class-metadata';

/** A module was needed at once, and is still awaiting. Whoever can wait asks again after `ended`. */
export class ModulePending extends ContainerError {
  constructor(position: SourcePosition, readonly ended: Promise<void>) {
    super({
      code: 'top-level-await',
      summary: 'A module with a top-level await was needed at once, by require() or by a synchronous call, and had not finished.',
      position,
      fix: 'load it with import or await import(). In a lazy plugin, add an `await import()` of it at the top of a bean\'s file.',
    });
  }
}

/** Runs the class's module. Gives what to wait for, if that has a top-level await. */
export function pendingModuleOf(type: ClassMetadata | Function | undefined): Promise<void> | undefined {
  try {
    if (typeof type === 'object') type.loadClass();
  } catch (thrown) {
    if (thrown instanceof ModulePending) return thrown.ended;
    throw thrown;
  }
  return undefined;
}
