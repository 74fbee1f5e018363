import type { SourcePosition } from '../../../container';
import { isJsonObject, type JsonObject } from './json-object';
import { JsonStore, type Tell } from './json-store';

export interface Crash {
  /** What the plugin's files were then. */
  fingerprint: string;
  /** The call that ended the process, and its place, if it was seen. */
  how?: string;
  position?: SourcePosition;
  /** It may have been a person who quit. It counts only if it happens again. */
  doubtful?: boolean;
}

/** What the host remembers between starts. */
export interface HostState {
  /** The ids of the plugins that the user has turned off. */
  disabled: string[];
  /** By id, the plugins that killed the process. */
  crashes: Record<string, Crash>;
}

function fromJson(fields: JsonObject): HostState {
  const { disabled = [], crashes = {} } = fields;
  if (!Array.isArray(disabled) || disabled.some((id) => typeof id !== 'string')) {
    throw new Error('Its "disabled" is not a list of ids.');
  }
  if (!isJsonObject(crashes) || !Object.values(crashes).every(isJsonObject)) throw new Error('Its "crashes" is not a table by id.');
  return { ...fields, disabled, crashes } as HostState;
}

/** `state.json`. */
export class StateFile extends JsonStore<HostState> {
  constructor(file: string, tell: Tell) {
    super(file, { version: 1, fromJson }, tell);
  }

  /** Enabling a plugin also forgives its crash. */
  setEnabled(id: string, enabled: boolean): void {
    this.update((state) => {
      const others = state.disabled.filter((other) => other !== id);
      state.disabled = enabled ? others : [...others, id].sort();
      if (enabled) delete state.crashes[id];
    });
  }
}
