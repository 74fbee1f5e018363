import type { Problem, SourcePosition } from '../../container';
import type { BeanDescription, ContainerEvent, SkippedBean } from '../../container/hosting';

/** A problem with its whole text, as the terminal prints it. */
export interface ReportedProblem extends Problem {
  readonly message: string;
}

/** A plugin is `starting` only while the context refreshes, or a live change brings it in. */
export type PluginState = 'starting' | 'active' | 'failed' | 'blocked' | 'disabled' | 'shadowed';

/** One copy of a plugin. Copies may share an id, never a path. */
export interface PluginReport {
  readonly id: string;
  readonly displayName: string;
  readonly version: string;
  readonly description: string | undefined;
  /** The folder, file or archive as the user sees it. */
  readonly path: string;
  readonly bundled: boolean;
  readonly lazy: boolean;
  readonly state: PluginState;
  /** Another copy stands for its id, and is the one that `setEnabled` and `retry` act on. */
  readonly spare?: true;
  /** Why it is not active. For a disabled plugin the code is `disabled` or `safe-mode`. */
  readonly problem?: ReportedProblem;
  /** The time spent on reading it and on its beans and processors. */
  readonly startMs: number;
  /** The ids of the plugins that it needs, and that need it. */
  readonly dependencies: readonly string[];
  readonly dependents: readonly string[];
}

/** A bean of a plugin or of the application. The container's own plumbing is left out. */
export interface BeanReport extends Omit<BeanDescription, 'owner'> {
  readonly plugin: string | null;
  readonly dependents: readonly string[];
}

/** A bean that a condition or a profile left out. */
export interface SkippedBeanReport extends Omit<SkippedBean, 'owner'> {
  readonly plugin: string | null;
}

/** Something worth telling, which leaves the plugin active. */
export interface WarningReport extends ReportedProblem {
  readonly plugin: string | null;
  /** The `path` of the copy that safe mode holds back, and that has crashed or frozen the app. */
  readonly copy?: string;
  /** The bean that has not been made yet, and whose wiring shows that it cannot be. */
  readonly bean?: string;
}

export type LogLevel = 'debug' | 'info' | 'warn' | 'error';

/** A `@Command` method. Its id is `<bean name>#<method>`. */
export interface CommandReport {
  readonly id: string;
  readonly plugin: string | null;
  readonly title: string;
  readonly description: string | undefined;
}

/** A `@View`. Its id is its bean's name. */
export interface ViewReport {
  readonly id: string;
  readonly plugin: string;
  readonly title: string;
  /** A name from the window's set of icons. */
  readonly icon: string | undefined;
  /** The folder that the page may load files from, and the page's HTML file as a `/`-separated path inside it. */
  readonly directory: string;
  readonly page: string;
}

/** What a `@Setting` field can hold. */
export type SettingValue = string | number | boolean | readonly string[];

/** A `@Setting` field. */
export interface SettingReport {
  readonly key: string;
  readonly title: string;
  readonly description: string | undefined;
  readonly type: 'string' | 'number' | 'boolean' | 'choice' | 'list';
  readonly choices?: readonly (string | number)[];
  readonly min?: number;
  readonly max?: number;
  readonly integer?: boolean;
  readonly pattern?: string;
  readonly default: SettingValue | undefined;
  readonly value: SettingValue | undefined;
  /** The user has stored a value, which a reset would remove. */
  readonly modified: boolean;
}

/** A `@Settings` class. Its id is its bean's name. */
export interface SettingsReport {
  readonly id: string;
  readonly plugin: string | null;
  readonly title: string;
  readonly position: SourcePosition | undefined;
  readonly settings: readonly SettingReport[];
}

/** A bean that a live change has made again, or put back to sleep, though its own plugin has not changed. */
export interface RemadeReport {
  readonly bean: string;
  readonly plugin: string | null;
  /** It completes "because ...". */
  readonly reason: string;
}

type ForPlugin<E> = E extends { owner: unknown } ? Omit<E, 'owner'> & { plugin: string | null } : E;

/** A life-cycle event before it is numbered. */
export type HostEventData =
  | ForPlugin<Exclude<ContainerEvent, { type: `context.${string}` }>>
  | { type: 'context.closing' | 'context.closed' }
  /** `changed` is set for a live change, and `restart` where a change has to restart everything. It completes "because ...". */
  | { type: 'context.refreshing'; changed?: readonly string[]; restart?: string }
  | { type: 'context.refreshed'; changed?: readonly string[]; remade?: readonly RemadeReport[]; ms?: number; restart?: string }
  | { type: 'plugin.discovered'; plugin: string; path: string }
  /** Its source has been read, `done` of `total`. */
  | { type: 'plugin.scanned'; plugin: string; ms: number; done: number; total: number }
  | { type: 'plugin.active'; plugin: string; ms: number }
  /** `plugin.error` is a throw or rejection after start; the plugin stays active. */
  | { type: 'plugin.failed' | 'plugin.blocked' | 'plugin.error'; plugin: string; problem: ReportedProblem }
  | { type: 'warning'; plugin: string | null; problem: ReportedProblem }
  | { type: 'log'; plugin: string | null; level: LogLevel; message: string }
  /** The plugin's open pages are out of date. With `stylesOnly` it is enough to load their style sheets again. */
  | { type: 'views.changed'; plugin: string; stylesOnly: boolean }
  | { type: 'settings.changed'; plugin: string | null; id: string; key: string }
  /** An application event whose class has `@Broadcast()`. `payload` is a structured clone of its fields. */
  | { type: 'broadcast'; plugin: string | null; name: string; payload: unknown };

/** `seq` starts at 1 and rises by one, also across reloads. `time` is in milliseconds since 1970, with fractions. */
export type HostEvent = HostEventData & { seq: number; time: number };

/** All that the host knows, as plain data, as of the event `seq`. */
export interface HostReport {
  readonly seq: number;
  readonly status: 'starting' | 'running' | 'closed';
  readonly home: string;
  /** Where a plugin may be dropped. The first is where `install` puts it. */
  readonly pluginFolders: readonly string[];
  readonly safeMode: boolean;
  /** How long the latest start took. */
  readonly startMs: number;
  readonly plugins: readonly PluginReport[];
  readonly beans: readonly BeanReport[];
  readonly skippedBeans: readonly SkippedBeanReport[];
  readonly warnings: readonly WarningReport[];
  /** What plugins threw after they had started, latest last. */
  readonly errors: readonly WarningReport[];
  readonly commands: readonly CommandReport[];
  readonly views: readonly ViewReport[];
  readonly settings: readonly SettingsReport[];
}

/** One bar of the latest start's timeline. `start` counts from the beginning of that start. */
export interface TimelineSpan {
  readonly kind: 'scan' | 'step' | 'processor' | 'bean';
  readonly name: string;
  readonly plugin: string | null;
  readonly start: number;
  readonly ms: number;
}

export type * from './install-report';
