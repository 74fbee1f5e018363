// What a trial holds against a version of a plugin. Starting it is not enough, since a lazy plugin runs none of its code then.
import type { Problem } from '../../../container';
import { pendingModuleOf, problemOf } from '../../../container/hosting';
import { finishesInTime } from '../base/timers';
import type { HostedContext } from './hosted-context';
import { findIdleCode } from './idle-code';

export interface Faults {
  /** Why it does not start. */
  readonly refusal?: Problem | undefined;
  /** What using it would meet. */
  readonly latent: readonly Problem[];
}

async function importProblems(hosted: HostedContext, id: string): Promise<Problem[]> {
  const { internals, supervisor } = hosted;
  const fix = 'correct the code that runs when its modules are imported.';
  for (const type of new Set(internals.typesOf(id))) {
    try {
      if (type?.kind !== 'class' || type.owner !== id) continue;
      const loading = supervisor.guard(() => ({ ended: hosted.runAs(id, () => pendingModuleOf(type)) })).ended;
      if (loading) await finishesInTime(supervisor.timeoutMs, loading).then(() => type.loadClass());
    } catch (thrown) {
      const { className, position } = type!;
      return [problemOf(thrown, { code: 'import-failed', summary: `The module of ${className} threw`, position, fix })];
    }
  }
  return [];
}

/** Loads every module of the plugin that declares a bean, and checks all its wiring. */
export async function findFaults(hosted: HostedContext, id: string): Promise<Faults> {
  const entry = hosted.roster.get(id);
  if (entry?.state !== 'active') return { refusal: entry?.problem, latent: [] };
  const idle = [...findIdleCode(hosted, [id])].map(({ problem }) => problem).filter(({ code }) => code === 'no-beans');
  return { latent: [...await importProblems(hosted, id), ...hosted.internals.wiringProblemsOf(id), ...idle] };
}

/** An update is refused only for a fault that the version before it lacks. Lines move, so places are not compared. */
export function newFault(before: Faults, after: Faults): Problem | undefined {
  if (before.refusal) return undefined;
  const isKnown = (fault: Problem): boolean => before.latent.some(({ code, summary }) => code === fault.code && summary === fault.summary);
  return after.refusal ?? after.latent.find((fault) => !isKnown(fault));
}
