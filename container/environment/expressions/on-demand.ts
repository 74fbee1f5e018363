import { compileCondition, evaluateTemplate } from './template';

/** The library's build swaps this file for one that requires a separate bundle when it is called: see `build/library.mjs`. */
export function onDemand(): { compileCondition: typeof compileCondition; evaluateTemplate: typeof evaluateTemplate } {
  return { compileCondition, evaluateTemplate };
}
