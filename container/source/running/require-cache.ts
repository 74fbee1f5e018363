import type { ModuleState } from '../files/source-file';

/** One owner's modules, by path. */
export interface ModuleTable {
  paths(): string[];
  get(path: string): ModuleState | undefined;
  /** With no module, the file is read and run again when it is next asked for. */
  set(path: string, module: ModuleState | undefined): void;
}

/** `require.cache`. `end` lets go of the table, which a function that a module has left in the process would otherwise keep alive. */
export function requireCacheOf(given: ModuleTable): { cache: object; end(): void } {
  let table: ModuleTable | undefined = given;
  const get = (path: string | symbol): ModuleState | undefined => (typeof path === 'string' ? table?.get(path) : undefined);
  const set = (path: string | symbol, module?: ModuleState): boolean => (table?.set(String(path), module), true);
  const cache = new Proxy(Object.create(null) as object, {
    get: (_, path) => get(path),
    has: (_, path) => get(path) !== undefined,
    set: (_, path, module) => set(path, module),
    deleteProperty: (_, path) => set(path),
    ownKeys: () => table?.paths() ?? [],
    getOwnPropertyDescriptor: (_, path) => get(path) && { value: get(path), enumerable: true, writable: true, configurable: true },
  });
  return { cache, end: () => void (table = undefined) };
}
