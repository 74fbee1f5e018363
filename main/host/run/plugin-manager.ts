import { ContainerError, didYouMean } from '../../../container';
import type { HostParts } from '../host-parts';
import { createExamplePlugin } from '../plugins/install/example';
import { removePlugin } from '../plugins/install/remove';
import type { LifeCycle } from './life-cycle';
import { noteOwnChanges } from './own-changes';
import type { RosterEntry } from './roster';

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
    await removePlugin(path, this.parts.installPlaces);
    await this.lifeCycle.change({ paths: [path] });
  }

  async createExample(): Promise<{ id: string }> {
    const taken = [...(await this.entries()).map(({ copy }) => copy.id), ...this.parts.stateFile.read().disabled];
    const { id, path } = createExamplePlugin(this.parts.pluginFolders[0], taken);
    await this.lifeCycle.change({ paths: [path] });
    noteOwnChanges(this.parts, this.lifeCycle.latest, [id]);
    return { id };
  }

  private async entries(): Promise<readonly RosterEntry[]> {
    return (await this.lifeCycle.settled())?.roster.entries ?? [];
  }

  private async requireKnown(id: string): Promise<void> {
    const ids = (await this.entries()).map(({ copy }) => copy.id);
    if (ids.includes(id)) return;
    throw unknownPlugin(`There is no plugin "${id}".${didYouMean(id, ids)}`);
  }
}
