import type { Problem } from '../../../../container';
import type { PluginCopy } from './plugin-copy';
import { compareText } from './plugin-id';
import { compareVersions, NO_VERSION } from '../plan/versions';

export interface PassedOverCopy {
  readonly copy: PluginCopy;
  readonly state: 'shadowed' | 'failed';
  readonly problem: Problem;
}

export interface Choice {
  /** One copy for each id, by id. It has a problem only if every copy has. */
  readonly chosen: PluginCopy[];
  readonly others: PassedOverCopy[];
}

/** Of equals, the one found first. */
function best(copies: readonly PluginCopy[]): PluginCopy | undefined {
  const higher = (a: PluginCopy, b: PluginCopy): PluginCopy =>
    compareVersions(b.manifest.version, a.manifest.version) > 0 ? b : a;
  return copies.length ? copies.reduce(higher) : undefined;
}

function winnerOf(copies: readonly PluginCopy[]): PluginCopy {
  const sound = copies.filter(({ problem }) => !problem);
  const rivals = sound.length ? sound : copies;
  const users = best(rivals.filter(({ bundled }) => !bundled));
  const bundled = best(rivals.filter((copy) => copy.bundled));
  if (!users || !bundled) return users ?? bundled ?? copies[0];
  // A user's copy that states no version, as a single file cannot, is not an old one.
  const outdated = users.manifest.version !== NO_VERSION && compareVersions(users.manifest.version, bundled.manifest.version) < 0;
  return outdated ? bundled : users;
}

function shadowedProblem(copy: PluginCopy, winner: PluginCopy): Problem {
  const newer = compareVersions(winner.manifest.version, copy.manifest.version) > 0;
  const reason = newer
    ? 'has a higher version'
    : copy.bundled
      ? 'replaces the bundled copy'
      : 'has the same version, and was found first';
  return {
    code: 'shadowed',
    summary: `${copy.path} (${copy.id} ${copy.manifest.version}) is not used: ${winner.path} (${winner.manifest.version}) ${reason}.`,
    fix: copy.bundled
      ? 'to go back to the bundled copy, remove the other.'
      : 'remove this copy, or give it a higher version to use it.',
  };
}

/** Picks the copy of each plugin that runs: the highest version among those that can. */
export function chooseCopies(copies: readonly PluginCopy[]): Choice {
  const byId = new Map<string, PluginCopy[]>();
  for (const copy of copies) {
    const key = copy.id.toLowerCase();
    if (!byId.get(key)?.push(copy)) byId.set(key, [copy]);
  }
  const choice: Choice = { chosen: [], others: [] };
  for (const group of byId.values()) {
    const winner = group.length === 1 ? group[0] : winnerOf(group);
    choice.chosen.push(winner);
    for (const copy of group) {
      if (copy === winner) continue;
      // An old copy that no longer fits is of no interest, but a fault in one that might have won must be seen.
      const { version } = copy.manifest;
      const lost = version !== NO_VERSION && compareVersions(version, winner.manifest.version) < 0;
      if (copy.problem && !lost) choice.others.push({ copy, state: 'failed', problem: copy.problem });
      else choice.others.push({ copy, state: 'shadowed', problem: shadowedProblem(copy, winner) });
    }
  }
  choice.chosen.sort((a, b) => compareText(a.id, b.id));
  return choice;
}
