import { join, resolve } from 'node:path';
import type { Problem } from '../../container';
import { problemOf } from '../../container/hosting';
import { EventLog } from './reporting/event-log';
import type { PluginHostOptions } from './host-options';
import { Notices } from './reporting/notices';
import { bundledPluginsFolder } from './base/package-root';
import { folderNameOf } from './plugins/find/plugin-id';
import { discard, temporaryFolder } from './storage/disk';
import { Home } from './storage/home';
import { LogFile } from './storage/log-file';
import { SettingsFile } from './storage/settings-file';
import { StateFile } from './storage/state-file';
import { Calls } from './supervision/calls';
import { CrashHistory } from './supervision/crash-history';
import type { HangWatch } from './supervision/hang-watch';

/** The parts of a host that outlive its contexts. Making them touches no file. */
export class HostParts {
  readonly home: Home;
  readonly pluginFolders: readonly string[];
  readonly bundledFolder: string | undefined;
  readonly events = new EventLog();
  readonly notices: Notices;
  readonly settingsFile: SettingsFile;
  readonly stateFile: StateFile;
  readonly crashes: CrashHistory;
  /** Only in a host that stays up. */
  readonly hangWatch: HangWatch | undefined;
  readonly calls = new Calls();
  /** The plugins that the host has written itself, with their fingerprints. It needs no watcher to tell it of those. */
  readonly ownChanges = new Map<string, string>();
  /** The plugin whose update is on trial. It runs even if it is turned off, and on a copy of its data. */
  trial: { readonly id: string; readonly data: string } | undefined;
  private scratchData: string | undefined;

  constructor(readonly options: PluginHostOptions) {
    const { home, pluginFolders, bundled } = options;
    this.home = new Home(home);
    this.pluginFolders = pluginFolders?.length ? pluginFolders.map((folder) => resolve(folder)) : [this.home.plugins];
    this.bundledFolder = bundled === true ? bundledPluginsFolder() : bundled || undefined;
    this.notices = new Notices(this.events, new LogFile(this.home.logs));
    const tell = (problem: Problem): void => void this.notices.warn(null, problem, { lasts: true });
    this.settingsFile = new SettingsFile(this.home.settingsFile, tell);
    this.stateFile = new StateFile(this.home.stateFile, tell);
    this.crashes = new CrashHistory(this.stateFile, this.home.cache, (thrown) => this.warnOf(thrown, 'A crash could not be recorded'));
    this.hangWatch = options.watch ? this.crashes.newHangWatch() : undefined;
  }

  /** A plugin's own folder under `data/`, or in a dry run or a trial a scratch stand-in for it. */
  dataFolderOf(id: string): string {
    if (id === this.trial?.id) return this.trial.data;
    return join(this.options.dryRun ? (this.scratchData ??= temporaryFolder()) : this.home.data, folderNameOf(id));
  }

  /** Call it, and `endTrial`, while the plugin does not run. */
  async beginTrial(id: string): Promise<void> {
    const { copyData } = await import('./storage/data-copy');
    this.endTrial();
    this.trial = { id, data: await copyData(join(this.home.data, folderNameOf(id)), join(this.home.cache, 'trials')) };
  }

  endTrial(): void {
    if (this.trial) discard(this.trial.data);
    this.trial = undefined;
  }

  /** For a failure of the host's own that no caller is there to catch. */
  warnOf(thrown: unknown, summary: string): void {
    this.notices.warn(null, problemOf(thrown, { code: 'host-error', summary }));
  }

  close(): void {
    this.hangWatch?.close();
    this.endTrial();
    if (this.scratchData) discard(this.scratchData);
  }
}
