import type { HostReport, Installed, Outdated, PluginReport, Result, Staged } from '../../main/workbench/protocol';
import { Store } from '../client/store';
import { transport } from '../state/host';
import { navigate } from '../state/route';
import { notify } from '../state/toasts';
import { useStore } from '../state/use-store';
import { count } from '../text/format';
import { carryOut } from './carry-out';
import { describeInstall } from './outcome';
import { isCovered, pluginsOf, withoutBrought } from './plan';
import { confirm, discard, download, inTurn, showFailures, type Failure, type Question } from './steps';

type Named = Pick<PluginReport, 'id' | 'displayName'>;

/** The answer to the latest check. There is none until the user asks. */
export const updateCheck = new Store<Result<readonly Outdated[]> | 'checking' | undefined>(undefined);

export async function checkForUpdates(): Promise<void> {
  navigate('plugins', { tab: 'updates' });
  if (updateCheck.value === 'checking') return;
  updateCheck.set('checking');
  updateCheck.set(await transport.request('outdated'));
}

/** What the latest check said of the plugins that are still at the version that it saw. */
export function useOutdated({ plugins }: HostReport): (Outdated & Named)[] {
  const check = useStore(updateCheck);
  if (typeof check !== 'object' || !check.ok) return [];
  return check.value.flatMap((outdated) => {
    const copy = plugins.find(({ id, version, spare }) => id === outdated.id && version === outdated.current && !spare);
    return copy ? [{ ...outdated, displayName: copy.displayName }] : [];
  });
}

/** For a plugin that keeps its version, though there is nothing more to fetch. */
function forget(id: string): void {
  const check = updateCheck.value;
  if (typeof check === 'object' && check.ok) updateCheck.set({ ok: true, value: check.value.filter((other) => other.id !== id) });
}

const asking = (staged: readonly Staged[]): Question => ({ verb: 'update', staged });

/** Downloads the updates, asks once, and installs one after the other. One that fails does not hold up the rest. */
class UpdateBatch {
  private readonly failures: Failure[] = [];
  private readonly done: [Staged, Installed][] = [];
  private cancelled = false;

  async run(plugins: readonly Named[]): Promise<void> {
    const all: Staged[] = [];
    for (const [index, plugin] of plugins.entries()) {
      const staged = await this.stage(plugin, plugins.length > 1 ? ` (${index + 1} of ${plugins.length})` : '');
      if (this.cancelled) return discard(all);
      if (staged) all.push(staged);
    }
    const batch = withoutBrought(all);
    discard(all.filter((staged) => !batch.includes(staged)));
    if (batch.length > 0 && (await confirm(asking(batch))) === 'no') discard(batch);
    else for (const staged of batch) await this.install(staged, batch);

    this.announce();
    if (this.failures.length > 0) await showFailures('update', this.failures, this.done.length > 0);
    else if (all.length === 0) notify({ tone: 'good', title: 'Nothing to update', detail: 'No newer version fits this beanhost.' });
  }

  private async stage({ id, displayName }: Named, place = ''): Promise<Staged | undefined> {
    const result = await download(`Downloading ${displayName}${place}`, transport.request('stageUpdate', id));
    if (!result) this.cancelled = true;
    else if (!result.ok) this.failures.push({ name: displayName, error: result.error });
    else if (!result.value) forget(id);
    return result?.ok ? result.value : undefined;
  }

  private async install(planned: Staged, batch: readonly Staged[]): Promise<void> {
    if (this.cancelled) return discard([planned]);
    const staged = await this.bringUpToDate(planned, batch);
    const result = staged && (await carryOut(staged, asking(batch)));
    if (!result) return;
    // What it would have brought along has not been updated either.
    const name = pluginsOf([staged]).map(({ displayName }) => displayName).join(' and ');
    if (!result.ok) return void this.failures.push({ name, error: result.error });
    this.done.push([staged, result.value]);
    if (result.value.restart) forget(staged.id);
  }

  /** Two updates may bring the same plugin along. Installed twice, it would lose the version to roll back to. */
  private async bringUpToDate(planned: Staged, batch: readonly Staged[]): Promise<Staged | undefined> {
    const changed = new Set(pluginsOf(this.done.map(([staged]) => staged)).map(({ id }) => id));
    if (!pluginsOf([planned]).some(({ id }) => changed.has(id))) return planned;
    discard([planned]);
    const staged = await this.stage(planned);
    if (!staged || isCovered(staged, batch) || (await confirm(asking([staged]))) !== 'no') return staged;
    return void discard([staged]);
  }

  private announce(): void {
    const news = this.done.map(([staged, installed]) => describeInstall(staged, installed));
    const good = this.done.filter((_, index) => news[index].tone === 'good').map(([staged]) => staged);
    if (good.length > 1) notify({ tone: 'good', title: `Updated ${count(pluginsOf(good).length, 'plugin')}` });
    for (const toast of news) if (toast.tone !== 'good' || good.length === 1) notify(toast);
  }
}

export const updatePlugins = (plugins: readonly Named[]): Promise<void> => inTurn(() => new UpdateBatch().run(plugins));
