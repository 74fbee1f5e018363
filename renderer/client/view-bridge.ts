// The window's end of the line to a plugin's page. Nothing that the page sends is trusted.
import type { HostEvent, Result, Transport, ViewReport } from '../../main/workbench/protocol';
import type { FromPage, Theme, ToPage } from '../view/messages';
import type { PageState } from './page-state';

export type { Theme, ThemeVariable } from '../view/messages';

export interface AttachedView {
  /** Settles once the frame has its address, or with the reason that it has none. */
  readonly opened: Promise<Result<string>>;
  /** May be called before the page has loaded. */
  setTheme(theme: Theme): void;
  /** Takes any event, and passes on the broadcasts of the view's own plugin and of the application. */
  broadcast(event: HostEvent): void;
  /** Resolves when the page has saved, or has had its time. Await it before the frame is removed. */
  flush(): Promise<void>;
  dispose(): void;
}

const FLUSH_TIMEOUT_MS = 2000;
/** With Ctrl or Cmd. These only move about the window: a page must not be able to press a key that confirms something. */
const SHORTCUT_KEY = /^[kK,1-9]$/;

function download(name: unknown, content: unknown): Result<undefined> {
  if (typeof name !== 'string' || !(typeof content === 'string' || content instanceof Blob || content instanceof Uint8Array)) {
    const message = 'saveFile takes a file name, and a string, a Uint8Array or a Blob.';
    return { ok: false, error: { name: 'ViewError', code: 'bad-request', message } };
  }
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([content as BlobPart], { type: 'application/octet-stream' }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  return { ok: true, value: undefined };
}

/**
 * Sandboxes an empty frame, loads the view's page in it, and answers the page's calls.
 * Ctrl+K, Ctrl+comma and Ctrl+digit pressed in the page bubble up from the frame as ordinary `keydown` events.
 */
export function attachView(frame: HTMLIFrameElement, view: ViewReport, transport: Transport, state: PageState): AttachedView {
  const attached = new AbortController();
  const flushing = new Map<number, () => void>();
  let flushes = 0;
  let ready = false;
  let theme: Theme | undefined;

  const post = (message: ToPage): void => frame.contentWindow?.postMessage(message, '*');

  async function receive(message: FromPage | undefined): Promise<void> {
    switch (message?.kind) {
      case 'ready':
        ready = true;
        return theme && post({ kind: 'theme', theme });
      case 'call': {
        const result = await transport.request('callExposed', view.id, message.bean, message.method, message.args);
        return post({ kind: 'answer', id: message.id, result });
      }
      case 'save':
        return post({ kind: 'answer', id: message.id, result: download(message.name, message.content) });
      case 'read-state':
      case 'set-state':
        return post({ kind: 'answer', id: message.id, result: state.answer(view, message) });
      case 'flushed':
        return flushing.get(message.id)?.();
      case 'shortcut': {
        const { key, ctrlKey, metaKey } = message;
        if (typeof key !== 'string' || !SHORTCUT_KEY.test(key) || !(ctrlKey || metaKey) || document.activeElement !== frame) return;
        frame.dispatchEvent(new KeyboardEvent('keydown', { key, ctrlKey, metaKey, bubbles: true, cancelable: true }));
      }
    }
  }

  const onMessage = ({ source, data }: MessageEvent): void => {
    if (source && source === frame.contentWindow) void receive(data);
  };
  window.addEventListener('message', onMessage, { signal: attached.signal });
  frame.setAttribute('sandbox', 'allow-scripts allow-forms');
  frame.referrerPolicy = 'no-referrer';

  return {
    opened: transport.request('viewUrl', view.id).then((result) => {
      if (result.ok && !attached.signal.aborted) frame.src = result.value;
      return result;
    }),
    setTheme(next) {
      theme = next;
      if (ready) post({ kind: 'theme', theme });
    },
    broadcast(event) {
      if (event.type !== 'broadcast' || (event.plugin !== view.plugin && event.plugin !== null)) return;
      post({ kind: 'broadcast', name: event.name, payload: event.payload });
    },
    async flush() {
      if (!ready || !frame.contentWindow || attached.signal.aborted) return;
      const id = ++flushes;
      await new Promise<void>((resolve) => {
        flushing.set(id, resolve);
        setTimeout(resolve, FLUSH_TIMEOUT_MS);
        post({ kind: 'flush', id });
      });
      flushing.delete(id);
    },
    dispose() {
      attached.abort();
      for (const resolve of flushing.values()) resolve();
    },
  };
}
