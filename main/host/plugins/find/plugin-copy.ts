import type { Problem } from '../../../../container';

export type PluginForm = 'folder' | 'file' | 'archive';

/** What a plugin's `package.json` says, with the defaults filled in. */
export interface PluginManifest {
  readonly displayName: string;
  /** `0.0.0` if it states none. */
  readonly version: string;
  readonly description: string | undefined;
  /** Paths inside the plugin, with `/` between their parts. */
  readonly scan: readonly string[] | undefined;
  readonly entry: string | undefined;
  readonly lazy: boolean;
  /** Version ranges by plugin id. */
  readonly dependencies: Readonly<Record<string, string>>;
  readonly optionalDependencies: Readonly<Record<string, string>>;
  /** The `package.json`, if there is one. */
  readonly file: string | undefined;
  /** All of it as parsed, for `main`, `exports` and `type`. */
  readonly packageJson: Readonly<Record<string, unknown>>;
}

/** One folder, file or archive that holds a plugin. Copies may share an id, never a path. */
export interface PluginCopy {
  readonly id: string;
  /** As the user sees it in the plugins folder. */
  readonly path: string;
  readonly form: PluginForm;
  /** The real folder of its code: past links and wrapping folders, and unpacked. For a single file, the folder that it lies in. */
  readonly root: string;
  /** The real path of a single-file plugin. */
  readonly file: string | undefined;
  readonly bundled: boolean;
  readonly manifest: PluginManifest;
  /** Why it cannot start, whatever else is installed. */
  readonly problem: Problem | undefined;
  readonly warnings: readonly Problem[];
}
