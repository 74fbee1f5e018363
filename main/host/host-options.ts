import type { Class } from '../../container/metadata/types';

/** How to run a `PluginHost`. Everything is optional. */
export interface PluginHostOptions {
  /** Holds plugins, settings, data, cache and logs. The default is the desktop app's. */
  readonly home?: string;
  /** Where to look for plugins, instead of `<home>/plugins`. */
  readonly pluginFolders?: readonly string[];
  /** True for the plugins that come with beanhost, or a folder of the application's own. The default is none. */
  readonly bundled?: boolean | string;
  /** Lists the user's plugins as disabled, and runs none of their code. */
  readonly safeMode?: boolean;
  readonly profiles?: readonly string[];
  /** As `--set` gives them: above settings, environment variables and property files. */
  readonly properties?: Readonly<Record<string, string>>;
  /** Reloads when a plugin is added, edited or removed. */
  readonly watch?: boolean;
  /** Starts with an empty scratch `data/`, so that nothing stored is touched, and checks the wiring of lazy beans too. */
  readonly dryRun?: boolean;
  /** The application's own configuration classes and components, registered in every context. */
  readonly configurations?: readonly Class[];
  /** Moves a removed plugin to the system's trash, such as Electron's `shell.trashItem`. */
  readonly trash?: (path: string) => Promise<void>;
}
