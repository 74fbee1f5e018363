import type { Requests, Result, WireError } from '../../main/workbench/protocol';
import { host, transport } from '../state/host';
import { navigate } from '../state/route';
import { Store } from '../client/store';
import { notify } from '../state/toasts';

export type Staged = ReturnType<Requests['stageUpload']>;

/** A plugin that waits for the user's yes, or the reason that one was not installed. */
export type InstallStep = { readonly staged: Staged } | { readonly name: string; readonly error: WireError };

/** Several files may be dropped at once. The dialog shows the first. */
export const installSteps = new Store<readonly InstallStep[]>([]);

// Checked here as well as by the host, so that a film dropped by mistake is not read into memory first.
const MOST_BYTES = 100 * 2 ** 20;

function ask(name: string, result: Result<Staged | undefined>): void {
  if (!result.ok) installSteps.set([...installSteps.value, { name, error: result.error }]);
  else if (result.value) installSteps.set([...installSteps.value, { staged: result.value }]);
}

function refusal(code: string, summary: string, fix: string): Result<never> {
  const message = `[${code}] ${summary}\nFix: ${fix}`;
  return { ok: false, error: { name: 'Error', code, message, problem: { code, summary, fix, message } } };
}

async function read(item: File | FileSystemDirectoryEntry): Promise<Uint8Array | undefined> {
  if (item instanceof File) return item.size > MOST_BYTES ? undefined : new Uint8Array(await item.arrayBuffer());
  const { zipFolder } = await import('./zip-folder');
  return zipFolder(item, MOST_BYTES);
}

async function upload(item: File | FileSystemDirectoryEntry): Promise<Result<Staged>> {
  const fix = 'copy it into the plugins folder, or use "beanhost install".';
  try {
    const bytes = await read(item);
    if (!bytes) return refusal('upload-too-large', `${item.name} is more than a window can send: 100 MB, or 20,000 files.`, fix);
    return await transport.request('stageUpload', item instanceof File ? item.name : `${item.name}.zip`, bytes);
  } catch (error) {
    return refusal('unreadable-file', `${item.name} cannot be read. ${(error as Error).message}`, fix);
  }
}

/** Asks about each of the files and folders that were dropped or chosen. */
export async function offer(items: readonly (File | FileSystemDirectoryEntry)[]): Promise<void> {
  for (const item of items) ask(item.name, await upload(item));
}

export async function chooseFileToInstall(): Promise<void> {
  if (host.about?.shell === 'electron') return ask('that file', await transport.request('stageFromDialog'));
  const input = Object.assign(document.createElement('input'), { type: 'file', multiple: true });
  input.addEventListener('change', () => void offer([...(input.files ?? [])]));
  input.click();
}

const replaceStep = (step: InstallStep, ...next: InstallStep[]): void =>
  installSteps.set([...next, ...installSteps.value.filter((other) => other !== step)]);

export function dismissStep(step: InstallStep): void {
  replaceStep(step);
  if ('staged' in step) void transport.request('cancelInstall', step.staged.ticket);
}

export async function confirmStep(step: { staged: Staged }): Promise<void> {
  const { id, displayName, ticket, replaces } = step.staged;
  const result = await transport.request('confirmInstall', ticket);
  if (!result.ok) return replaceStep(step, { name: displayName, error: result.error });
  replaceStep(step);
  notify({ tone: 'good', title: `${replaces === undefined ? 'Installed' : 'Updated'} ${displayName}` });
  navigate('plugins', { id });
}
