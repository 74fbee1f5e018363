import { randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';

/** Decides who may talk to the server. Any local process and any web page can reach a loopback port. */
export class Gate {
  readonly token = randomBytes(24).toString('hex');
  private readonly hosts: readonly string[];

  constructor(port: number) {
    this.hosts = ['127.0.0.1', 'localhost'].map((name) => new URL(`http://${name}:${port}`).host);
  }

  /** A foreign `Host` is how a site that has pointed its own name at this machine arrives. */
  isOwnHost({ headers }: IncomingMessage): boolean {
    return this.hosts.includes(headers.host?.toLowerCase() ?? '');
  }

  /** A browser sends no `Origin` when it opens an address, and nor do other programs. */
  isOwnOrigin({ headers: { origin } }: IncomingMessage): boolean {
    return origin === undefined || this.hosts.some((host) => origin === `http://${host}`);
  }

  isToken(given: string | null | undefined): boolean {
    const [actual, expected] = [Buffer.from(given ?? ''), Buffer.from(this.token)];
    return actual.length === expected.length && timingSafeEqual(actual, expected);
  }
}
