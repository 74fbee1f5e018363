// The ways to install one plugin. Each ends in the same confirmation.
import type { Result, Staged } from '../../main/workbench/protocol';
import { addressOf } from '../screens/plugins/address';
import { host, transport } from '../state/host';
import { hrefOf, navigate } from '../state/route';
import { notify } from '../state/toasts';
import { carryOut } from './carry-out';
import { describeInstall } from './outcome';
import { isCovered } from './plan';
import { confirm, discard, download, inTurn, showFailures } from './steps';
import { upload } from './upload';

/** `stay` keeps Browse open, where one install often follows another. */
async function installConfirmed(staged: Staged, stay: boolean): Promise<void> {
  const result = await carryOut(staged, { verb: 'install', staged: [staged] });
  if (!result) return;
  if (!result.ok) return showFailures('install', [{ name: staged.displayName, error: result.error }]);
  const toast = describeInstall(staged, result.value);
  const params = { id: result.value.copy ? addressOf(result.value.copy) : staged.id };
  notify(stay ? { ...toast, link: { text: 'Show the plugin', href: hrefOf('plugins', params) } } : toast);
  if (!stay) navigate('plugins', params);
}

async function install(name: string, staging: Result<Staged | undefined> | undefined, stay = false): Promise<void> {
  if (!staging) return;
  if (!staging.ok) return showFailures('install', [{ name, error: staging.error }]);
  const staged = staging.value;
  if (!staged) return;
  const answer = await confirm({ verb: 'install', staged: [staged] });
  if (answer === 'no') return discard([staged]);
  if (answer === 'without' || !staged.lacks) return installConfirmed(staged, stay);
  const complete = await download(`Downloading what ${staged.displayName} needs`, transport.request('completeStaged', staged.ticket));
  if (complete?.ok && isCovered(complete.value, [staged])) return installConfirmed(complete.value, stay);
  return install(name, complete, stay);
}

/** Asks about each of the files and folders that were dropped or chosen. Each is sent only when its turn comes. */
export async function offer(items: readonly (File | FileSystemDirectoryEntry)[]): Promise<void> {
  await Promise.all(items.map((item) => inTurn(async () => install(item.name, await upload(item)))));
}

export async function chooseFileToInstall(): Promise<void> {
  if (host.about?.shell === 'electron') {
    const chosen = await transport.request('stageFromDialog');
    return void inTurn(() => install('that file', chosen));
  }
  const input = Object.assign(document.createElement('input'), { type: 'file', multiple: true });
  input.addEventListener('change', () => void offer([...(input.files ?? [])]));
  input.click();
}

function installRemote(source: string, name: string, stay: boolean): Promise<void> {
  return inTurn(async () => install(name, await download(`Downloading ${name}`, transport.request('stageRemote', source)), stay));
}

/** `source` is `npm:NAME[@RANGE]` or an address. */
export const installTyped = (source: string): Promise<void> => installRemote(source, source, false);

export const installFound = (name: string): Promise<void> => installRemote(`npm:${name}`, name, true);

export function installLacking(id: string, name: string): Promise<void> {
  return inTurn(async () => install(name, await download(`Downloading what ${name} needs`, transport.request('stageLacking', id))));
}
