// The window's end of the line to a plugin's page. Nothing that the page sends is trusted.
import type { HostEvent, Result, Transport, ViewReport } from '../../main/workbench/protocol';
import type { Caret, FromPage, Theme, ToPage } from '../view/messages';
import type { PageState } from './page-state';

export type { Theme, ThemeVariable } from '../view/messages';

export interface AttachedView {
  /** Settles once the frame has its address, or with the reason that it has none. */
  readonly opened: Promise<Result<string>>;
  /** May be called before the page has loaded. */
  setTheme(theme: Theme): void;
  /** Takes any event. It passes on the broadcasts of the view's plugin and of the application, and follows changes to the page. */
  follow(event: HostEvent): void;
  /** Loads the page again in the same frame, once it has saved. If it had the focus, the new one gets it. */
  reload(): Promise<void>;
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
  let caret: Caret | undefined;
  /** A style sheet has changed while the page was loading, and perhaps after it had fetched that one. */
  let missedStyles = false;

  const post = (message: ToPage): void => frame.contentWindow?.postMessage(message, '*');

  function greet(): void {
    const isReloaded = !ready;
    ready = true;
    if (theme) post({ kind: 'theme', theme });
    if (missedStyles) post({ kind: 'restyle' });
    missedStyles = false;
    if (!isReloaded || document.activeElement !== frame) return;
    frame.contentWindow?.focus();
    if (caret) post({ kind: 'caret', caret });
  }

  async function load(): Promise<Result<string>> {
    const result = await transport.request('viewUrl', view.id);
    // After the request, so that little can be typed between saving and loading.
    if (result.ok && ready) await flush();
    if (!result.ok || attached.signal.aborted) return result;
    ready = missedStyles = false;
    frame.src = result.value;
    return result;
  }

  async function flush(): Promise<void> {
    if (!ready || !frame.contentWindow || attached.signal.aborted) return;
    const id = ++flushes;
    await new Promise<void>((resolve) => {
      flushing.set(id, resolve);
      setTimeout(resolve, FLUSH_TIMEOUT_MS);
      post({ kind: 'flush', id });
    });
    flushing.delete(id);
  }

  function followChange(stylesOnly: boolean): void {
    if (!stylesOnly) void load();
    else if (ready) post({ kind: 'restyle' });
    else missedStyles = true;
  }

  async function receive(message: FromPage | undefined): Promise<void> {
    switch (message?.kind) {
      case 'ready':
        return greet();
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
        caret = message.caret;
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
    opened: load(),
    setTheme(next) {
      theme = next;
      if (ready) post({ kind: 'theme', theme });
    },
    follow(event) {
      if (event.type === 'views.changed' && event.plugin === view.plugin) followChange(event.stylesOnly);
      if (event.type !== 'broadcast' || (event.plugin !== view.plugin && event.plugin !== null)) return;
      post({ kind: 'broadcast', name: event.name, payload: event.payload });
    },
    reload: async () => void (await load()),
    flush,
    dispose() {
      attached.abort();
      for (const resolve of flushing.values()) resolve();
    },
  };
}
