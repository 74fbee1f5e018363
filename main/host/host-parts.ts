import { join, resolve } from 'node:path';
import type { Problem } from '../../container';
import { problemOf } from '../../container/hosting';
import { EventLog } from './reporting/event-log';
import type { PluginHostOptions } from './host-options';
import { Notices } from './reporting/notices';
import { bundledPluginsFolder } from './base/package-root';
import { VERSION } from './base/version';
import { folderNameOf } from './plugins/find/plugin-id';
import type { InstallPlaces } from './plugins/install/install-places';
import type { Trial } from './run/update-trial';
import { discard, temporaryFolder } from './storage/disk';
import { Home } from './storage/home';
import { LogFile } from './storage/log-file';
import { Presence } from './storage/presence';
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
  readonly presence: Presence;
  readonly onClose = new Set<() => void>();
  trial: Trial | undefined;
  private scratchData: string | undefined;

  constructor(readonly options: PluginHostOptions) {
    const { home, pluginFolders, bundled } = options;
    this.home = new Home(home);
    this.trial = options.trial;
    this.presence = new Presence(this.home.cache);
    this.pluginFolders = pluginFolders?.length ? pluginFolders.map((folder) => resolve(folder)) : [this.home.plugins];
    this.bundledFolder = bundled === true ? bundledPluginsFolder() : bundled || undefined;
    this.notices = new Notices(this.events, new LogFile(this.home.logs));
    const tell = (problem: Problem): void => void this.notices.warn(null, problem, { lasts: true });
    this.settingsFile = new SettingsFile(this.home.settingsFile, tell);
    this.stateFile = new StateFile(options.trial ? new Home(options.trial.folder).stateFile : this.home.stateFile, tell);
    const markers = options.trial?.folder ?? this.home.cache;
    this.crashes = new CrashHistory(this.stateFile, markers, (thrown) => this.warnOf(thrown, 'A crash could not be recorded'));
    this.hangWatch = options.watch ? this.crashes.newHangWatch() : undefined;
  }

  /** A plugin's own folder under `data/`, or in a dry run or a trial a scratch stand-in for it. */
  dataFolderOf(id: string): string {
    if (this.trial?.copied.includes(id)) return join(this.trial.folder, 'data', folderNameOf(id));
    return join(this.options.dryRun ? (this.scratchData ??= temporaryFolder()) : this.home.data, folderNameOf(id));
  }

  get installPlaces(): InstallPlaces {
    const { pluginFolders: folders, bundledFolder, home, options: { trash, registry } } = this;
    return { folders, bundledFolder, home, trash, registry, hostVersion: VERSION };
  }

  /** For a failure of the host's own that no caller is there to catch. */
  warnOf(thrown: unknown, summary: string): void {
    this.notices.warn(null, problemOf(thrown, { code: 'host-error', summary }));
  }

  close(): void {
    this.hangWatch?.close();
    this.presence.leave();
    for (const hook of this.onClose) hook();
    if (this.scratchData) discard(this.scratchData);
  }
}
