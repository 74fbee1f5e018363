import { SourceLoader } from './source-loader';

/** The library's build swaps this file for one that requires a separate bundle when it is called: see `build/library.mjs`. */
export function onDemand(): { SourceLoader: typeof SourceLoader } {
  return { SourceLoader };
}
