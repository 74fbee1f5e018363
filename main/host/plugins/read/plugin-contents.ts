import type { Problem, SourcePosition } from '../../../../container';
import type { OwnerPlace } from '../../../../container/hosting';

/** Where a plugin's code is, from its manifest. */
export interface PluginLocation extends OwnerPlace {
  /** `beanhost.scan`, relative to the folder. The default is `src` if there is one, else the whole folder. An `entry` replaces it. */
  readonly scan?: readonly string[];
}

/** An import of something outside the plugin, with the first place that asks for it. */
export interface ForeignImport {
  /** A plugin's id or a package's name, without any subpath. */
  readonly name: string;
  readonly position: SourcePosition;
  /** Every such import is `import()`, or a `require` inside a function or a `try`: the code can start without it. */
  readonly optional: boolean;
}

/** What reading a plugin tells. None of its code has run. */
export interface PluginContents {
  /** The plugins, added or declared, that its scanned files and all that those import ask for, even only for a type. */
  readonly imports: readonly ForeignImport[];
  /** Packages that it needs at run time and that are neither a plugin nor installed: most likely a missing plugin. */
  readonly unresolved: readonly ForeignImport[];
  /** Syntax errors, files past a limit, imports of files that do not exist. With any, the plugin cannot start. */
  readonly problems: readonly Problem[];
  /** Where its code may mean something else here than its author expects. */
  readonly warnings: readonly Problem[];
}
