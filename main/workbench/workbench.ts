import { mkdir } from 'node:fs/promises';
import type { PluginHost } from '../host/plugin-host';
import type { Caller, Handlers } from './connection';
import { Connections } from './connections';
import { copyForWindow } from './crossing';
import { observingHandlers } from './observing';
import type { Snapshot } from './protocol';
import { sourceExcerpt } from './source-excerpt';
import { StagedInstalls } from './staged-installs';
import { receiveFile, receiveFolder } from './uploads';
import { versionHandlers } from './versions';
import { ViewPages } from './view-pages';

/** What Electron and the server each do in their own way. */
export interface Shell {
  readonly name: Snapshot['shell'];
  /** The address under which it passes requests to `pages`, with a closing slash. */
  readonly viewRoot: string;
  openFolder(path: string): Promise<void>;
  /** Asks the user for a plugin to install. */
  pickPlugin?(): Promise<string | undefined>;
  /** Quits in good order, and starts again. */
  restart?(): void;
}

/** All that the workbench's window may ask of a host, in either shell. */
export class Workbench {
  readonly connections: Connections;
  readonly pages: ViewPages;
  private readonly unsubscribe: () => void;

  constructor(private readonly host: PluginHost, private readonly shell: Shell) {
    this.pages = new ViewPages(host, shell.viewRoot);
    this.unsubscribe = host.onEvent((event) => this.pages.follow(event));
    this.connections = new Connections(host, (caller) => this.handlers(caller));
  }

  async openPluginsFolder(): Promise<void> {
    const [folder] = this.host.pluginFolders;
    await mkdir(folder, { recursive: true });
    await this.shell.openFolder(folder);
  }

  /** Each window's downloads and waiting installs end with its connection. */
  async close(): Promise<void> {
    this.unsubscribe();
    this.connections.close();
  }

  private handlers(caller: Caller): Handlers {
    const { host, shell, pages } = this;
    const installs = new StagedInstalls(host, caller);
    return {
      ...observingHandlers(host, shell.name),
      ...versionHandlers(host, caller, (path) => shell.openFolder(path)),
      timeline: () => host.timeline(),
      source: (file, line) => sourceExcerpt(host, file, line),
      openPluginsFolder: () => this.openPluginsFolder(),
      createExample: () => host.createExample(),
      setEnabled: (id, enabled) => host.setEnabled(id, enabled),
      retry: (id) => host.retry(id),
      remove: (path) => host.remove(path),
      reload: () => host.reload(),
      stageUpload: async (fileName, bytes) => installs.stageLocal(await receiveFile(fileName, bytes)),
      stageFolder: async (name, zip) => installs.stageLocal(await receiveFolder(name, zip)),
      stageFromDialog: shell.pickPlugin && (async () => {
        const path = await shell.pickPlugin!();
        return path === undefined ? undefined : installs.stageLocal({ path });
      }),
      stageRemote: (source) => installs.stageRemote(source),
      stageUpdate: (id) => installs.stageUpdate(id),
      stageLacking: (id) => installs.stageLacking(id),
      completeStaged: (ticket) => installs.complete(ticket),
      cancelDownloads: () => installs.downloads.cancel(),
      confirmInstall: (ticket) => installs.confirm(ticket, { spareOthers: true }),
      installAnyway: (ticket) => installs.confirm(ticket, { spareOthers: false }),
      cancelInstall: (ticket) => installs.cancel(ticket),
      restartApp: shell.restart && (() => shell.restart!()),
      setSetting: (id, key, value) => host.setSetting(id, key, value),
      resetSetting: (id, key) => host.resetSetting(id, key),
      viewUrl: (viewId) => pages.url(viewId),
      callExposed: async (viewId, bean, method, args) =>
        copyForWindow(await host.callExposed(pages.view(viewId).plugin, bean, method, args), 'result'),
    };
  }
}
