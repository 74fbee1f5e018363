import { XmlLoad } from './xml-load';

/** The library's build swaps this file for one that requires a separate bundle when it is called: see `build/library.mjs`. */
export function onDemand(): { XmlLoad: typeof XmlLoad } {
  return { XmlLoad };
}
