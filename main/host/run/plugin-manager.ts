import { realpathSync, statSync } from 'node:fs';
import { ContainerError, didYouMean } from '../../../container';
import { fingerprintOf } from '../plugins/find/fingerprint';
import type { HostParts } from '../host-parts';
import { createExamplePlugin } from '../plugins/install/example';
import { installPlugin, previewInstall, type InstalledPlugin, type InstallOptions } from '../plugins/install/install';
import { removePlugin } from '../plugins/install/remove';
import { findFaults, newFault, type Faults } from './faults';
import type { LifeCycle } from './life-cycle';
import type { InstallPreview } from '../report';
import type { RosterEntry } from './roster';
import { VERSION } from '../base/version';

const unknownPlugin = (summary: string): ContainerError =>
  new ContainerError({ code: 'unknown-plugin', summary, fix: 'see "beanhost list" for their ids and paths.' });

/** By host: the latest install, since only one can be on trial. */
const installs = new WeakMap<HostParts, Promise<unknown>>();

/** What a person does to plugins. Each call ends with the change that shows it. */
export class PluginManager {
  constructor(private readonly parts: HostParts, private readonly lifeCycle: LifeCycle) {}

  async setEnabled(id: string, enabled: boolean): Promise<void> {
    await this.requireKnown(id);
    this.parts.stateFile.setEnabled(id, enabled);
    if (enabled) this.parts.crashes.forget(id);
    const isActive = (await this.lifeCycle.settled())?.roster.get(id)?.state === 'active';
    await this.lifeCycle.change({ ids: enabled && !isActive ? [id] : [] });
  }

  async retry(id: string): Promise<void> {
    await this.requireKnown(id);
    this.parts.crashes.forget(id);
    await this.lifeCycle.change({ ids: [id] });
  }

  async remove(path: string): Promise<void> {
    const copy = (await this.entries()).find((entry) => entry.copy.path === path)?.copy;
    if (!copy) throw unknownPlugin(`There is no plugin at ${path}.`);
    if (copy.bundled) {
      const summary = `Plugin "${copy.id}" comes with the app, and cannot be removed.`;
      throw new ContainerError({ code: 'bundled-plugin', summary, fix: 'disable it instead.' });
    }
    await removePlugin(path, this.installOptions());
    await this.lifeCycle.change({ paths: [path] });
  }

  previewInstall(path: string): Promise<InstallPreview> {
    return previewInstall(path, this.installOptions());
  }

  /**
   * An update is first tried on a copy of the plugin's data, and taken back if it has a fault that the version before it lacks. The real
   * data meets the new code only once that is there to stay, so neither a refusal nor a kill has anything to put back.
   */
  install(source: string): Promise<InstallPreview> {
    const installing = (installs.get(this.parts) ?? Promise.resolve()).then(() => this.installNow(source));
    installs.set(this.parts, installing.catch(() => {}));
    return installing;
  }

  private async installNow(source: string): Promise<InstallPreview> {
    const { id } = await this.previewInstall(source);
    const state = (await this.lifeCycle.settled())?.roster.get(id)?.state;
    const isWorthKeeping = !this.parts.options.safeMode && (state === 'active' || state === 'disabled');
    const installed = await (isWorthKeeping ? this.lifeCycle.withoutCalls(() => this.update(source, id)) : this.add(source));
    const { displayName, version, description, replaces } = installed;
    return { id, displayName, version, description, replaces };
  }

  private async add(source: string): Promise<InstalledPlugin> {
    let placed: InstalledPlugin | undefined;
    const verify = (installed: InstalledPlugin): Promise<void> => {
      const { id, path } = (placed = installed);
      this.noteOwnChange(path);
      return this.lifeCycle.change({ ids: [id], paths: [path] });
    };
    try {
      return await installPlugin(source, { ...this.installOptions(), verify });
    } catch (thrown) {
      // The application could not start with it.
      if (placed) await this.lifeCycle.change({ ids: [placed.id], whileStopped: () => {} });
      throw thrown;
    }
  }

  private async update(source: string, id: string): Promise<InstalledPlugin> {
    const { parts, lifeCycle } = this;
    let hasTried = false;
    const tryOut = async (paths: string[]): Promise<Faults> => {
      hasTried = true;
      await lifeCycle.change({ ids: [id], paths, onTrial: id, whileStopped: () => parts.beginTrial(id) });
      return findFaults(lifeCycle.running, id);
    };
    try {
      const before = lifeCycle.running.roster.takesPart(id) ? findFaults(lifeCycle.running, id) : await tryOut([]);
      const verify = async ({ path }: InstalledPlugin): Promise<void> => {
        this.noteOwnChange(path);
        const fault = newFault(before, await tryOut([path]));
        const summary = `The update of "${id}" does not start, so the version before it stays. ${fault?.summary}`;
        if (fault) throw new ContainerError({ ...fault, summary });
      };
      return await installPlugin(source, { ...this.installOptions(), verify });
    } finally {
      if (hasTried) await lifeCycle.change({ ids: [id], whileStopped: () => parts.endTrial() });
    }
  }

  async createExample(): Promise<{ id: string }> {
    const taken = [...(await this.entries()).map(({ copy }) => copy.id), ...this.parts.stateFile.read().disabled];
    const { id, path } = createExamplePlugin(this.parts.pluginFolders[0], taken);
    this.noteOwnChange(path);
    await this.lifeCycle.change({ paths: [path] });
    return { id };
  }

  private noteOwnChange(path: string): void {
    const form = statSync(path).isDirectory() ? 'folder' : 'file';
    this.parts.ownChanges.set(path, fingerprintOf({ form, path, root: realpathSync.native(path) }));
  }

  private async entries(): Promise<readonly RosterEntry[]> {
    return (await this.lifeCycle.settled())?.roster.entries ?? [];
  }

  private async requireKnown(id: string): Promise<void> {
    const ids = (await this.entries()).map(({ copy }) => copy.id);
    if (ids.includes(id)) return;
    throw unknownPlugin(`There is no plugin "${id}".${didYouMean(id, ids)}`);
  }

  private installOptions(): InstallOptions {
    const { pluginFolders: [folder], bundledFolder, home, options: { trash } } = this.parts;
    return { folder, bundledFolder, home, trash, hostVersion: VERSION };
  }
}
