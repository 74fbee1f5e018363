/** What the host adds to running an owner's modules, and its libraries'. */
export interface ModuleHost {
  /** Wraps the compiling of each module, and its top-level code. `owner` is undefined for a file that belongs to none. */
  run<T>(owner: string | undefined, work: () => T): T;
  /** What the owner's modules see in place of these globals. */
  globalsOf(owner: string): ModuleGlobals;
  /** What the owner gets in place of one of Node's modules, named without `node:`. Undefined for Node's own. */
  builtInOf(owner: string, name: string): object | undefined;
}

export type ModuleGlobals = Record<'setTimeout' | 'setInterval' | 'setImmediate' | 'queueMicrotask' | 'globalThis' | 'global', unknown>;
