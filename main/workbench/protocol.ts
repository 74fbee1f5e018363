// All that a window may know or ask. The renderer imports these types and nothing else from outside its folder.
import type { SourcePosition } from '../../container';
import type {
  FetchProgress, FoundPlugins, HostEvent, HostReport, InstallPreview, OutdatedPlugin, PluginHistory, PluginReport,
  ReportedProblem, RollbackResult, SettingValue, TimelineSpan,
} from '../host/report';

export type * from '../host/report';
export type { Problem, SourcePosition } from '../../container';
export type { DefinitionChange, PassedOver, PathStep } from '../../container/hosting';

/** An error as plain data, since errors lose their fields on the way to a window. */
export interface WireError {
  readonly name: string;
  readonly message: string;
  readonly code?: string;
  readonly problem?: ReportedProblem;
  readonly cause?: WireError;
}

export type Result<T> = { readonly ok: true; readonly value: T } | { readonly ok: false; readonly error: WireError };

/** `report` as of the last of `events`, which are the bounded history, oldest first. */
export interface Snapshot {
  readonly report: HostReport;
  readonly events: readonly HostEvent[];
  readonly version: string;
  readonly platform: string;
  readonly shell: 'electron' | 'browser';
}

/** Some lines of a file. */
export interface Excerpt {
  readonly firstLine: number;
  readonly lines: readonly string[];
}

/** A position in a plugin that was not installed. It brings its lines along, since `source` cannot give them. */
export interface QuotedPosition extends SourcePosition {
  readonly excerpt?: Excerpt;
}

/** An install that waits for the user's answer, for as long as the window that asked for it lives. */
export interface Staged extends InstallPreview {
  readonly ticket: string;
}

export interface Installed {
  /** The new copy, which need not be running. */
  readonly copy: PluginReport | undefined;
  /** The old version stays until the next start. */
  readonly restart: boolean;
}

export interface Outdated extends OutdatedPlugin {
  readonly problem?: ReportedProblem;
}

export interface Requests {
  /** Also subscribes: every later event is pushed exactly once, in order, after the answer. */
  connect(): Snapshot;
  report(): HostReport;
  timeline(): readonly TimelineSpan[];
  /** The lines around a position, which must lie in a known plugin. */
  source(file: string, line: number): Excerpt;
  openPluginsFolder(): void;
  createExample(): { id: string };
  setEnabled(id: string, enabled: boolean): void;
  retry(id: string): void;
  /** Moves the copy at that `PluginReport.path` to the trash. */
  remove(path: string): void;
  reload(): void;
  /** The first half of an install: keeps a dropped file aside and says what it is. Nothing runs. */
  stageUpload(fileName: string, bytes: Uint8Array): Staged;
  /** The same for a dropped folder, sent as a zip that holds it under its name. It is installed as a folder. */
  stageFolder(name: string, zip: Uint8Array): Staged;
  /** The same through the system's file dialog, in Electron only. Undefined if the user cancels. */
  stageFromDialog(): Staged | undefined;
  /** The same for `npm:NAME[@RANGE]` or an http(s) address, and never for a path. This and the next three push `download`. */
  stageRemote(source: string): Staged;
  /** Undefined if the plugin is up to date. */
  stageUpdate(id: string): Staged | undefined;
  /** An installed plugin once more, with what it lacks. */
  stageLacking(id: string): Staged;
  /** Downloads what a staged file or folder lacks. The new ticket takes the place of the old, which ends in any case. */
  completeStaged(ticket: string): Staged;
  /** Makes this window's downloads fail with `cancelled`. */
  cancelDownloads(): void;
  /** After a refusal with `breaks-dependent` the ticket still waits, for one of the next two. */
  confirmInstall(ticket: string): Installed;
  installAnyway(ticket: string): Installed;
  cancelInstall(ticket: string): void;
  /** Asks the registry. A later search from the same window cancels this one. */
  search(text: string): FoundPlugins;
  /** Asks the registry. */
  outdated(): readonly Outdated[];
  history(id: string): PluginHistory;
  rollback(id: string, time: string): RollbackResult;
  /** Shows one of the folders in that plugin's `PluginHistory.setAside`. */
  openSetAside(id: string, path: string): void;
  /** Quits in good order and starts again, in Electron only. */
  restartApp(): void;
  /** The result as text: a string as it is, anything else as indented JSON. */
  runCommand(id: string): string | undefined;
  setSetting(id: string, key: string, value: SettingValue): void;
  resetSetting(id: string, key: string): void;
  /** The address for a view's sandboxed frame. */
  viewUrl(viewId: string): string;
  /** An `@Expose` method of the plugin that owns the view. The window names the view; the page never does. */
  callExposed(viewId: string, bean: string, method: string, args: readonly unknown[]): unknown;
  /** Answers a `flush` push. */
  flushed(): void;
}

export type MenuAction = 'palette' | 'install' | 'browse' | 'updates' | 'plugins' | 'beans' | 'graph' | 'startup' | 'events' | 'settings';

export type Push =
  | { readonly kind: 'events'; readonly events: readonly HostEvent[] }
  | { readonly kind: 'menu'; readonly action: MenuAction }
  | { readonly kind: 'download'; readonly progress: FetchProgress }
  /** The context or the window is about to close: views should save now. Not waited for beyond two seconds. */
  | { readonly kind: 'flush' }
  /** From the transport. After a `true` that follows a `false`, the window must `connect` again. */
  | { readonly kind: 'connection'; readonly open: boolean };

/** The window's line to the host. In a browser it runs over a WebSocket. */
export interface Transport {
  request<K extends keyof Requests>(method: K, ...args: Parameters<Requests[K]>): Promise<Result<ReturnType<Requests[K]>>>;
  onPush(listener: (push: Push) => void): () => void;
}

/** What the preload script provides as `window.beanhost`. A string is JSON, which Electron's bridge copies far more quickly. */
export interface BridgedTransport {
  request<K extends keyof Requests>(method: K, ...args: Parameters<Requests[K]>): Promise<Result<ReturnType<Requests[K]>> | string>;
  onPush(listener: (push: Push | string) => void): () => void;
}

/** On a message port these are cloned; on a WebSocket `devalue` writes them, so that dates, maps and bytes arrive alike. */
export interface WireRequest {
  readonly id: number;
  readonly method: string;
  readonly args: readonly unknown[];
}

export type WireMessage =
  | { readonly id: number; readonly result: Result<unknown> }
  /** A `Result` as JSON, for large and plain ones. With 10,000 beans, `devalue` takes ten times as long over a report. */
  | { readonly id: number; readonly json: string }
  /** A string is a large and plain one, as JSON. */
  | { readonly push: Push | string };
