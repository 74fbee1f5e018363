import type { Transport } from '../../main/workbench/protocol';
import { SocketTransport } from './socket-transport';

/** The line to the host: the preload script's in Electron, else a WebSocket. It needs `?token=` to stay in the address. */
export function createTransport(): Transport {
  const { beanhost } = window as { beanhost?: Transport };
  return beanhost ?? new SocketTransport(`ws://${location.host}/socket${location.search}`);
}
