import type { AnnotationConfigApplicationContext } from '../../container';
import { checkSettingValue, findSetting } from './contributions/live-settings';
import type { PluginHostOptions } from './host-options';
import { HostServices } from './host-services';
import { LifeCycle } from './run/life-cycle';
import type { PluginManager } from './run/plugin-manager';
import type { HostEvent, HostReport, InstallPreview, SettingValue, TimelineSpan } from './report';
import { callBean, callExposed, requireActivePlugin, runCommand } from './run/bean-calls';
import { buildReport } from './reporting/build-report';

/** Finds plugins, runs them in one application context, and reports on them. */
export class PluginHost {
  private readonly services: HostServices;
  private readonly life: LifeCycle;
  private starting: Promise<void> | undefined;
  private watching: Promise<{ close(): Promise<void> }> | undefined;

  constructor(options: PluginHostOptions = {}) {
    this.services = new HostServices(options);
    this.life = new LifeCycle(this.services);
  }

  /** The folder of plugins, settings, data, cache and logs. */
  get home(): string {
    return this.services.home.path;
  }

  /** Where a plugin may be dropped. */
  get pluginFolders(): readonly string[] {
    return this.services.pluginFolders;
  }

  /** The running context. A reload replaces it, so ask for it, and for its beans, anew each time. */
  get context(): AnnotationConfigApplicationContext {
    return this.life.runtime.context;
  }

  /** @internal Cheaper than a report. */
  get isRunning(): boolean {
    return this.life.launch?.status === 'running' && !this.life.isClosing;
  }

  /** Resolves when every plugin is active or has failed. It rejects only for a fault of the application's own beans. */
  start(): Promise<void> {
    return (this.starting ??= this.startAndWatch());
  }

  /** Closes the context and starts a fresh one, with the plugins as they are now. */
  reload(): Promise<void> {
    return this.starting ? this.life.reload() : this.start();
  }

  /** Stops every plugin, for good. A start that is under way is cut short. */
  async close(): Promise<void> {
    await Promise.all([this.life.close(), this.watching?.then((watch) => watch.close())]);
    this.services.close();
  }

  /** All that the host knows, as plain data. Safe at any time. */
  report(): HostReport {
    return buildReport(this.services, this.life.launch);
  }

  /** Where the time of the latest start went. */
  timeline(): readonly TimelineSpan[] {
    return [...(this.life.launch?.timeline.spans ?? [])];
  }

  /** The latest 5,000 events, oldest first. */
  events(): readonly HostEvent[] {
    return this.services.events.latest();
  }

  /** Tells the listener of every later event, in order. Returns a function that ends this. */
  onEvent(listener: (event: HostEvent) => void): () => void {
    return this.services.events.subscribe(listener);
  }

  /** The hook is awaited before each reload and before `close`, while beans can still be called. Returns a function that removes it. */
  onBeforeClose(hook: () => Promise<void>): () => void {
    this.life.beforeClose.add(hook);
    return () => void this.life.beforeClose.delete(hook);
  }

  /** Runs a `@Command` by the id that the report gives it. */
  runCommand(id: string): Promise<unknown> {
    return this.life.request((runtime) => runCommand(runtime, id));
  }

  /** Calls an `@Expose` method of one of that plugin's own beans, and nothing else. */
  callExposed(plugin: string, bean: string, method: string, args: readonly unknown[]): Promise<unknown> {
    return this.life.request((runtime) => callExposed(runtime, plugin, bean, method, args));
  }

  /** @internal Calls any method of any bean. */
  call(bean: string, method: string, args: readonly unknown[]): Promise<unknown> {
    return this.life.request((runtime, { roster }) => {
      requireActivePlugin(roster, bean);
      return callBean(runtime, bean, method, args);
    });
  }

  /** Validates and stores a value of the `@Settings` bean `id`, and gives it to the bean. */
  setSetting(id: string, key: string, value: SettingValue): Promise<void> {
    return this.life.request((runtime) => {
      const setting = findSetting(runtime.contributions.forms, id, key);
      checkSettingValue(setting, value);
      this.services.settingsFile.set(setting.key, value);
      runtime.applyStoredSettings();
    });
  }

  /** Removes a stored value, so that the default counts again. */
  resetSetting(id: string, key: string): Promise<void> {
    return this.life.request((runtime) => {
      this.services.settingsFile.delete(findSetting(runtime.contributions.forms, id, key).key);
      runtime.applyStoredSettings();
    });
  }

  /** Turns a plugin on or off, and reloads. */
  async setEnabled(id: string, enabled: boolean): Promise<void> {
    return (await this.manager()).setEnabled(id, enabled);
  }

  /** Reloads, and starts that plugin even if it has killed the process before. */
  async retry(id: string): Promise<void> {
    return (await this.manager()).retry(id);
  }

  /** Moves the copy at that `PluginReport.path` to the trash, and reloads. Its data stays. */
  async remove(path: string): Promise<void> {
    return (await this.manager()).remove(path);
  }

  /** Says what a folder, file or archive would install. None of it runs. */
  async previewInstall(path: string): Promise<InstallPreview> {
    return (await this.manager()).previewInstall(path);
  }

  /** Installs a folder, file or archive, and reloads. An update that does not start leaves the working version in place. */
  async install(path: string): Promise<InstallPreview> {
    return (await this.manager()).install(path);
  }

  /** @internal Writes a small plugin to learn from, and reloads. */
  async createExample(): Promise<{ id: string }> {
    return (await this.manager()).createExample();
  }

  /** @internal Whether the file lies in a known plugin, also one that failed or was unpacked from an archive. */
  isPluginFile(file: string): boolean {
    return this.life.launch?.roster.holdsFile(file) ?? false;
  }

  private async startAndWatch(): Promise<void> {
    // Rounded up, since file times have fractions.
    const since = Date.now() + 1;
    await this.life.reload();
    if (!this.services.options.watch || this.life.isClosing) return;
    this.watching = import('./run/change-watch').then(({ watchForChanges }) => watchForChanges(this.services, this.life, since));
    await this.watching;
  }

  private async manager(): Promise<PluginManager> {
    const { PluginManager } = await import('./run/plugin-manager');
    return new PluginManager(this.services, this.life);
  }
}
