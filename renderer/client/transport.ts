import type { BridgedTransport, Transport } from '../../main/workbench/protocol';
import { decoded } from './decoded';
import { SocketTransport } from './socket-transport';

/** The line to the host: the preload script's in Electron, else a WebSocket. It needs `?token=` to stay in the address. */
export function createTransport(): Transport {
  const { beanhost } = window as { beanhost?: BridgedTransport };
  if (!beanhost) return new SocketTransport(`ws://${location.host}/socket${location.search}`);
  return {
    request: async (method, ...args) => decoded(await beanhost.request(method, ...args)),
    onPush: (listener) => beanhost.onPush((push) => listener(decoded(push))),
  };
}
