// Symbols that older versions of Node lack. Compiled code reads them from `Symbol`, so that is where they have to be.

function provide(name: string, key: string): symbol {
  return ((Symbol as unknown as Record<string, symbol | undefined>)[name] ??= Symbol.for(key));
}

// The keys are those that Node itself, esbuild and SWC fall back on.
export const DISPOSE: typeof Symbol.dispose = provide('dispose', 'nodejs.dispose') as typeof Symbol.dispose;
export const ASYNC_DISPOSE: typeof Symbol.asyncDispose = provide('asyncDispose', 'nodejs.asyncDispose') as typeof Symbol.asyncDispose;
export const METADATA = provide('metadata', 'Symbol.metadata');
