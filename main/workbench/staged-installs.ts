import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { ContainerError } from '../../container';
import { isWithin } from '../../container/hosting';
import type { PluginHost } from '../host/plugin-host';
import type { InstallPreview, PluginReport } from './protocol';
import { explainRefusal } from './refused-install';
import { badRequest } from './request-checks';

export const MAX_UPLOAD_BYTES = 100 * 2 ** 20;
/** Older ones are dropped: a window that reloads in the middle of a confirmation never answers it. */
const MAX_STAGED = 8;
const FILE_NAME = /^(?!\.+$)[^\\/:\p{Cc}]{1,255}$/u;

type Ticketed = InstallPreview & { ticket: string };

interface Staged {
  readonly path: string;
  /** The folder that was made to hold an upload. */
  readonly temporary?: string;
}

async function removeUpload({ temporary }: Staged): Promise<void> {
  if (temporary) await rm(temporary, { recursive: true, force: true, maxRetries: 3 });
}

async function unpackFolder(zip: Uint8Array, folder: string): Promise<void> {
  const { inspect, unpackFiles } = await import('../host/plugins/find/archives/unpack');
  const archive = `${folder}.zip`;
  await writeFile(archive, zip);
  await inspect(archive);
  await mkdir(folder);
  await unpackFiles(archive, dirname(folder));
}

/** Installs that wait for the user's confirmation. A window holds a ticket, and never names a path. */
export class StagedInstalls {
  private readonly staged = new Map<string, Staged>();
  private tickets = 0;

  constructor(private readonly host: PluginHost) {}

  stageUpload(fileName: string, bytes: Uint8Array): Promise<Ticketed> {
    return this.receive(fileName, bytes, (path) => writeFile(path, bytes));
  }

  stageFolder(name: string, zip: Uint8Array): Promise<Ticketed> {
    return this.receive(name, zip, (path) => unpackFolder(zip, path));
  }

  async stage(staged: Staged): Promise<Ticketed> {
    const preview = await this.host.previewInstall(staged.path).catch((error: unknown) => this.refuse(error, staged));
    const ticket = String(++this.tickets);
    this.staged.set(ticket, staged);
    if (this.staged.size > MAX_STAGED) await this.cancel(this.staged.keys().next().value!);
    return { ...preview, ticket };
  }

  async confirm(ticket: string): Promise<PluginReport | undefined> {
    const staged = this.staged.get(ticket);
    if (!staged) {
      throw new ContainerError({ code: 'install-expired', summary: 'That install is no longer waiting.', fix: 'choose the file again.' });
    }
    this.staged.delete(ticket);
    try {
      const { id } = await this.host.install(staged.path).catch((error: unknown) => this.refuse(error, staged));
      return this.host.report().plugins.find((copy) => copy.id === id && isWithin(copy.path, this.host.pluginFolders[0]));
    } finally {
      await removeUpload(staged);
    }
  }

  async cancel(ticket: string): Promise<void> {
    const staged = this.staged.get(ticket);
    this.staged.delete(ticket);
    if (staged) await removeUpload(staged);
  }

  async close(): Promise<void> {
    await Promise.all([...this.staged.keys()].map((ticket) => this.cancel(ticket)));
  }

  private async receive(fileName: string, bytes: Uint8Array, write: (path: string) => Promise<void>): Promise<Ticketed> {
    if (!FILE_NAME.test(fileName)) throw badRequest(`${JSON.stringify(fileName.slice(0, 100))} is not a file name.`);
    if (bytes.length > MAX_UPLOAD_BYTES) {
      throw new ContainerError({
        code: 'upload-too-large',
        summary: `${fileName} is larger than ${MAX_UPLOAD_BYTES / 2 ** 20} MB, the most that a window can send.`,
        fix: 'copy it into the plugins folder, or use "beanhost install".',
      });
    }
    const temporary = await mkdtemp(join(tmpdir(), 'beanhost-upload-'));
    const staged = { path: join(temporary, fileName), temporary };
    try {
      await write(staged.path).catch((error: unknown) => this.refuse(error, staged));
      return await this.stage(staged);
    } catch (error) {
      await removeUpload(staged);
      throw error;
    }
  }

  private async refuse(error: unknown, { path, temporary }: Staged): Promise<never> {
    throw await explainRefusal(this.host, error, path, temporary !== undefined);
  }
}
