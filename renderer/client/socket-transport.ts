import { parse, stringify } from 'devalue';
import type { Push, Requests, Result, Transport, WireMessage, WireRequest } from '../../main/workbench/protocol';
import { decoded } from './decoded';

const RETRY_MS = 1000;

const failure = (code: string, message: string): Result<never> => ({ ok: false, error: { name: 'Error', code, message } });
const DISCONNECTED = failure('disconnected', 'The connection to beanhost is lost. Start it again, and open the address that it prints.');

/** Requests and pushes over a WebSocket, which it opens again whenever it is lost. */
export class SocketTransport implements Transport {
  private readonly listeners = new Set<(push: Push) => void>();
  private readonly unanswered = new Map<number, (result: Result<unknown>) => void>();
  private readonly unsent: string[] = [];
  private socket: WebSocket;
  private requests = 0;
  private lost = false;

  constructor(private readonly url: string) {
    this.socket = this.open();
  }

  async request<K extends keyof Requests>(method: K, ...args: Parameters<Requests[K]>): Promise<Result<ReturnType<Requests[K]>>> {
    if (this.lost) return DISCONNECTED;
    const id = ++this.requests;
    let text: string;
    try {
      text = stringify({ id, method, args } satisfies WireRequest);
    } catch (error) {
      return failure('cannot-cross', `The request cannot be sent: ${(error as Error).message}.`);
    }
    if (this.socket.readyState === WebSocket.CONNECTING) this.unsent.push(text);
    else this.socket.send(text);
    return new Promise((resolve) => this.unanswered.set(id, resolve as (result: Result<unknown>) => void));
  }

  onPush(listener: (push: Push) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  private open(): WebSocket {
    const socket = new WebSocket(this.url);
    socket.addEventListener('open', () => {
      for (const text of this.unsent.splice(0)) socket.send(text);
      this.setLost(false);
    });
    socket.addEventListener('message', ({ data }) => this.receive(parse(data) as WireMessage));
    socket.addEventListener('close', () => {
      this.unsent.length = 0;
      for (const resolve of this.unanswered.values()) resolve(DISCONNECTED);
      this.unanswered.clear();
      this.setLost(true);
      setTimeout(() => (this.socket = this.open()), RETRY_MS);
    });
    return socket;
  }

  private receive(message: WireMessage): void {
    if ('push' in message) return this.emit(decoded(message.push));
    this.unanswered.get(message.id)?.(decoded('json' in message ? message.json : message.result));
    this.unanswered.delete(message.id);
  }

  private setLost(lost: boolean): void {
    if (lost === this.lost) return;
    this.lost = lost;
    this.emit({ kind: 'connection', open: !lost });
  }

  private emit(push: Push): void {
    for (const listener of this.listeners) listener(push);
  }
}
