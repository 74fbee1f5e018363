/** A module whose top-level code is about to run. */
export interface ModuleCode {
  readonly path: string;
  /** As V8 has it, so that the text of each of its functions is in it. */
  readonly text: string;
  /** It is a package's file, or a bundle that may hold packages. */
  readonly isLibrary: boolean;
}

/** What the host adds to running an owner's modules, and its libraries'. */
export interface ModuleHost {
  /**
   * Wraps the compiling of each module, and its top-level code. `owner` is undefined for a file that belongs to none.
   * A module that `outlasts` the owner does not run again when the owner does.
   */
  run<T>(owner: string | undefined, outlasts: boolean, work: () => T): T;
  /** Told within `run`. */
  beforeCode(code: ModuleCode): void;
  /** What the owner's modules see in place of these globals. */
  globalsOf(owner: string): ModuleGlobals;
  /** What the owner gets for one of Node's modules, named without `node:`. `actual` is Node's own. */
  builtInOf(owner: string, name: string, actual: object): object;
}

export type ModuleGlobals = Record<'setTimeout' | 'setInterval' | 'setImmediate' | 'queueMicrotask' | 'globalThis' | 'global', unknown>;
