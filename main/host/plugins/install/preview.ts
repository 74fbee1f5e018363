// What an install would do, going by manifests alone.
import { ContainerError, type Problem } from '../../../../container';
import type { InstallPreview } from '../../report';
import type { PluginCopy } from '../find/plugin-copy';
import { sameId } from '../find/plugin-id';
import { chooseCopies } from '../find/shadowing';
import { compareVersions, NO_VERSION, satisfies } from '../plan/versions';
import type { Installed } from './install-places';

/** A plugin at the version that it is about to have. */
export interface Coming {
  readonly id: string;
  readonly version: string;
}

/** Throws if the copy cannot be installed. */
export function previewOf(copy: PluginCopy, installed: Installed): InstallPreview {
  const { displayName, version, description } = copy.manifest;
  const copies = installed.copiesOf(copy.id);
  if (copies.length > 0 && !copies.some(({ id }) => id === copy.id)) {
    const [{ id }] = copies;
    const summary = `"${copy.id}" differs only in case from the installed plugin "${id}", and would not find its data or settings.`;
    throw new ContainerError({ code: 'name-taken', summary, fix: `name it "${id}", or remove that plugin first.` });
  }
  const [winner] = chooseCopies([copy, ...copies.filter(({ bundled }) => bundled)]).chosen;
  if (winner !== copy) {
    const summary = `${copy.id} ${version} would never be used, since version ${winner.manifest.version} is bundled.`;
    throw new ContainerError({ code: 'shadowed', summary, fix: 'install a version that is at least as high as the bundled one.' });
  }
  return { id: copy.id, displayName, version, description, replaces: installed.get(copy.id)?.manifest.version };
}

export function cautionsOfReplacing({ id, version }: Coming, installed: Installed): Problem[] {
  const old = installed.get(id);
  if (!old) return [];
  const cautions: Problem[] = [];
  if (version !== NO_VERSION && compareVersions(version, old.manifest.version) < 0) {
    const summary = `This is a downgrade of "${id}", from ${old.manifest.version} to ${version}, which may not understand its stored data.`;
    cautions.push({ code: 'downgrade', summary, fix: 'to undo an update, roll it back: that brings the older data back too.' });
  }
  if (old.bundled) {
    const summary = `This replaces the bundled plugin "${id}" ${old.manifest.version}, and gets its data.`;
    cautions.push({ code: 'replaces-bundled', summary, fix: 'to go back to the bundled one later, roll it back.' });
  }
  return cautions;
}

/** By id, the other plugins whose ranges take a version that is there now, and not the one that comes. */
export function brokenDependents(coming: readonly Coming[], installed: Installed): Map<string, Problem> {
  const broken = new Map<string, Problem>();
  for (const { id, version } of coming) {
    const old = installed.get(id)?.manifest.version;
    for (const other of installed.chosen) {
      if (old === undefined || coming.some((each) => sameId(each.id, other.id))) continue;
      const { dependencies, optionalDependencies } = other.manifest;
      const isNeeded = Object.hasOwn(dependencies, id);
      const range = isNeeded ? dependencies[id] : Object.hasOwn(optionalDependencies, id) ? optionalDependencies[id] : '*';
      if (!satisfies(old, range) || satisfies(version, range) || broken.has(other.id)) continue;
      const summary = `Plugin "${other.id}" takes "${id}" ${range}, and will ${isNeeded ? 'not start with' : 'run without'} ${version}.`;
      broken.set(other.id, { code: 'breaks-dependent', summary, fix: `update "${other.id}" too, or keep "${id}" ${old}.` });
    }
  }
  return broken;
}
