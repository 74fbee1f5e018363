import { realpathSync, statSync } from 'node:fs';
import { ContainerError, didYouMean } from '../../../container';
import { DataBackup } from '../storage/data-backup';
import { fingerprintOf } from '../plugins/find/fingerprint';
import type { HostParts } from '../host-parts';
import { createExamplePlugin } from '../plugins/install/example';
import { installPlugin, previewInstall, type InstalledPlugin, type InstallOptions } from '../plugins/install/install';
import { removePlugin } from '../plugins/install/remove';
import type { LifeCycle } from './life-cycle';
import { hasFailed } from '../base/plugin-state';
import type { InstallPreview } from '../report';
import type { RosterEntry } from './roster';
import { VERSION } from '../base/version';

const unknownPlugin = (summary: string): ContainerError =>
  new ContainerError({ code: 'unknown-plugin', summary, fix: 'see "beanhost list" for their ids and paths.' });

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

  /** An update that does not start is undone, with what it did to the data, if the version before it did start. */
  async install(source: string): Promise<InstallPreview> {
    const working = new Set((await this.entries()).filter(({ state }) => state === 'active').map(({ copy }) => copy.id));
    let tried: string | undefined;
    let backup: DataBackup | undefined;
    const verify = async ({ id, path }: InstalledPlugin): Promise<void> => {
      tried = id;
      backup = working.has(id) ? new DataBackup(this.parts.dataFolderOf(id)) : undefined;
      this.noteOwnChange(path);
      await this.lifeCycle.change({ ids: [id], paths: [path], whileStopped: () => backup?.take() });
      const entry = (await this.entries()).find(({ copy }) => copy.path === path);
      if (!backup || !entry?.problem || !hasFailed(entry)) return;
      const summary = `The update of "${id}" does not start, so the version before it stays. ${entry.problem.summary}`;
      throw new ContainerError({ ...entry.problem, summary });
    };
    try {
      const { id, displayName, version, description, replaces } = await installPlugin(source, { ...this.installOptions(), verify });
      backup?.discard();
      return { id, displayName, version, description, replaces };
    } catch (thrown) {
      if (tried !== undefined) await this.lifeCycle.change({ ids: [tried], whileStopped: () => backup?.restore() });
      throw thrown;
    }
  }

  async createExample(): Promise<{ id: string }> {
    const { id, path } = createExamplePlugin(this.parts.pluginFolders[0]);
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
