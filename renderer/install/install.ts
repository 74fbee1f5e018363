import type { Requests, Result, WireError } from '../../main/workbench/protocol';
import { addressOf } from '../screens/plugins/address';
import { host, transport } from '../state/host';
import { navigate } from '../state/route';
import { Store } from '../client/store';
import { notify } from '../state/toasts';
import { describeInstall } from './outcome';

export type Staged = ReturnType<Requests['stageUpload']>;

/** A plugin that waits for the user's yes or has had it, or the reason that one was not installed. */
export type InstallStep =
  | { readonly staged: Staged; readonly answer?: (yes: boolean) => void }
  | { readonly name: string; readonly error: WireError; close(): void };

/** What the dialog shows. */
export const installStep = new Store<InstallStep | undefined>(undefined);

// Checked here as well as by the host, so that a film dropped by mistake is not read into memory first.
const MOST_BYTES = 100 * 2 ** 20;

let queue: Promise<unknown> = Promise.resolve();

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
    return await transport.request(item instanceof File ? 'stageUpload' : 'stageFolder', item.name, bytes);
  } catch (error) {
    return refusal('unreadable-file', `${item.name} cannot be read. ${(error as Error).message}`, fix);
  }
}

const showError = (name: string, error: WireError): Promise<void> => new Promise((close) => installStep.set({ name, error, close }));

async function install(name: string, staging: Result<Staged | undefined>): Promise<void> {
  if (!staging.ok) return showError(name, staging.error);
  const staged = staging.value;
  if (!staged) return;
  const yes = await new Promise<boolean>((answer) => installStep.set({ staged, answer }));
  if (!yes) return void transport.request('cancelInstall', staged.ticket);
  installStep.set({ staged });
  const result = await transport.request('confirmInstall', staged.ticket);
  if (!result.ok) return showError(staged.displayName, result.error);
  notify(describeInstall(staged, result.value));
  navigate('plugins', { id: result.value ? addressOf(result.value) : staged.id });
}

/** Each is sent only when its turn comes: the host keeps few, and what one replaces depends on those before it. */
function inTurn(name: string, stage: () => Promise<Result<Staged | undefined>>): Promise<void> {
  const done = queue.then(async () => install(name, await stage())).finally(() => installStep.set(undefined));
  queue = done.catch(() => {});
  return done;
}

/** Asks about each of the files and folders that were dropped or chosen. */
export async function offer(items: readonly (File | FileSystemDirectoryEntry)[]): Promise<void> {
  await Promise.all(items.map((item) => inTurn(item.name, () => upload(item))));
}

export async function chooseFileToInstall(): Promise<void> {
  if (host.about?.shell === 'electron') {
    const chosen = await transport.request('stageFromDialog');
    return void inTurn('that file', async () => chosen);
  }
  const input = Object.assign(document.createElement('input'), { type: 'file', multiple: true });
  input.addEventListener('change', () => void offer([...(input.files ?? [])]));
  input.click();
}
