// Every byte from the network comes through here, so the limits and the rules for redirects hold for all of them.
import { now } from '../../../../container/hosting';
import { clearTimeout, setTimeout } from '../../base/timers';
import { VERSION } from '../../base/version';
import type { Job } from './job';
import { FETCH_LIMITS, inMib } from './limits';
import { type Asked, connectionError, cutOff, statusError } from './network-errors';
import { type HttpResponse, npm } from './npm-libraries';
import { failure, hasCode, plainText, tooMuch } from './problems';
import { credentialsFor, proxyFor } from './route';

const REDIRECTS = [301, 302, 303, 307, 308];
const PROGRESS_MS = 100;

export interface Request {
  readonly address: URL;
  /** For messages and progress. */
  readonly name: string;
  /** The registry that it is made for, if any. */
  readonly registry?: URL;
  /** The kind of JSON that is wanted. Without it the bytes come as they are stored, since a hash is over those. */
  readonly accept?: string;
  readonly mostBytes: number;
}

export interface Answer {
  /** After any redirects. */
  readonly address: URL;
  readonly headers: HttpResponse['headers'];
}

/** Called at the start of each try. It gives what takes the bytes. */
export type Receiver = () => (chunk: Buffer) => void;

function redirected(from: URL, location: string | null, hops: number, name: string): URL {
  const refuse = (fault: string): never => {
    throw failure('bad-redirect', `Cannot fetch ${name}: ${from.host} ${fault}.`, 'ask for the address of the file itself.');
  };
  if (hops >= FETCH_LIMITS.redirects) refuse(`redirects more than ${FETCH_LIMITS.redirects} times`);
  let to: URL;
  try {
    to = new URL(location ?? 'none:', from);
  } catch {
    return refuse('redirects to something that is no address');
  }
  if (to.protocol === 'http:' && from.protocol === 'https:') refuse('redirects from https to http, which anyone on the way could change');
  return /^https?:$/.test(to.protocol) ? to : refuse('redirects to something that is no web address');
}

/** One try, with its redirects. */
class Attempt {
  private readonly controller = new AbortController();
  private interrupt: ((reason: unknown) => void) | undefined;
  private asked!: Asked;

  constructor(private readonly job: Job, private readonly request: Request) {}

  async run(receiver: Receiver): Promise<Answer> {
    const { job, request } = this;
    const stop = (): void => this.interrupt?.(job.signal.reason);
    job.signal.addEventListener('abort', stop);
    try {
      for (let hops = 0, { address } = request; ; hops++) {
        const response = await this.send(address);
        if (response.status === 200) {
          await this.receive(response, receiver());
          return { address, headers: response.headers };
        }
        if (!REDIRECTS.includes(response.status)) throw statusError(response.status, this.asked);
        address = redirected(address, response.headers.get('location'), hops, request.name);
      }
    } finally {
      job.signal.removeEventListener('abort', stop);
      // Closes the connections of answers that were not read to their end.
      this.controller.abort();
    }
  }

  /** Waits for the network, but not past a stall or a cancellation. */
  private async patiently<T>(wait: () => Promise<T>, explain: (thrown: unknown) => Error): Promise<T> {
    this.job.signal.throwIfAborted();
    const { name, host } = this.asked;
    let stall: NodeJS.Timeout | undefined;
    try {
      return await new Promise<T>((resolve, reject) => {
        this.interrupt = reject;
        stall = setTimeout(() => {
          const summary = `Cannot fetch ${name}: nothing has come from ${host} for ${FETCH_LIMITS.stallMs / 1000} seconds.`;
          reject(failure('download-timeout', summary, 'check your connection, and whether you need a proxy.'));
        }, FETCH_LIMITS.stallMs);
        wait().then(resolve, (thrown) => reject(explain(thrown)));
      });
    } finally {
      clearTimeout(stall);
    }
  }

  private send(address: URL): Promise<HttpResponse> {
    const { settings } = this.job;
    const { name, registry, accept } = this.request;
    const proxy = proxyFor(address, settings);
    const { authorization, cert = settings.cert, key = settings.key } = credentialsFor(address, this.request.address, registry, settings);
    this.asked = { name, host: address.host, proxy: proxy?.host, ofRegistry: registry !== undefined };
    const options = {
      headers: { 'user-agent': `beanhost/${VERSION}`, accept: accept ?? '*/*', ...(authorization && { authorization }) },
      compress: accept !== undefined,
      redirect: 'manual',
      signal: this.controller.signal,
      // Either way the list is given, or the library would decide again by the environment.
      proxy: proxy?.href,
      noProxy: proxy ? [] : [address.hostname],
      strictSSL: settings['strict-ssl'] !== false,
      ca: settings.ca ?? undefined,
      cert,
      key,
    };
    const fetch = npm.fetch();
    return this.patiently(
      async () => fetch(address.origin + address.pathname + address.search, options),
      (thrown) => connectionError(thrown, this.asked),
    );
  }

  private async receive({ headers, body }: HttpResponse, write: (chunk: Buffer) => void): Promise<void> {
    const { name, accept, mostBytes } = this.request;
    const inflated = accept !== undefined && headers.get('content-encoding') !== null;
    const total = (!inflated && Number(headers.get('content-length'))) || undefined;
    const chunks = body[Symbol.asyncIterator]();
    let bytes = 0;
    let toldAt = -Infinity;
    let due: NodeJS.Timeout | undefined;
    const tell = (): void => {
      clearTimeout(due);
      toldAt = now();
      this.job.onProgress?.({ name: plainText(name), bytes, ...(total !== undefined && { total }) });
    };
    for (;;) {
      if (Math.max(bytes, total ?? 0) > mostBytes) throw tooMuch(`${name} is larger than the limit of ${inMib(mostBytes)}.`);
      if (now() - toldAt >= PROGRESS_MS) tell();
      // What has come just before a stall is told too.
      else due = setTimeout(tell, PROGRESS_MS);
      const { done, value } = await this.patiently(() => chunks.next(), () => cutOff(this.asked, bytes, total))
        .finally(() => clearTimeout(due));
      if (done) break;
      bytes += value.length;
      write(value);
    }
    if (total !== undefined && bytes < total) throw cutOff(this.asked, bytes, total);
    tell();
  }
}

function pause(ms: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      signal.removeEventListener('abort', end);
      resolve();
    };
    const timer = setTimeout(end, ms);
    signal.addEventListener('abort', end);
  });
}

export function fetchBytes(job: Job, request: Request, receiver: Receiver): Promise<Answer> {
  return job.inTurn(async () => {
    for (const ms of FETCH_LIMITS.retryMs) {
      try {
        return await new Attempt(job, request).run(receiver);
      } catch (thrown) {
        if (job.signal.aborted || !hasCode(thrown, 'offline', 'server-error', 'download-incomplete')) throw thrown;
      }
      await pause(ms, job.signal);
    }
    return new Attempt(job, request).run(receiver);
  });
}
