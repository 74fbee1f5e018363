import type { Installed, Result, Staged } from '../../main/workbench/protocol';
import { historyRevision } from '../state/history';
import { transport } from '../state/host';
import { discard, installStep, type Answer, type Question } from './steps';

async function installOrAsk(staged: Staged): Promise<Result<Installed> | undefined> {
  const result = await transport.request('confirmInstall', staged.ticket);
  if (result.ok || result.error.code !== 'breaks-dependent') return result;
  const step = { kind: 'harm', staged, error: result.error } as const;
  if ((await new Promise<Answer>((answer) => installStep.set({ ...step, answer }))) === 'no') return void discard([staged]);
  installStep.set(step);
  return transport.request('installAnyway', staged.ticket);
}

/** Installs one of the `confirmed`. Undefined if its trial stops other plugins, and the user would rather keep those. */
export async function carryOut(staged: Staged, confirmed: Question): Promise<Result<Installed> | undefined> {
  installStep.set({ kind: 'confirm', ...confirmed });
  const result = await installOrAsk(staged);
  historyRevision.set(historyRevision.value + 1);
  return result;
}
