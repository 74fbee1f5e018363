// The token is in the address of everything, never in a cookie: a browser would send that to every other local port too.
import type { IncomingMessage } from 'node:http';
import { notFound, respond, type WebResponse } from '../workbench/web-files';
import { windowFile } from '../workbench/window-files';
import type { Workbench } from '../workbench/workbench';
import type { Gate } from './gate';

export const VIEW_PATH = '/view/';
const SOCKET_PATH = '/socket';
const WINDOW_FILE = /^\/window\/([^/]*)\/(.*)$/;

const forbidden = (): WebResponse => respond(403, '.txt', 'This server answers only its own window.\n');
const unauthorized = (): WebResponse => respond(401, '.txt', 'Open the whole address that "beanhost serve" printed, with its token.\n');

function addressOf({ url = '' }: IncomingMessage): { path: string; token: string | null } {
  const [path, query] = url.split('?');
  return { path, token: new URLSearchParams(query).get('token') };
}

/** The answer to each HTTP request. */
export class Routes {
  constructor(private readonly workbench: Workbench, private readonly gate: Gate, private readonly origin: string) {}

  async respond(request: IncomingMessage): Promise<WebResponse> {
    const { gate, workbench } = this;
    const { path, token } = addressOf(request);
    // A sandboxed page has no origin and no token. The key in its address stands in for both.
    const fromPage = path.startsWith(VIEW_PATH) && request.headers.origin === 'null';
    if (!gate.isOwnHost(request) || !(fromPage || gate.isOwnOrigin(request))) return forbidden();
    const reads = request.method === 'GET' || request.method === 'HEAD';
    if (path.startsWith(VIEW_PATH)) return (reads && workbench.pages.respond(path.slice(VIEW_PATH.length))) || unauthorized();

    const [, pathToken, file] = WINDOW_FILE.exec(path) ?? [];
    if (!gate.isToken(pathToken ?? token)) return unauthorized();
    if (!reads) return respond(405, '.txt', 'Only GET and HEAD are answered.\n', { allow: 'GET, HEAD' });
    const reach = { frames: this.origin + VIEW_PATH, socket: `ws://${request.headers.host}${SOCKET_PATH}` };
    if (file !== undefined) return windowFile(file, reach);
    if (path !== '/') return notFound();

    // On a reload the old page lives until this answer arrives, which gives its views the time to save.
    await workbench.connections.flush();
    const page = windowFile('index.html', reach);
    return { ...page, body: String(page.body).replaceAll('="./', `="/window/${gate.token}/`) };
  }

  /** Why a WebSocket may not be opened, if it may not. */
  refuseSocket(request: IncomingMessage): WebResponse | undefined {
    const { path, token } = addressOf(request);
    if (!this.gate.isOwnHost(request) || !this.gate.isOwnOrigin(request)) return forbidden();
    if (!this.gate.isToken(token)) return unauthorized();
    return path === SOCKET_PATH ? undefined : notFound();
  }
}
