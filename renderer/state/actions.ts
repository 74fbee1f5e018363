import type { Result } from '../../main/workbench/protocol';
import { describeError } from '../text/format';
import { transport } from './host';
import { navigate } from './route';
import { notify } from './toasts';

/** Awaits a request, and tells the user if it fails. `what` completes "Could not ...". */
export async function attempt<T>(what: string, request: Promise<Result<T>>): Promise<Result<T>> {
  const result = await request;
  if (!result.ok) notify({ tone: 'bad', title: `Could not ${what}`, detail: describeError(result.error) });
  return result;
}

export async function openPluginsFolder(): Promise<void> {
  await attempt('open the plugins folder', transport.request('openPluginsFolder'));
}

export function openBrowse(): void {
  navigate('plugins', { tab: 'browse' });
}

export async function restartPlugins(): Promise<void> {
  await attempt('restart the plugins', transport.request('reload'));
}

export async function createExample(): Promise<void> {
  const result = await attempt('create the example', transport.request('createExample'));
  if (!result.ok) return;
  notify({
    tone: 'good',
    title: `Created ${result.value.id}`,
    detail: 'Edit it in the plugins folder: each save takes effect at once.',
  });
  navigate('plugins', { id: result.value.id });
}
