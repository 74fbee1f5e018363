// `beanhost/electron`: a plugin host inside someone's own Electron app.
import type { BrowserWindow, Session } from 'electron';
import { ContainerError } from '../../container';
import type { PluginHost } from '../host/plugin-host';
import { Connections } from '../workbench/connections';
import { observingHandlers } from '../workbench/observing';
import { connectPort, onPort, PRELOAD_FILE } from './ports';
import { closeBeforeQuit } from './quitting';

export type { HostWindowApi } from './window-api';

/** A host that is tied to the life of an Electron app. */
export interface AttachedHost {
  /**
   * Gives the window's page `window.beanhost` (see `HostWindowApi`), beside any preload script of its own. Call it before
   * the window loads anything. Only its top frame is answered, and only on the site that it loads first.
   */
  connect(window: BrowserWindow): void;
}

const prepared = new WeakSet<Session>();

function addPreload(session: Session): void {
  if (prepared.has(session)) return;
  prepared.add(session);
  // Electron 35 replaced the one with the other.
  if (session.registerPreloadScript) session.registerPreloadScript({ type: 'frame', filePath: PRELOAD_FILE });
  else session.setPreloads([...session.getPreloads(), PRELOAD_FILE]);
}

/** All local files count as one site, so for those it is the folder of the first. */
function siteOf(url: string): string {
  const { protocol, host } = new URL(url);
  return protocol === 'file:' ? new URL('.', url).href : `${protocol}//${host}/`;
}

/** Makes quitting wait until the host has closed, and lets windows follow it. Starting the host is left to the caller. */
export function attachHost(host: PluginHost): AttachedHost {
  // In plain Node, requiring `electron` would start a download.
  if (!process.versions.electron || (process as { type?: string }).type !== 'browser') {
    throw new ContainerError({
      code: 'not-in-electron',
      summary: 'attachHost works only in the main process of an Electron app.',
      fix: 'start this program with Electron, or use "beanhost/host" alone.',
    });
  }
  const { app } = require('electron') as typeof import('electron');
  const connections = new Connections(host, () => observingHandlers(host, 'electron'));
  closeBeforeQuit(app, () => host.close().finally(() => connections.close()));

  return {
    connect({ webContents: contents }) {
      if (contents.getURL()) {
        const summary = 'This window has loaded a page already, which can no longer be given "window.beanhost".';
        throw new ContainerError({ code: 'window-loaded', summary, fix: 'call connect(window) before loadFile or loadURL.' });
      }
      let site: string | undefined;
      contents.once('did-navigate', (_, url) => (site = siteOf(url)));
      addPreload(contents.session);
      onPort(contents, (url) => site !== undefined && url.startsWith(site), (port) => connectPort(port, contents, connections));
    },
  };
}
