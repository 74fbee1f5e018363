import { mkdir } from 'node:fs/promises';
import type { PluginHost } from '../host/plugin-host';
import type { Handlers } from './connection';
import { Connections } from './connections';
import { copyForWindow } from './crossing';
import { observingHandlers } from './observing';
import type { Snapshot } from './protocol';
import { sourceExcerpt } from './source-excerpt';
import { StagedInstalls } from './staged-installs';
import { ViewPages } from './view-pages';

/** What Electron and the server each do in their own way. */
export interface Shell {
  readonly name: Snapshot['shell'];
  /** The address under which it passes requests to `pages`, with a closing slash. */
  readonly viewRoot: string;
  openFolder(path: string): Promise<void>;
  /** Asks the user for a plugin to install. */
  pickPlugin?(): Promise<string | undefined>;
}

/** All that the workbench's window may ask of a host, in either shell. */
export class Workbench {
  readonly connections: Connections;
  readonly pages: ViewPages;
  private readonly installs: StagedInstalls;
  private readonly unsubscribe: () => void;

  constructor(private readonly host: PluginHost, private readonly shell: Shell) {
    this.pages = new ViewPages(host, shell.viewRoot);
    this.installs = new StagedInstalls(host);
    this.unsubscribe = host.onEvent((event) => this.pages.follow(event));
    this.connections = new Connections(host, this.handlers());
  }

  async openPluginsFolder(): Promise<void> {
    const [folder] = this.host.pluginFolders;
    await mkdir(folder, { recursive: true });
    await this.shell.openFolder(folder);
  }

  async close(): Promise<void> {
    this.unsubscribe();
    this.connections.close();
    await this.installs.close();
  }

  private handlers(): Handlers {
    const { host, shell, pages, installs } = this;
    return {
      ...observingHandlers(host, shell.name),
      timeline: () => host.timeline(),
      source: (file, line) => sourceExcerpt(host, file, line),
      openPluginsFolder: () => this.openPluginsFolder(),
      createExample: () => host.createExample(),
      setEnabled: (id, enabled) => host.setEnabled(id, enabled),
      retry: (id) => host.retry(id),
      remove: (path) => host.remove(path),
      reload: () => host.reload(),
      stageUpload: (fileName, bytes) => installs.stageUpload(fileName, bytes),
      stageFolder: (name, zip) => installs.stageFolder(name, zip),
      stageFromDialog: shell.pickPlugin && (async () => {
        const path = await shell.pickPlugin!();
        return path === undefined ? undefined : installs.stage({ path });
      }),
      confirmInstall: (ticket) => installs.confirm(ticket),
      cancelInstall: (ticket) => installs.cancel(ticket),
      setSetting: (id, key, value) => host.setSetting(id, key, value),
      resetSetting: (id, key) => host.resetSetting(id, key),
      viewUrl: (viewId) => pages.url(viewId),
      callExposed: async (viewId, bean, method, args) =>
        copyForWindow(await host.callExposed(pages.view(viewId).plugin, bean, method, args), 'result'),
    };
  }
}
