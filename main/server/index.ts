import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer, STATUS_CODES, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { WebSocketServer } from 'ws';
import { ContainerError } from '../../container';
import type { PluginHost } from '../host/plugin-host';
import { MAX_UPLOAD_BYTES } from '../workbench/uploads';
import { respond } from '../workbench/web-files';
import { RENDERER_FOLDER } from '../workbench/window-files';
import { Workbench } from '../workbench/workbench';
import { Gate } from './gate';
import { openFolder } from './open-folder';
import { Routes, VIEW_PATH } from './routes';
import { connectSocket } from './sockets';

const LOOPBACK = '127.0.0.1';

export interface Serving {
  /** With the token. */
  readonly url: string;
  /** Close the host first: its windows need their sockets to save. */
  close(): Promise<void>;
}

async function listen(port: number): Promise<Server> {
  const server = createServer().listen(port, LOOPBACK);
  try {
    await once(server, 'listening');
    return server;
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    const summary = code === 'EADDRINUSE' ? `Port ${port} is in use.` : `Port ${port} cannot be listened on: ${message}.`;
    throw new ContainerError({ code: 'port-unavailable', summary, fix: 'choose another, or use "--port 0" for any free one.' }, { cause });
  }
}

/** Serves the host's window to browsers on this machine. Port 0 picks a free one. */
export async function serve(host: PluginHost, { port = 0 }: { port?: number } = {}): Promise<Serving> {
  if (!existsSync(RENDERER_FOLDER)) {
    const summary = `The window has not been built: there is no ${RENDERER_FOLDER}.`;
    throw new ContainerError({ code: 'window-not-built', summary, fix: 'run "npm run build".' });
  }
  const server = await listen(port);
  const address = server.address() as AddressInfo;
  const origin = `http://${LOOPBACK}:${address.port}`;
  const gate = new Gate(address.port);
  const workbench = new Workbench(host, { name: 'browser', viewRoot: origin + VIEW_PATH, openFolder });
  const routes = new Routes(workbench, gate, origin);
  // Bytes travel as base64, which takes a third more.
  const sockets = new WebSocketServer({ noServer: true, maxPayload: 1.5 * MAX_UPLOAD_BYTES });

  server.on('request', async (request, response) => {
    const { status, headers, body } = await routes.respond(request).catch(() => respond(500, '.txt', 'The file could not be read.\n'));
    response.writeHead(status, headers).end(body);
  });
  server.on('upgrade', (request, stream, head) => {
    const refusal = routes.refuseSocket(request);
    if (!refusal) return sockets.handleUpgrade(request, stream, head, (socket) => connectSocket(socket, workbench.connections));
    stream.on('error', () => stream.destroy());
    stream.end(`HTTP/1.1 ${refusal.status} ${STATUS_CODES[refusal.status]}\r\nConnection: close\r\n\r\n`, () => stream.destroy());
  });

  return {
    url: `${origin}/?token=${gate.token}`,
    async close() {
      await workbench.close();
      for (const socket of sockets.clients) socket.terminate();
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };
}
