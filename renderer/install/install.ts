import type { Requests, Result, WireError } from '../../main/workbench/protocol';
import { host, transport } from '../state/host';
import { navigate } from '../state/route';
import { Store } from '../state/store';
import { notify } from '../state/toasts';

export type Staged = ReturnType<Requests['stageUpload']>;

/** A plugin that waits for the user's yes, or the reason that one was not installed. */
export type InstallStep = { readonly staged: Staged } | { readonly name: string; readonly error: WireError };

/** Several files may be dropped at once. The dialog shows the first. */
export const installSteps = new Store<readonly InstallStep[]>([]);

// Checked here as well as by the host, so that a film dropped by mistake is not read into memory first.
const LARGEST_UPLOAD_MB = 100;

function ask(name: string, result: Result<Staged | undefined>): void {
  if (!result.ok) installSteps.set([...installSteps.value, { name, error: result.error }]);
  else if (result.value) installSteps.set([...installSteps.value, { staged: result.value }]);
}

function refusal(code: string, summary: string, fix: string): Result<never> {
  const message = `[${code}] ${summary}\nFix: ${fix}`;
  return { ok: false, error: { name: 'Error', code, message, problem: { code, summary, fix, message } } };
}

async function upload(file: File): Promise<Result<Staged>> {
  if (file.size > LARGEST_UPLOAD_MB * 2 ** 20) {
    return refusal('upload-too-large', `${file.name} is larger than ${LARGEST_UPLOAD_MB} MB.`, 'copy it into the plugins folder instead.');
  }
  const contents = await file.arrayBuffer().catch(() => undefined);
  if (contents) return transport.request('stageUpload', file.name, new Uint8Array(contents));
  const fix = 'copy a folder into the plugins folder, or drop a .zip of it.';
  return refusal('unreadable-upload', `${file.name} is a folder, or a file that cannot be read.`, fix);
}

export async function offerFiles(files: readonly File[]): Promise<void> {
  for (const file of files) ask(file.name, await upload(file));
}

export async function chooseFileToInstall(): Promise<void> {
  if (host.about?.shell === 'electron') return ask('that file', await transport.request('stageFromDialog'));
  const input = Object.assign(document.createElement('input'), { type: 'file', multiple: true });
  input.addEventListener('change', () => void offerFiles([...(input.files ?? [])]));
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
