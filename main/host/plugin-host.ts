import type { AnnotationConfigApplicationContext } from '../../container';
import { checkSettingValue, findSetting } from './contributions/live-settings';
import type { PluginHostOptions } from './host-options';
import { HostParts } from './host-parts';
import { unpackedFile } from './plugins/find/archives/places';
import type { Faults } from './run/faults';
import { LifeCycle } from './run/life-cycle';
import type { PluginManager } from './run/plugin-manager';
import type { HostEvent, HostReport, InstallPreview, SettingValue, TimelineSpan } from './report';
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

  /** Says what a folder, file or archive would install. None of it runs. */
  async previewInstall(path: string): Promise<InstallPreview> {
    return (await this.manager()).previewInstall(path);
  }

  /** Installs a folder, file or archive, and starts it. An update that fails its trial leaves the working version in place. */
  async install(path: string): Promise<InstallPreview> {
    return (await this.manager()).install(path);
  }

  /** @internal Before `start`: has that plugin run on a copy of its data, even if it is turned off. */
  putOnTrial(id: string): Promise<void> {
    return this.parts.beginTrial(id);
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
}
