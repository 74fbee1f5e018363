import type { PluginHostOptions } from './host-options';
import type { HostEvent, HostReport, InstallPreview, SettingValue, TimelineSpan } from './report';

/** Finds plugins, runs them in one application context, and reports on them. */
export declare class PluginHost {
  constructor(options?: PluginHostOptions);
  readonly home: string;
  readonly pluginFolders: readonly string[];
  /** Resolves when every plugin is active or has failed. */
  start(): Promise<void>;
  reload(): Promise<void>;
  close(): Promise<void>;
  /** Safe at any time, also before `start`. */
  report(): HostReport;
  timeline(): readonly TimelineSpan[];
  /** The latest events, oldest first. */
  events(): readonly HostEvent[];
  onEvent(listener: (event: HostEvent) => void): () => void;
  /** Awaited before each reload and before `close`, while beans can still be called. */
  onBeforeClose(hook: () => Promise<void>): () => void;
  runCommand(id: string): Promise<unknown>;
  callExposed(plugin: string, bean: string, method: string, args: readonly unknown[]): Promise<unknown>;
  /** `id` is a `SettingsReport`'s. */
  setSetting(id: string, key: string, value: SettingValue): Promise<void>;
  resetSetting(id: string, key: string): Promise<void>;
  /** This and the following resolve after the reload that they cause. */
  setEnabled(id: string, enabled: boolean): Promise<void>;
  retry(id: string): Promise<void>;
  remove(path: string): Promise<void>;
  previewInstall(path: string): Promise<InstallPreview>;
  install(path: string): Promise<InstallPreview>;
  createExample(): Promise<{ id: string }>;
  /** Whether the file lies in a known plugin, also one that failed or was unpacked from an archive. */
  isPluginFile(file: string): boolean;
}
