import type { Problem } from '../../../../container';
import type { DataLink } from '../../storage/data-copy';
import { chooseCopies } from '../find/shadowing';
import { satisfies } from '../plan/versions';
import type { Backup } from './backups';
import type { Installed, InstallPlaces } from './install-places';
import { brokenDependents } from './preview';
import { codeIn } from './restore-backup';

function linkCaution({ path, kept }: DataLink): Problem {
  const summary = kept
    ? `${path} is a link to a folder, whose content has no backup and does not go back.`
    : `${path} is a link. It is put aside with the newer data, and a copy of what it led to at the update takes its place.`;
  const fix = kept ? 'restore that folder yourself, if the plugin keeps data there.' : 'link it again afterwards.';
  return { code: 'linked-data', summary, fix };
}

/** What a person should know before that backup comes back. */
export async function cautionsOfRollback(id: string, backup: Backup, installed: Installed, places: InstallPlaces): Promise<Problem[]> {
  const { pluginVersion: version, links = [] } = backup;
  const dependents = [...brokenDependents([{ id, version }], installed)]
    .map(([other, caution]) => ({ ...caution, fix: `roll "${other}" back too.` }));
  const [kept] = chooseCopies(await codeIn(backup, places)).chosen;
  const needs = Object.entries(kept?.manifest.dependencies ?? {}).flatMap(([other, range]): Problem[] => {
    const found = installed.get(other)?.manifest.version;
    if (found !== undefined && satisfies(found, range)) return [];
    const summary = `${id} ${version} needs "${other}" ${range}, and will not start ${found ? `with ${found}` : 'without it'}.`;
    return [{ code: 'dependency-version', summary, fix: found ? `roll "${other}" back too.` : `install "${other}".` }];
  });
  return [...dependents, ...needs, ...links.slice(0, 10).map(linkCaution)];
}
