import Module from 'node:module';
import { dirname } from 'node:path';
import type { Class } from '../../metadata/types';
import type { ModuleState } from '../files/source-file';

/** A module's state, which is also its `module`: it has the fields of Node's, and counts as one. */
export class ModuleRecord implements ModuleState {
  readonly id: string;
  exports: unknown;
  loaded = false;
  readonly children: ModuleRecord[] = [];
  require: unknown = undefined;
  decorated: Class[] | undefined = undefined;
  locals: Record<string, unknown> | undefined = undefined;
  failure: ModuleState['failure'] = undefined;
  pending: ModuleState['pending'] = undefined;
  declare parent: object | undefined;
  #paths: string[] | undefined;

  constructor(readonly filename: string) {
    this.id = filename;
  }

  /** Its owner has gone. A function that it has left behind must not keep the others alive. */
  leaveFamily(): void {
    this.children.length = 0;
    this.parent &&= new ModuleRecord((this.parent as ModuleRecord).filename);
  }

  get path(): string {
    return dirname(this.filename);
  }

  get paths(): string[] {
    return (this.#paths ??= (Module as unknown as { _nodeModulePaths(folder: string): string[] })._nodeModulePaths(this.path));
  }

  set paths(paths: string[]) {
    this.#paths = paths;
  }
}

// Node's own `parent` is an accessor that would warn.
Object.defineProperties(Object.setPrototypeOf(ModuleRecord.prototype, Module.prototype), {
  parent: { writable: true, value: undefined },
  constructor: { writable: true, value: Module },
});
