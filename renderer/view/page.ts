// The page's end of the line to the window around it.
import type { Result } from '../../main/workbench/protocol';
import { currentCaret, restoreCaret } from './caret';
import type { FromPage, PageRequest, Theme, ToPage } from './messages';
import { restyle } from './restyle';
import { returnFocusToLastElement } from './return-focus';
import { ViewError } from './view-error';

// In a layer, so that any rule of the page's own wins.
const BASE_STYLE = `@layer beanhost {
  html { background: var(--bh-background); color: var(--bh-text); font: var(--bh-font-size) / 1.5 var(--bh-font); }
  html { accent-color: var(--bh-accent); }
  button, input, select, textarea { font: inherit; }
}`;

export const broadcastListeners = new Set<(name: string, payload: unknown) => void>();
export const flushHooks = new Set<() => unknown>();
const unanswered = new Map<string, { settle: (result: Result<unknown>) => void; answer: Promise<unknown> }>();
// A page that reloads itself must not take the answers meant for the one before it.
const pageId = Math.random().toString(36).slice(2);
let requests = 0;

const isFramed = (): boolean => typeof window !== 'undefined' && window.parent !== window;
const post = (message: FromPage): void => window.parent.postMessage(message, '*');

export async function ask(request: PageRequest): Promise<unknown> {
  if (!isFramed()) {
    const message = '"beanhost/view" works only in the page of a @View, shown in the beanhost window.';
    throw new ViewError({ name: 'ViewError', code: 'not-in-view', message });
  }
  const id = `${pageId}-${++requests}`;
  post({ ...request, id });
  let settle!: (result: Result<unknown>) => void;
  const answer = new Promise<Result<unknown>>((resolve) => (settle = resolve));
  unanswered.set(id, { settle, answer });
  const result = await answer;
  unanswered.delete(id);
  if (!result.ok) throw new ViewError(result.error);
  return result.value;
}

async function flush(): Promise<void> {
  await Promise.all([...flushHooks].map((hook) => (async () => hook())().catch(reportError)));
  await Promise.all([...unanswered.values()].map(({ answer }) => answer));
}

function applyTheme({ colorScheme, variables }: Theme): void {
  const { style, dataset } = document.documentElement;
  style.colorScheme = colorScheme;
  dataset.theme = colorScheme;
  for (const [name, value] of Object.entries(variables)) style.setProperty(name, value);
}

function receive({ source, data }: MessageEvent<ToPage>): void {
  if (source !== window.parent) return;
  if (data.kind === 'answer') unanswered.get(data.id)?.settle(data.result);
  else if (data.kind === 'theme') applyTheme(data.theme);
  else if (data.kind === 'flush') void flush().then(() => post({ kind: 'flushed', id: data.id, caret: currentCaret() }));
  else if (data.kind === 'restyle') restyle();
  else if (data.kind === 'caret') restoreCaret(data.caret);
  else if (data.kind === 'broadcast') {
    for (const listener of broadcastListeners) queueMicrotask(() => listener(data.name, data.payload));
  }
}

function forwardShortcut(event: KeyboardEvent): void {
  const { key, ctrlKey, metaKey, altKey, shiftKey } = event;
  if (event.defaultPrevented || !(ctrlKey || metaKey) || altKey || shiftKey) return;
  if (key.toLowerCase() === 'k') event.preventDefault();
  post({ kind: 'shortcut', key, ctrlKey, metaKey });
}

/** A browser tells a page only that a script did not load. The host knows the file and the line. */
async function explainFailedScript({ target }: Event): Promise<void> {
  if (!(target instanceof HTMLScriptElement)) return;
  const client = document.querySelector<HTMLScriptElement>('script[type=module]')!.src;
  const problem = await (await fetch(new URL('problem', client))).text();
  if (!problem) return;
  const notice = Object.assign(document.createElement('pre'), { role: 'alert', textContent: problem });
  notice.style.cssText = 'margin: 16px; white-space: pre-wrap; color: var(--bh-danger); font-family: var(--bh-font-mono)';
  document.body.prepend(notice);
}

if (isFramed()) {
  const style = document.createElement('style');
  style.textContent = BASE_STYLE;
  document.head.prepend(style);
  addEventListener('message', receive);
  addEventListener('keydown', forwardShortcut);
  addEventListener('error', (event) => void explainFailedScript(event), { capture: true });
  // A browser tab that is being closed cannot be waited for, so the page also saves at each sign of being left.
  for (const sign of ['blur', 'beforeunload']) addEventListener(sign, () => void flush());
  returnFocusToLastElement();
  post({ kind: 'ready' });
}
