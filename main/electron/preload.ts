// Runs sandboxed, so once it is bundled it may require nothing but `electron`.
import { contextBridge, ipcRenderer } from 'electron';
import type { BridgedTransport, HostEvent, Push, Result, WireMessage, WireRequest } from '../workbench/protocol';
import { CONNECT_CHANNEL, SCHEME } from './channels';
import type { HostWindowApi } from './window-api';

function createTransport(): BridgedTransport {
  const listeners = new Set<(push: Push | string) => void>();
  const unanswered = new Map<number, (result: Result<never> | string) => void>();
  let requests = 0;
  let port: MessagePort | undefined;

  function receive({ data }: MessageEvent<WireMessage>): void {
    if ('push' in data) return listeners.forEach((listener) => listener(data.push));
    unanswered.get(data.id)?.('json' in data ? data.json : (data.result as Result<never>));
    unanswered.delete(data.id);
  }

  function open(): MessagePort {
    const { port1, port2 } = new MessageChannel();
    port1.addEventListener('message', receive);
    port1.start();
    ipcRenderer.postMessage(CONNECT_CHANNEL, null, [port2]);
    return port1;
  }

  return {
    request: (method, ...args) => new Promise((resolve) => {
      const id = ++requests;
      (port ??= open()).postMessage({ id, method, args } satisfies WireRequest);
      unanswered.set(id, resolve);
    }),
    onPush(listener) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
  };
}

const decoded = <T>(sent: T | string): T => (typeof sent === 'string' ? JSON.parse(sent) : sent);

function valueOf<T>(sent: Result<T> | string): T {
  const result = decoded(sent);
  if (result.ok) return result.value;
  throw new Error(result.error.message);
}

/** The smaller API of an app maker's own window. */
function createWindowApi({ request, onPush }: BridgedTransport): HostWindowApi {
  return {
    onEvent(listener) {
      let listening = true;
      let stopPushes: (() => void) | undefined;
      const deliver = (events: readonly HostEvent[]): void => {
        // Each on its own, so that a listener that throws misses no other event.
        for (const event of events) queueMicrotask(() => listening && listener(event));
      };
      const follow = (push: Push): void => deliver(push.kind === 'events' ? push.events : []);
      void request('connect').then(valueOf).then(({ events }) => {
        deliver(events);
        if (listening) stopPushes = onPush((push) => follow(decoded(push)));
      });
      return () => {
        listening = false;
        stopPushes?.();
      };
    },
    report: () => request('report').then(valueOf),
    runCommand: (id) => request('runCommand', id).then(valueOf),
  };
}

const transport = createTransport();
contextBridge.exposeInMainWorld('beanhost', location.protocol === `${SCHEME}:` ? transport : createWindowApi(transport));
