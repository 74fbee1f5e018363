import { join, relative } from 'node:path';
import { ContainerError } from '../../../../container';
import type { RollbackResult } from '../../report';
import { discoverPlugins } from '../find/discover';
import type { PluginCopy } from '../find/plugin-copy';
import { folderNameOf } from '../find/plugin-id';
import { chooseCopies } from '../find/shadowing';
import { NO_VERSION } from '../plan/versions';
import { Backups, ORIGIN, type Backup } from './backups';
import type { Installed, InstallPlaces } from './install-places';
import { isThere } from './journal';
import { placeFor } from './staging';
import { replaceCode, replacementOf, transact, type OwnHost } from './transaction';

/** `time` is that of the backup which the user has been asked about. */
export function latestBackup({ home }: InstallPlaces, id: string, time?: string): Backup {
  const backups = new Backups(home, id);
  const [backup] = backups.list('update');
  const refuse = (summary: string, fix = 'install the version that you want.'): never => {
    throw new ContainerError({ code: 'no-previous-version', summary, fix });
  };
  if (!backup) {
    const [damaged] = backups.unreadable();
    if (damaged) refuse(`${damaged} cannot be read, so that backup of "${id}" is not used.`, 'copy its code and data into place by hand.');
    refuse(`No earlier version of "${id}" is kept: one is kept each time that an install or an update replaces it.`);
  }
  if (time !== undefined && backup.time !== time) refuse(`"${id}" has changed since you were asked, so nothing was done.`, 'try again.');
  if (backup.links && !isThere(join(backup.path, 'data'))) refuse(`The data of "${id}" is missing from ${backup.path}.`);
  return backup;
}

export async function codeIn({ path }: Backup, { home, hostVersion }: InstallPlaces): Promise<PluginCopy[]> {
  return (await discoverPlugins({ folders: [join(path, 'code')], cacheFolder: home.cache, hostVersion })).copies;
}

/** The copy that runs afterwards. Where the update had replaced a bundled plugin, the backup holds no code. */
function successor(id: string, backup: Backup, kept: readonly PluginCopy[], installed: Installed): PluginCopy {
  const displaced = installed.displacedBy(id);
  const [winner] = chooseCopies([...kept, ...installed.copiesOf(id).filter((copy) => !displaced.includes(copy))]).chosen;
  if (!winner) {
    const summary = `The code of "${id}" ${backup.pluginVersion} is no longer there, so nothing was changed.`;
    const fix = `its data as of the update is in ${join(backup.path, 'data')}.`;
    throw new ContainerError({ code: 'no-previous-version', summary, fix });
  }
  if (kept.length === 0 || kept.includes(winner) || winner.manifest.version === backup.pluginVersion) return winner;
  const summary = `${id} ${backup.pluginVersion} would not be used, since ${winner.path} has version ${winner.manifest.version}.`;
  throw new ContainerError({ code: 'shadowed', summary, fix: 'remove that copy first, or stay with the version that you have.' });
}

/** Brings back the code and the data from before the latest update, and puts the newer aside. With `restart` it has changed nothing. */
export async function restoreBackup(id: string, places: InstallPlaces, own?: OwnHost, time?: string): Promise<RollbackResult> {
  const { home, folders: [folder] } = places;
  let result!: RollbackResult;
  const isDone = await transact(places, own, async (installed) => {
    const backup = latestBackup(places, id, time);
    const inBackup = (name: string): string | undefined => (isThere(join(backup.path, name)) ? join(backup.path, name) : undefined);
    const code = join(backup.path, 'code');
    const kept = await codeIn(backup, places);
    const displaced = installed.displacedBy(id);
    const arrivals = new Map(kept.map((copy) => {
      const path = join(folder, relative(code, copy.path));
      return [!isThere(path) || displaced.some((other) => other.path === path) ? path : placeFor(copy, folder, displaced), copy.path];
    }));
    const replaces = installed.get(id)?.manifest.version;
    const backups = new Backups(home, id);
    const aside = backups.nextPath(replaces ?? 'removed', 'rollback');
    result = { id, version: successor(id, backup, kept, installed).manifest.version, replaces, newerData: undefined };
    return {
      what: `The rollback of ${id}`,
      ids: [id],
      running: [id],
      moved: displaced,
      destinations: [...arrivals.keys()],
      made: [aside],
      spent: [backup.path],
      async prepare() {
        Backups.create(aside, replaces ?? NO_VERSION, 'rollback');
        const data = replacementOf(join(home.data, folderNameOf(id)), inBackup('data'), join(aside, 'data'));
        result = { ...result, newerData: data.outgoing };
        const origin = replacementOf(backups.originFile, inBackup(ORIGIN), join(aside, ORIGIN));
        return [...replaceCode(folder, displaced, arrivals, join(aside, 'code')), data, origin];
      },
    };
  });
  return isDone ? result : { ...result, restart: true };
}
