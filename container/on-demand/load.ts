import * as parts from './parts';

/** The library's build swaps this file for one that requires a bundle of the parts when it is called: see `build/library.mjs`. */
export function onDemand(): typeof parts {
  return parts;
}
