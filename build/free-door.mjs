/**
 * A bundler plugin that marks `container/hosting.ts` as free of side effects. Whoever imports one name from it would otherwise
 * load every module behind it that might have one.
 */
export const freeDoor = {
  name: 'free-door',
  transform: (code, id) => (/[\\/]container[\\/]hosting\.ts$/.test(id) ? { code, map: null, moduleSideEffects: false } : null),
};
