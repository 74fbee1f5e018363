import type { Result, Staged } from '../../main/workbench/protocol';
import { transport } from '../state/host';

// Checked here as well as by the host, so that a film dropped by mistake is not read into memory first.
const MOST_BYTES = 100 * 2 ** 20;

function refusal(code: string, summary: string, fix: string): Result<never> {
  const message = `[${code}] ${summary}\nFix: ${fix}`;
  return { ok: false, error: { name: 'Error', code, message, problem: { code, summary, fix, message } } };
}

async function read(item: File | FileSystemDirectoryEntry): Promise<Uint8Array | undefined> {
  if (item instanceof File) return item.size > MOST_BYTES ? undefined : new Uint8Array(await item.arrayBuffer());
  const { zipFolder } = await import('./zip-folder');
  return zipFolder(item, MOST_BYTES);
}

export async function upload(item: File | FileSystemDirectoryEntry): Promise<Result<Staged>> {
  const fix = 'copy it into the plugins folder, or use "beanhost install".';
  try {
    const bytes = await read(item);
    if (!bytes) return refusal('upload-too-large', `${item.name} is more than a window can send: 100 MB, or 20,000 files.`, fix);
    return await transport.request(item instanceof File ? 'stageUpload' : 'stageFolder', item.name, bytes);
  } catch (error) {
    return refusal('unreadable-file', `${item.name} cannot be read. ${(error as Error).message}`, fix);
  }
}
