import type { AnnotationConfigApplicationContext } from '../../container';
import { checkSettingValue, findSetting } from './contributions/live-settings';
import type { PluginHostOptions } from './host-options';
import { HostParts } from './host-parts';
import { unpackedFile } from './plugins/find/archives/places';
import type { Faults } from './run/faults';
import type { HostInstaller } from './run/host-installer';
import { LifeCycle } from './run/life-cycle';
import type { PluginManager } from './run/plugin-manager';
import type {
  FetchOptions, FoundPlugins, HostEvent, HostReport, InstallOptions, InstallPreview, InstallResult, OutdatedPlugin, PluginHistory,
  PreparedInstall, RollbackResult, SettingValue, TimelineSpan,
} from './report';
import { callBean, callExposed, requireActivePlugin, runCommand } from './run/bean-calls';
import { buildReport } from './reporting/build-report';
import { LazyWiring } from './reporting/lazy-wiring';

/** Finds plugins, runs them in one application context, and reports on them. */
export class PluginHost {
  private readonly parts: HostParts;
  private readonly lifeCycle: LifeCycle;
  private starting: Promise<void> | undefined;
  private watching: Promise<{ close(): Promise<void> }> | undefined;

  constructor(options: PluginHostOptions = {}) {
    this.parts = new HostParts(options);
    this.lifeCycle = new LifeCycle(this.parts, (began) => this.watchFolders(began));
    // A dry run checks the wiring as part of its start.
    if (options.unobserved || options.dryRun) return;
    const wiring = new LazyWiring(this.parts, this.lifeCycle);
    this.onEvent((event) => wiring.follow(event));
  }

  /** The folder of plugins, settings, data, cache and logs. */
  get home(): string {
    return this.parts.home.path;
  }

  /** Where a plugin may be dropped. */
  get pluginFolders(): readonly string[] {
    return this.parts.pluginFolders;
  }

  /** The running context. A reload replaces it and a change some of its beans, so ask for it, and for its beans, anew each time. */
  get context(): AnnotationConfigApplicationContext {
    return this.lifeCycle.running.context;
  }

  /** @internal Cheaper than a report. */
  get isRunning(): boolean {
    return this.lifeCycle.latest?.status === 'running' && !this.lifeCycle.isClosing;
  }

  /** Resolves when every plugin is active or has failed, also during a reload. It rejects only for a fault of the application. */
  start(): Promise<void> {
    return this.starting ? this.starting.then(() => this.lifeCycle.ready()) : (this.starting = this.startAfresh());
  }

  /** Closes the context and starts a fresh one, with the plugins as they are now. */
  reload(): Promise<void> {
    return this.starting ? this.startAfresh() : this.start();
  }

  /** Stops every plugin, for good. A start that is under way is cut short. */
  async close(): Promise<void> {
    await Promise.all([this.lifeCycle.close(), this.watching?.then((watch) => watch.close())]);
    this.parts.close();
  }

  /** All that the host knows, as plain data. Safe at any time. */
  report(): HostReport {
    return buildReport(this.parts, this.lifeCycle.latest);
  }

  /** Where the time of the latest start went. */
  timeline(): readonly TimelineSpan[] {
    return [...(this.lifeCycle.latest?.timeline.spans ?? [])];
  }

  /** The latest 5,000 events, oldest first. */
  events(): readonly HostEvent[] {
    return this.parts.events.latest();
  }

  /** Tells the listener of every later event, in order. Returns a function that ends this. */
  onEvent(listener: (event: HostEvent) => void): () => void {
    return this.parts.events.subscribe(listener);
  }

  /** The hook is awaited before each change, reload or close, while beans can still be called. Returns a function that removes it. */
  onBeforeClose(hook: () => Promise<void>): () => void {
    this.lifeCycle.beforeClose.add(hook);
    return () => void this.lifeCycle.beforeClose.delete(hook);
  }

  /** Runs a `@Command` by the id that the report gives it. */
  runCommand(id: string): Promise<unknown> {
    return this.lifeCycle.request((hosted, call) => runCommand(hosted, call, id));
  }

  /** Calls an `@Expose` method of one of that plugin's own beans, and nothing else. */
  callExposed(plugin: string, bean: string, method: string, args: readonly unknown[]): Promise<unknown> {
    return this.lifeCycle.request((hosted, call) => callExposed(hosted, call, plugin, bean, method, args));
  }

  /** @internal Calls any method of any bean. */
  call(bean: string, method: string, args: readonly unknown[]): Promise<unknown> {
    return this.lifeCycle.request((hosted, call) => {
      requireActivePlugin(hosted.roster, bean);
      return callBean(hosted, call, bean, method, args);
    });
  }

  /** Validates and stores a value of the `@Settings` bean `id`, and gives it to the bean. */
  setSetting(id: string, key: string, value: SettingValue): Promise<void> {
    return this.lifeCycle.request((hosted) => {
      const setting = findSetting(hosted.contributions.forms, id, key);
      checkSettingValue(setting, value);
      this.parts.settingsFile.set(setting.key, value);
      hosted.applyStoredSettings();
    });
  }

