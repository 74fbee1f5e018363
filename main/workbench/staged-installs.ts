import { ContainerError } from '../../container';
import { isWithin } from '../../container/hosting';
import type { PluginHost } from '../host/plugin-host';
import type { Caller } from './connection';
import { Downloads } from './downloads';
import type { Installed, InstallOptions, PreparedInstall, Staged } from './protocol';
import { explainRefusal } from './refused-install';
import { badRequest } from './request-checks';
import { removeUpload, type LocalSource } from './uploads';

interface Waiting {
  readonly prepared: PreparedInstall;
  readonly local?: LocalSource;
}

/** Tickets are never used again, so one from before a lost connection cannot confirm something else. */
let tickets = 0;

function discard({ prepared, local }: Waiting): void {
  prepared.discard();
  removeUpload(local);
}

/** One window's installs that wait for the user's confirmation. The window holds a ticket, and never names a path. */
export class StagedInstalls {
  readonly downloads: Downloads;
  private readonly waiting = new Map<string, Waiting>();

  constructor(private readonly host: PluginHost, private readonly caller: Caller) {
    this.downloads = new Downloads(caller);
    caller.gone.addEventListener('abort', () => this.waiting.forEach((_, ticket) => this.cancel(ticket)));
  }

  async stageLocal(local: LocalSource, options?: InstallOptions): Promise<Staged> {
    try {
      return this.stage({ prepared: await this.host.prepareInstall(local.path, options), local });
    } catch (error) {
      throw await explainRefusal(this.host, error, local).finally(() => removeUpload(local));
    }
  }

  async stageRemote(source: string): Promise<Staged> {
    return this.stage({ prepared: await this.downloads.runShown((options) => this.host.prepareInstall(source, options)) });
  }

  async stageUpdate(id: string): Promise<Staged | undefined> {
    const prepared = await this.downloads.runShown((options) => this.host.prepareUpdate(id, options));
    return prepared && this.stage({ prepared });
  }

  stageLacking(id: string): Promise<Staged> {
    const copy = this.host.report().plugins.find((plugin) => plugin.id === id && !plugin.spare);
    if (!copy) throw badRequest(`There is no plugin "${id.slice(0, 100)}".`);
    return this.stageComplete({ path: copy.path });
  }

  complete(ticket: string): Promise<Staged> {
    const { prepared, local } = this.take(ticket);
    prepared.discard();
    if (!local) throw badRequest('What has been downloaded lacks nothing.');
    return this.stageComplete(local);
  }

  async confirm(ticket: string, options: { spareOthers: boolean }): Promise<Installed> {
    const waiting = this.take(ticket);
    try {
      const { id, restart = false } = await waiting.prepared.install(options);
      const copy = this.host.report().plugins.find((plugin) => plugin.id === id && isWithin(plugin.path, this.host.pluginFolders[0]));
      return { copy, restart };
    } catch (error) {
      const refusal = await explainRefusal(this.host, error, waiting.local);
      if (options.spareOthers && error instanceof ContainerError && error.code === 'breaks-dependent') this.keep(ticket, waiting);
      throw refusal;
    } finally {
      if (!this.waiting.has(ticket)) discard(waiting);
    }
  }

  cancel(ticket: string): void {
    if (this.waiting.has(ticket)) discard(this.take(ticket));
  }

  private stageComplete(local: LocalSource): Promise<Staged> {
    return this.downloads.runShown((options) => this.stageLocal(local, { ...options, fetchMissing: true }));
  }

  private stage(waiting: Waiting): Staged {
    const ticket = String(++tickets);
    if (!this.keep(ticket, waiting)) discard(waiting);
    return { ...waiting.prepared.preview, ticket };
  }

  /** False if the window has gone meanwhile, so that nobody would answer. */
  private keep(ticket: string, waiting: Waiting): boolean {
    if (!this.caller.gone.aborted) this.waiting.set(ticket, waiting);
    return this.waiting.has(ticket);
  }

  private take(ticket: string): Waiting {
    const waiting = this.waiting.get(ticket);
    if (!waiting) {
      throw new ContainerError({ code: 'install-expired', summary: 'That install is no longer waiting.', fix: 'choose the plugin again.' });
    }
    this.waiting.delete(ticket);
    return waiting;
  }
}
