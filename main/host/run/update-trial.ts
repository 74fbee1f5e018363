// An update is tried from its stage, on a copy of the data, while the version before it is still in place. So neither a refusal nor a kill
// has anything to put back, and no other process sees any of it.
import { join, sep } from 'node:path';
import { ContainerError, type Problem, type SourcePosition } from '../../../container';
import { isWithin } from '../../../container/hosting';
import { hasFailed } from '../base/plugin-state';
import { mapPlaces } from '../plugins/find/archives/places';
import type { PluginCopy } from '../plugins/find/plugin-copy';
import { folderNameOf } from '../plugins/find/plugin-id';
import type { InstallPlan } from '../plugins/install/plan';
import type { StagedPlugin } from '../plugins/install/staging';
import type { PluginReport } from '../report';
import { copyData } from '../storage/data-copy';
import { discard } from '../storage/disk';
import type { Home } from '../storage/home';
import { newWorkFolder } from '../storage/work-folder';
import { newFault, type Faults } from './faults';

export interface Trial {
  /** The plugins that are tried. They run even if they are turned off. */
  readonly ids: readonly string[];
  /** Those that run on copies of their data: these, and the ones that need them. */
  readonly copied: readonly string[];
  /** Copies that stand in for the installed ones. */
  readonly paths: readonly string[];
  /** Holds `data/`, and the record of who crashed, which is of no concern to a real start. */
  readonly folder: string;
}

export interface TrialOutcome {
  /** In the order of the trial's ids. */
  readonly faults: readonly Faults[];
  readonly plugins: readonly Pick<PluginReport, 'id' | 'state' | 'problem' | 'spare'>[];
}

export type RunTrial<T extends TrialOutcome = TrialOutcome> = (ids: readonly string[], paths: readonly string[]) => Promise<T>;

/** The caller deletes its folder. */
export async function prepareTrial(home: Home, trial: Omit<Trial, 'folder'>): Promise<Trial> {
  const folder = newWorkFolder(join(home.cache, 'trials'));
  try {
    for (const name of trial.copied.map(folderNameOf)) await copyData(join(home.data, name), join(folder, 'data', name));
    return { ...trial, folder };
  } catch (thrown) {
    discard(folder);
    throw thrown;
  }
}

/** The problem with the files of a staged copy told of as lying at `path`. */
export function asLyingAt(problem: Problem, { form, root, path: staged }: PluginCopy, path: string): Problem {
  const places = form === 'archive' ? [root, staged] : [staged];
  const end = form === 'file' ? '' : sep;
  const move = (position: SourcePosition): SourcePosition => {
    const place = places.find((each) => isWithin(`${position.file}`, each));
    return place ? { ...position, file: path + position.file.slice(place.length) } : position;
  };
  return mapPlaces(problem, move, (text) => places.reduce((result, place) => result.replaceAll(place + end, () => path + end), text));
}

function asFromSources(problem: Problem, staged: readonly StagedPlugin[], { plugins }: InstallPlan): Problem {
  return staged.reduce((result, { copy }, at) => {
    const { preview: { id, version }, source } = plugins[at];
    return asLyingAt(result, copy, source ?? `${id}@${version}`);
  }, problem);
}

/** A copy's place, as `prepareTrial` makes it. The user knows the file by where the original lies. */
const TRIAL_DATA = /([\\/])cache\1trials\1[^\\/]+\1data\1/g;

/** Nothing has been skipped, and there is nothing to retry. */
const causeOf = ({ code, summary }: Problem): string =>
  (code === 'crashed' ? summary.replace(/, (?:and|so it) is skipped.*/, '.') : summary);

export interface Verdict<T> {
  readonly after: T;
  /** Why other plugins stop, beyond those that the plan has named. */
  readonly breaks: readonly Problem[];
}

/** Throws if a staged plugin has a fault that the version before it lacks. That version is run only if there is something to compare. */
export async function judge<T extends TrialOutcome>(
  plan: InstallPlan, staged: readonly StagedPlugin[], run: RunTrial<T>,
): Promise<Verdict<T>> {
  const ids = staged.map(({ copy }) => copy.id);
  const after = await run(ids, staged.map(({ copy }) => copy.path));
  const isSound = (at: number): boolean => staged[at].replaces === undefined || !newFault({ latent: [] }, after.faults[at]);
  // One that is blocked has a failed one behind it.
  const named = [...ids, ...plan.breaks];
  const failed = after.plugins.filter(({ id, state, spare }) => state === 'failed' && !spare && !named.includes(id));
  const isFirstInstall = staged.every(({ replaces }) => replaces === undefined);
  if (isFirstInstall || (failed.length === 0 && staged.every((_, at) => isSound(at)))) return { after, breaks: [] };
  const before = await run(ids, []);
  staged.forEach(({ copy: { id }, replaces }, at) => {
    const fault = replaces !== undefined && newFault(before.faults[at], after.faults[at]);
    if (!fault) return;
    const summary = `The update of "${id}" does not start, so version ${replaces} stays. ${causeOf(fault)}`;
    const fix = fault.code === 'crashed' ? "tell the plugin's author." : fault.fix;
    const told = mapPlaces({ ...fault, summary, fix }, (position) => position, (text) => text.replace(TRIAL_DATA, '$1data$1'));
    throw new ContainerError(asFromSources(told, staged, plan));
  });
  const worked = new Set(before.plugins.filter((each) => !each.spare && !hasFailed(each)).map(({ id }) => id));
  const breaks = failed.filter(({ id }) => worked.has(id)).map(({ id, problem }) =>
    asFromSources({
      code: 'breaks-dependent',
      summary: `Plugin "${id}" does not start with "${ids[0]}" ${plan.preview.version}. ${problem?.summary}`,
      position: problem?.position,
      fix: `update "${id}" too, or keep the version of "${ids[0]}" that you have.`,
    }, staged, plan));
  return { after, breaks };
}
