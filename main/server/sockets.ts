import { parse, stringify } from 'devalue';
import type { WebSocket } from 'ws';
import type { Connections } from '../workbench/connections';

/** A window that has fallen this far behind is cut off. It connects again, and starts from a snapshot. */
const MAX_UNSENT_BYTES = 256 * 2 ** 20;
const INVALID_DATA = 1007;

/** Joins an accepted WebSocket to the workbench. */
export function connectSocket(socket: WebSocket, connections: Connections): void {
  const connection = connections.accept((message) => {
    if (socket.bufferedAmount > MAX_UNSENT_BYTES) socket.terminate();
    else socket.send(stringify(message));
  });
  socket.on('message', (data) => {
    try {
      void connection.receive(parse(String(data)));
    } catch {
      socket.close(INVALID_DATA, 'not a request');
    }
  });
  // After an error, such as a message past the limit, `ws` closes the socket by itself.
  socket.on('error', () => connection.close()).on('close', () => connection.close());
}
