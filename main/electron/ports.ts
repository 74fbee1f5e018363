import { join } from 'node:path';
import type { IpcMainEvent, MessagePortMain, WebContents } from 'electron';
import { packageRoot } from '../host/base/package-root';
import type { Connection } from '../workbench/connection';
import type { Connections } from '../workbench/connections';
import { CONNECT_CHANNEL } from './channels';

export const PRELOAD_FILE = join(packageRoot(), 'out', 'preload', 'index.js');

/** Hears the ports that the top frame of `contents` sends while it shows a trusted address. Any other is closed. */
export function onPort(contents: WebContents, isTrusted: (url: string) => boolean, accept: (port: MessagePortMain) => void): void {
  contents.ipc.on(CONNECT_CHANNEL, ({ senderFrame, ports: [port] }: IpcMainEvent) => {
    if (port && senderFrame && senderFrame.parent === null && isTrusted(senderFrame.url)) accept(port);
    else port?.close();
  });
}

/** Joins a port to the host for as long as the document that sent it lives. What it sent meanwhile has been kept. */
export function connectPort(port: MessagePortMain, contents: WebContents, connections: Connections): Connection {
  const connection = connections.accept((message) => port.postMessage(message));
  const close = (): void => {
    contents.off('did-navigate', close).off('render-process-gone', close).off('destroyed', close);
    connection.close();
    port.close();
  };
  // The port's own event may come only when the old document is collected.
  contents.on('did-navigate', close).on('render-process-gone', close).on('destroyed', close);
  port.on('message', ({ data }) => void connection.receive(data)).once('close', close);
  port.start();
  return connection;
}
