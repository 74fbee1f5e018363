const BARREL = /[\\/]container[\\/](?:api|hosting)\.ts$/;
const NAMES_FROM_INDEX = /\bfrom (['"])((?:\.\.\/)+container)\1/g;

/**
 * A bundler plugin with which taking a name through one of the container's doors loads only what that name needs. The barrels are
 * marked as free of side effects. `index.ts` has one, so names are taken from `api.ts` behind it, and only a bare import runs it.
 */
export const freeDoors = {
  name: 'free-doors',
  transform(code, id) {
    if (BARREL.test(id)) return { code, map: null, moduleSideEffects: false };
    const direct = code.replace(NAMES_FROM_INDEX, 'from $1$2/api$1');
    return direct === code ? null : { code: direct, map: null };
  },
};
