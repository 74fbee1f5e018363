import type { Problem } from '../../../container';

/** Writes to the host's log and to the window. Arguments are formatted as by `console.log`. */
export interface Logger {
  debug(...parts: unknown[]): void;
  info(...parts: unknown[]): void;
  warn(...parts: unknown[]): void;
  error(...parts: unknown[]): void;
}

/** Small JSON values that outlive restarts, updates and removal. A change is on disk when its method returns. */
export interface StoredValues {
  get<T = unknown>(key: string): T | undefined;
  get<T>(key: string, fallback: T): T;
  set(key: string, value: unknown): void;
  /** Reads, changes and stores a value as one step, which no other process can come between. Returns the new value. */
  update<T>(key: string, change: (current: T | undefined) => T): T;
  delete(key: string): void;
  keys(): string[];
}

/** Something to clean up: a function, or an object with `dispose()` or `close()`. Each may return a promise. */
export type Cleanup = (() => unknown) | { dispose(): unknown } | { close(): unknown };

/** What the host gives each plugin. Ask for it in a constructor. */
export abstract class PluginContext {
  abstract readonly id: string;
  /** The plugin's folder; for a single file, the folder that holds it. */
  abstract readonly directory: string;
  /** A folder of its own, made on first use and kept when the plugin is updated or removed. */
  abstract readonly dataDirectory: string;
  abstract readonly logger: Logger;
  abstract readonly storage: StoredValues;

  /** Cleans it up when the plugin stops or fails, after its beans, latest first. Returns its argument. */
  abstract own<T extends Cleanup>(disposable: T): T;

  /** Adds a warning that `check` and the window show. The plugin stays active. */
  abstract warn(warning: Pick<Problem, 'code' | 'summary' | 'position' | 'fix'>): void;

  /** Logs and shows an error of this plugin that no caller is there to catch. The plugin stays active. */
  abstract reportError(error: unknown): void;

  /** For a plugin that extends others: the context of the plugin that owns that bean. Undefined for the application's beans. */
  abstract ownerOf(beanName: string): PluginContext | undefined;

  /** Runs `work` as this plugin's code, so that what it throws later, or a crash, is put down to this plugin. */
  abstract run<T>(work: () => T): T;
}
