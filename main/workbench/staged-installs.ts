import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, sep } from 'node:path';
import { ContainerError } from '../../container';
import type { PluginHost } from '../host/plugin-host';
import type { InstallPreview } from './protocol';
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

/** The user knows an upload by its name, not by where it was kept. */
function asUserKnowsIt(error: unknown, { temporary }: Staged): unknown {
  if (!temporary || !(error instanceof ContainerError)) return error;
  return error.amend({ summary: error.problem.summary.replaceAll(temporary + sep, '') });
}

/** Installs that wait for the user's confirmation. A window holds a ticket, and never names a path. */
export class StagedInstalls {
  private readonly staged = new Map<string, Staged>();
  private tickets = 0;

  constructor(private readonly host: PluginHost) {}

  async stageUpload(fileName: string, bytes: Uint8Array): Promise<Ticketed> {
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
      await writeFile(staged.path, bytes);
      return await this.stage(staged);
    } catch (error) {
      await removeUpload(staged);
      throw asUserKnowsIt(error, staged);
    }
  }

  async stage(staged: Staged): Promise<Ticketed> {
    const preview = await this.host.previewInstall(staged.path);
    const ticket = String(++this.tickets);
    this.staged.set(ticket, staged);
    if (this.staged.size > MAX_STAGED) await this.cancel(this.staged.keys().next().value!);
    return { ...preview, ticket };
  }

  async confirm(ticket: string): Promise<void> {
    const staged = this.staged.get(ticket);
    if (!staged) {
      throw new ContainerError({ code: 'install-expired', summary: 'That install is no longer waiting.', fix: 'choose the file again.' });
    }
    this.staged.delete(ticket);
    try {
      await this.host.install(staged.path);
    } catch (error) {
      throw asUserKnowsIt(error, staged);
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
}
