// What the host says of installing, updating and rolling back, as plain data.
import type { Problem } from '../../container';

/** Where an installed plugin came from. `registry` is set only if one was named for it, in place of npm's configuration. */
export type PluginOrigin =
  | { readonly from: 'npm'; readonly name: string; readonly registry?: string }
  | { readonly from: 'url'; readonly url: string }
  | { readonly from: 'file'; readonly name: string };

/** What a plugin declares that it needs, and has not got. */
export interface Lacks {
  /** npm packages, by name. */
  readonly packages: readonly string[];
  /** Plugins, by id. */
  readonly plugins: readonly string[];
}

/** What a source would install, read without running it. */
export interface InstallPreview {
  readonly id: string;
  readonly displayName: string;
  readonly version: string;
  readonly description: string | undefined;
  /** The version that it would replace. */
  readonly replaces: string | undefined;
  /** Set for what has been downloaded. */
  readonly origin?: PluginOrigin;
  /** The plugins that it needs, and that are installed or updated with it. */
  readonly alongside?: readonly InstallPreview[];
  /** What a person should know first, such as that it is a downgrade, or breaks another plugin. */
  readonly cautions?: readonly Problem[];
  /** What a folder or archive lacks, and the option `fetchMissing` would download. */
  readonly lacks?: Lacks;
}

/** What has been installed. */
export interface InstallResult extends InstallPreview {
  /** The old version has a native module loaded, and stays until the next start. */
  readonly restart?: true;
}

/** What a rollback has done. */
export interface RollbackResult {
  readonly id: string;
  /** The version that is back. */
  readonly version: string;
  readonly replaces: string | undefined;
  /** The folder in which the data of the newer version is kept, if it had any. */
  readonly newerData: string | undefined;
  /** Nothing changes until the next start, since a native module is loaded. */
  readonly restart?: true;
}

export interface FetchProgress {
  /** The package or address that is being fetched. */
  readonly name: string;
  readonly bytes: number;
  /** In bytes, if it is known. */
  readonly total?: number;
}

/** For a call that goes to the network. */
export interface FetchOptions {
  /** The address of an npm registry. The default is what npm's own configuration says. */
  readonly registry?: string;
  /** Cancels the downloads. Once they have ended it has no effect. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: FetchProgress) => void;
}

/** For `install` and `previewInstall`. */
export interface InstallOptions extends FetchOptions {
  /** Also downloads the packages and plugins that a local folder or archive lacks. For `npm:` and an address that is always done. */
  readonly fetchMissing?: boolean;
}

/** An installed plugin of which there is a newer version, or for which that could not be found out. */
export interface OutdatedPlugin {
  readonly id: string;
  readonly current: string;
  /** The newest version whose `engines` fit, if that is newer than the current one. */
  readonly wanted?: string;
  /** The newest of all, which may need another beanhost. */
  readonly latest?: string;
  readonly origin: PluginOrigin;
  readonly problem?: Problem;
}

/** A package with the keyword of plugins, as the registry describes it. Nobody has checked any of it. */
export interface FoundPlugin {
  readonly name: string;
  readonly version: string;
  readonly description?: string;
  readonly publisher?: string;
  /** When that version was published, as an ISO date. */
  readonly date?: string;
}

export interface FoundPlugins {
  /** The registry that was asked. */
  readonly registry: string;
  readonly plugins: readonly FoundPlugin[];
  /** There are more than were given. */
  readonly more: boolean;
}

/** What is known of a plugin's earlier and coming versions. Times are ISO dates. */
export interface PluginHistory {
  readonly origin?: PluginOrigin;
  /** What `rollback` would bring back, when it was replaced, and the plugins that would then break. */
  readonly previous?: { readonly version: string; readonly time: string; readonly cautions?: readonly Problem[] };
  /** The data that rollbacks have put aside, latest first. */
  readonly setAside: readonly { readonly version: string; readonly time: string; readonly path: string }[];
  /** The version that takes over at the next start. */
  readonly pending?: string;
  /** Set if installing it from its own path, with `fetchMissing`, would add something. */
  readonly lacks?: Lacks;
}

/** An install whose files are all here, and of which nothing has run. */
export interface PreparedInstall {
  readonly preview: InstallPreview;
  /**
   * With `spareOthers` it is refused with `breaks-dependent` if its trial stops a plugin that the preview has not named. After a refusal
   * it may be called again.
   */
  install(options?: { readonly spareOthers?: boolean }): Promise<InstallResult>;
  /** Deletes what was downloaded. Call it in every case. */
  discard(): void;
}
