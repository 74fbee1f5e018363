// An install or a rollback that a loaded native module stands in the way of waits in its stage, for the next start.
import { basename, join } from 'node:path';
import { ContainerError, type Problem } from '../../../../container';
import { describeThrown } from '../../../../container/hosting';
import type { PluginOrigin } from '../../report';
import { tryLock } from '../../storage/lock';
import { readPlugin } from '../find/read-plugin';
import { readRecord, writeRecord } from './backups';
import { Installed, type InstallPlaces } from './install-places';
import { placeStaged } from './place-staged';
import { restoreBackup } from './restore-backup';
import { discardStage, PENDING, pendingStages } from './stages';
import type { StagedPlugin } from './staging';

const STALE_MS = 10 * 60_000;

export interface PendingPlugin {
  readonly id: string;
  readonly pluginVersion: string;
  readonly replaces: string | undefined;
  /** Its name in the stage. A rollback has none. */
  readonly staged?: { readonly name: string; readonly origin: PluginOrigin };
}

const pluginsIn = (stage: string): PendingPlugin[] => [readRecord(join(stage, PENDING))?.plugins ?? []].flat() as PendingPlugin[];

export const asPending = ({ copy, origin, replaces }: StagedPlugin): PendingPlugin =>
  ({ id: copy.id, pluginVersion: copy.manifest.version, replaces, staged: { name: basename(copy.path), origin } });

export function putOff(stage: string, plugins: readonly PendingPlugin[]): void {
  writeRecord(join(stage, PENDING), { plugins });
}

export function findPending(folder: string, id: string): PendingPlugin | undefined {
  return pendingStages(folder).flatMap(pluginsIn).find((each) => each.id === id);
}

/** What the user has asked for last counts. */
export function dropPending(folder: string, ids: readonly string[]): void {
  for (const stage of pendingStages(folder)) if (pluginsIn(stage).some(({ id }) => ids.includes(id))) discardStage(stage);
}

export const restartNeeded = (id: string, version: string): Problem => ({
  code: 'restart-needed',
  summary: `"${id}" has a native module, which a running process cannot replace, so version ${version} waits for the next start.`,
  fix: 'quit beanhost, and start it again.',
});

/** False if it has to wait longer. */
async function finish(stage: string, plugins: readonly PendingPlugin[], places: InstallPlaces): Promise<boolean> {
  const installed = await Installed.read(places);
  const current = plugins.map(({ id }) => installed.get(id)?.manifest.version);
  // Another start has got that far, and died.
  if (plugins.every(({ pluginVersion, replaces }, at) => current[at] === pluginVersion && pluginVersion !== replaces)) return true;
  if (plugins.some(({ replaces }, at) => current[at] !== replaces)) throw new Error('It has been replaced or removed since.');
  if (!plugins[0].staged) return !(await restoreBackup(plugins[0].id, places)).restart;
  const staged: StagedPlugin[] = [];
  for (const { staged: file, replaces } of plugins) {
    const copy = await readPlugin(join(stage, file!.name), { cacheFolder: places.home.cache, hostVersion: places.hostVersion });
    if (copy.problem) throw new ContainerError(copy.problem);
    staged.push({ copy, origin: file!.origin, replaces });
  }
  return (await placeStaged(staged, places)) !== undefined;
}

/** Call it before any plugin runs. Gives what the user should know. */
export async function finishPending(places: InstallPlaces): Promise<Problem[]> {
  const problems: Problem[] = [];
  for (const stage of pendingStages(places.folders[0])) {
    let release: (() => void) | undefined;
    const plugins = pluginsIn(stage);
    try {
      release = plugins.length > 0 ? tryLock(join(stage, '.lock'), STALE_MS) : undefined;
      if (!release || pluginsIn(stage).length === 0) continue;
      if (await finish(stage, plugins, places)) discardStage(stage);
      else problems.push(...plugins.map(({ id, pluginVersion }) => restartNeeded(id, pluginVersion)));
    } catch (thrown) {
      const mayPass = thrown instanceof ContainerError && ['plugin-in-use', 'locked', 'disk-full', 'read-only'].includes(thrown.code);
      if (release && !mayPass) discardStage(stage);
      const cause = thrown instanceof ContainerError ? thrown.problem.summary : describeThrown(thrown);
      const summary = `${plugins[0].id} ${plugins[0].pluginVersion}, which was waiting for this start, was not put in place. ${cause}`;
      problems.push({ code: 'install-interrupted', summary, fix: mayPass ? 'the next start tries again.' : 'install it again.' });
    } finally {
      release?.();
    }
  }
  return problems;
}
