import { once } from 'node:events';
import { createServer, request, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';

/** The line between the app and a registry, which a test can watch, cut and slow down. */
export class RegistryLine {
  /** The path of each request so far. */
  readonly asked: string[] = [];
  /** The answers that have been stopped half way, and that the app still waits for. */
  readonly held = new Set<ServerResponse>();
  /** Answers whose path matches stop half way. */
  hold: RegExp | undefined;
  offline = false;

  private readonly server = createServer((incoming, outgoing) => {
    const { url = '', method, headers } = incoming;
    this.asked.push(url);
    if (this.offline) return void incoming.socket.destroy();
    const holds = this.hold?.test(url);
    // The Host header goes along, so that the registry names its archives by this line's address.
    const onward = request(new URL(url, this.registry), { method, headers }, async (answer) => {
      const body = Buffer.concat(await answer.toArray());
      const { 'transfer-encoding': _, ...rest } = answer.headers;
      outgoing.writeHead(answer.statusCode!, { ...rest, 'content-length': body.length });
      if (!holds) return void outgoing.end(body);
      if (outgoing.destroyed) return;
      this.held.add(outgoing.on('close', () => this.held.delete(outgoing)));
      outgoing.write(body.subarray(0, body.length / 2));
    });
    incoming.pipe(onward.on('error', () => outgoing.destroy()));
  });

  private constructor(private readonly registry: string) {}

  static async to(registry: string): Promise<RegistryLine> {
    const line = new RegistryLine(registry);
    await once(line.server.listen(0, '127.0.0.1'), 'listening');
    return line;
  }

  get url(): string {
    return `http://127.0.0.1:${(this.server.address() as AddressInfo).port}/`;
  }

  close(): void {
    this.server.close();
    this.server.closeAllConnections();
  }
}
