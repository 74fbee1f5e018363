import type { AnnotationConfigApplicationContext, Class } from '../../container';
import type { Trial } from './run/update-trial';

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
  /** Follows the plugins as they are added, edited or removed. */
  readonly watch?: boolean;
  /** Starts with an empty scratch `data/`, so that nothing stored is touched, and checks the wiring of lazy beans too. */
  readonly dryRun?: boolean;
  /** The application's own configuration classes and components, registered in every context. */
  readonly configurations?: readonly Class[];
  /** Folders of the application's own components. Their source, or components index, is read, so they can inject by interface. */
  readonly scan?: readonly string[];
  /** Ready-made beans by name. The same objects serve every context, and are never destroyed. */
  readonly beans?: Readonly<Record<string, object>>;
  /** Modules that every plugin can import by name: an object of exports, or the path of a source file, whose interfaces count too. */
  readonly modules?: Readonly<Record<string, object | string>>;
  /** Gets each context before its refresh, for whatever the other options do not cover. */
  readonly configure?: (context: AnnotationConfigApplicationContext) => void;
  /** Lets a host that has `configure` change plugins in place, which does not call it again. Any other host does so anyway. */
  readonly live?: boolean;
  /** @internal Leaves out the events of single definitions and beans, for a start that nobody watches. */
  readonly unobserved?: boolean;
  /** @internal No application surrounds the host, so an uncaught error that no plugin can be blamed for is logged, and ends nothing. */
  readonly ownsProcess?: boolean;
  /** @internal Single plugins by path, besides those in the folders. */
  readonly pluginPaths?: readonly string[];
  /** @internal The whole host is a trial. */
  readonly trial?: Trial;
  /** The address of the npm registry to install from. The default is what npm's own configuration says. */
  readonly registry?: string;
  /** Moves a removed plugin to the system's trash, such as Electron's `shell.trashItem`. */
  readonly trash?: (path: string) => Promise<void>;
}
