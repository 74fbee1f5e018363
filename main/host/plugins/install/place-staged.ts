import { join } from 'node:path';
import { copyData } from '../../storage/data-copy';
import { folderNameOf } from '../find/plugin-id';
import { Backups, ORIGIN, writeRecord } from './backups';
import type { Installed, InstallPlaces } from './install-places';
import { isThere, type Replacement } from './journal';
import { previewOf } from './preview';
import { placeFor, type StagedPlugin } from './staging';
import { replaceCode, replacementOf, transact, type OwnHost, type Transaction } from './transaction';

/** What is to be done for one plugin, worked out under the lock. */
interface Placing extends Pick<Transaction, 'moved' | 'prepare'> {
  readonly id: string;
  readonly path: string;
  readonly backup: string | undefined;
}

function planFor({ copy, origin }: StagedPlugin, installed: Installed, { home, folders: [folder] }: InstallPlaces): Placing {
  const { id, version, replaces } = previewOf(copy, installed);
  const displaced = installed.displacedBy(id);
  const path = placeFor(copy, folder, displaced);
  const backups = new Backups(home, id);
  const backup = replaces === undefined ? undefined : backups.nextPath(replaces, 'update');
  const prepare = async (work: string): Promise<Replacement[]> => {
    const data = join(home.data, folderNameOf(id));
    const links = backup && isThere(data) ? await copyData(data, join(backup, 'data'), { keepLinks: true }) : undefined;
    if (backup) Backups.create(backup, replaces!, 'update', links);
    const draft = join(work, `new-${folderNameOf(id)}.json`);
    writeRecord(draft, { pluginVersion: version, origin });
    const aside = backup ?? join(work, `old-${folderNameOf(id)}`);
    return [
      ...replaceCode(folder, displaced, new Map([[path, copy.path]]), join(aside, 'code')),
      replacementOf(backups.originFile, draft, join(aside, ORIGIN)),
    ];
  };
  return { id, path, backup, moved: [copy, ...displaced], prepare };
}

/**
 * Puts the staged plugins in place, all or none, and keeps what they replace with a copy of its data. Gives their paths, or nothing if it
 * has to wait for a restart.
 */
export async function placeStaged(staged: readonly StagedPlugin[], places: InstallPlaces, own?: OwnHost): Promise<string[] | undefined> {
  let destinations: string[] = [];
  const isDone = await transact(places, own, async (installed) => {
    const plans = staged.map((each) => planFor(each, installed, places));
    const ids = plans.map(({ id }) => id);
    destinations = plans.map(({ path }) => path);
    return {
      what: `The install of ${ids.join(', ')}`,
      ids,
      running: plans.filter(({ backup }) => backup).map(({ id }) => id),
      moved: plans.flatMap(({ moved }) => moved),
      destinations,
      made: plans.flatMap(({ backup }) => backup ?? []),
      spent: [],
      async prepare(work) {
        const replacements: Replacement[] = [];
        for (const { prepare } of plans) replacements.push(...await prepare(work));
        return replacements;
      },
    };
  });
  return isDone ? destinations : undefined;
}