  /** Removes a stored value, so that the default counts again. */
  resetSetting(id: string, key: string): Promise<void> {
    return this.lifeCycle.request((hosted) => {
      this.parts.settingsFile.delete(findSetting(hosted.contributions.forms, id, key).key);
      hosted.applyStoredSettings();
    });
  }

  /** Turns a plugin on or off. */
  async setEnabled(id: string, enabled: boolean): Promise<void> {
    return (await this.manager()).setEnabled(id, enabled);
  }

  /** Reads that plugin again and starts it, even if it has killed the process before. */
  async retry(id: string): Promise<void> {
    return (await this.manager()).retry(id);
  }

  /** Moves the copy at that `PluginReport.path` to the trash, and stops it. Its data stays. */
  async remove(path: string): Promise<void> {
    return (await this.manager()).remove(path);
  }

  /** Says what a folder, file or archive, `npm:NAME[@RANGE]` or an address would install. None of it runs. */
  async previewInstall(source: string, options?: InstallOptions): Promise<InstallPreview> {
    const { preview, discard } = await this.prepareInstall(source, options);
    discard();
    return preview;
  }

  /** Installs from such a source, and starts it. An update that fails its trial leaves the working version in place. */
  async install(source: string, options?: InstallOptions): Promise<InstallResult> {
    const { install, discard } = await this.prepareInstall(source, options);
    return install().finally(discard);
  }

  /** The plugins of which there is a newer version where they came from. */
  async outdated(options?: FetchOptions): Promise<OutdatedPlugin[]> {
    return (await import('./plugins/install/updates')).listOutdated(this.parts.installPlaces, options);
  }

  /** Installs the newest version that fits, from where the plugin came. Undefined if it is up to date. */
  async update(id: string, options?: FetchOptions): Promise<InstallResult | undefined> {
    const prepared = await this.prepareUpdate(id, options);
    return prepared?.install().finally(prepared.discard);
  }

  /** Brings back the version before the latest update, with its data as of that update. The newer data is kept aside. */
  async rollback(id: string): Promise<RollbackResult> {
    return (await this.installer()).rollback(id);
  }

  /** @internal The same, unless the backup is no longer the one of that time, which the user has been asked about. */
  async rollbackTo(id: string, time: string): Promise<RollbackResult> {
    return (await this.installer()).rollback(id, time);
  }

  /** @internal The first half of `install`. */
  async prepareInstall(source: string, options?: InstallOptions): Promise<PreparedInstall> {
    return (await this.installer()).prepare(source, options);
  }

  /** @internal The first half of `update`. */
  async prepareUpdate(id: string, options?: FetchOptions): Promise<PreparedInstall | undefined> {
    return (await this.installer()).prepareUpdate(id, options);
  }

  /** @internal Asks the registry for plugins. */
  async search(text: string, options: FetchOptions = {}): Promise<FoundPlugins> {
    const { searchPlugins } = await import('./plugins/fetch/search');
    return searchPlugins(text, { ...options, registry: options.registry ?? this.parts.options.registry });
  }

  /** @internal */
  async history(id: string): Promise<PluginHistory> {
    return (await import('./plugins/install/updates')).historyOf(id, this.parts.installPlaces);
  }

  /** @internal */
  async faultsOf(id: string): Promise<Faults> {
    return (await import('./run/faults')).findFaults(this.lifeCycle.running, id);
  }

  /** @internal Writes a small plugin to learn from, and starts it. */
  async createExample(): Promise<{ id: string }> {
    return (await this.manager()).createExample();
  }

  /** @internal Whether the file lies in a known plugin, also one that failed or was unpacked from an archive. */
  isPluginFile(file: string): boolean {
    return this.lifeCycle.latest?.roster.holdsFile(file) ?? false;
  }

  /** @internal Where the file of a reported position can be read, which for one in an archive is the cache. */
  fileBehind(file: string): string {
    return unpackedFile(file, this.parts.notices.archives);
  }

  private async startAfresh(): Promise<void> {
    await this.lifeCycle.reload();
    await this.watching;
  }

  /** From the first start that succeeds. A watcher would keep a program alive that has given up on its host. */
  private watchFolders(since: number): void {
    if (!this.parts.options.watch) return;
    this.watching ??= import('./run/change-watch').then(({ watchForChanges }) => watchForChanges(this.parts, this.lifeCycle, since));
  }

  private async manager(): Promise<PluginManager> {
    const { PluginManager } = await import('./run/plugin-manager');
    return new PluginManager(this.parts, this.lifeCycle);
  }

  private async installer(): Promise<HostInstaller> {
    const { HostInstaller } = await import('./run/host-installer');
    return new HostInstaller(this.parts, this.lifeCycle);
  }
}
