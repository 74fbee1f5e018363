// The second half of an install: stage, try, and put in place. And its reverse.
import type { InstallResult, RollbackResult } from '../../report';
import { createFolder } from '../../storage/disk';
import { Installed, type InstallPlaces } from './install-places';
import { asPending, dropPending, putOff } from './pending';
import { placeStaged } from './place-staged';
import { requirePluginsFolder, type InstallPlan } from './plan';
import { latestBackup, restoreBackup } from './restore-backup';
import { discardStage, newStage } from './stages';
import { placeFor, stageCopy, type StagedPlugin } from './staging';
import type { OwnHost } from './transaction';

export interface Installation {
  readonly result: InstallResult;
  /** Where each plugin of the plan lies now. None while they wait for a restart. */
  readonly paths: readonly string[];
}

export interface InstallHooks {
  readonly own?: OwnHost;
  /** Runs the new copies while the old ones are still in place. It throws to refuse them. */
  readonly tryOut?: ((staged: readonly StagedPlugin[]) => Promise<void>) | undefined;
  /** Stops what `tryOut` has left running, before its files go. */
  readonly endTrial?: () => Promise<void>;
}

/** Installs the plan's plugins, all or none, in place of the folder's other copies of them. */
export async function carryOut(plan: InstallPlan, places: InstallPlaces, hooks: InstallHooks = {}): Promise<Installation> {
  const { own, tryOut, endTrial } = hooks;
  const [folder] = places.folders;
  requirePluginsFolder(places);
  createFolder(folder);
  const installed = await Installed.read(places);
  for (const { copy } of plan.plugins) placeFor(copy, folder, installed.displacedBy(copy.id));
  const stage = newStage(folder);
  let isPutOff = false;
  try {
    const staged: StagedPlugin[] = [];
    for (const { copy, origin } of plan.plugins) {
      staged.push({ copy: await stageCopy(copy, stage, places), origin, replaces: installed.get(copy.id)?.manifest.version });
    }
    await tryOut?.(staged);
    const paths = await placeStaged(staged, places, own);
    dropPending(folder, staged.map(({ copy }) => copy.id));
    const result = { ...plan.preview, replaces: staged[0].replaces };
    if (paths) return { result, paths };
    putOff(stage, staged.map(asPending));
    isPutOff = true;
    return { result: { ...result, restart: true }, paths: [] };
  } finally {
    await Promise.resolve(endTrial?.()).finally(() => isPutOff || discardStage(stage));
  }
}

export async function rollBack(id: string, places: InstallPlaces, own?: OwnHost, time?: string): Promise<RollbackResult> {
  const [folder] = places.folders;
  requirePluginsFolder(places);
  latestBackup(places, id);
  const result = await restoreBackup(id, places, own, time);
  dropPending(folder, [id]);
  if (result.restart) putOff(newStage(folder), [{ id, pluginVersion: result.version, replaces: result.replaces }]);
  return result;
}
