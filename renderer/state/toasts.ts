import { Store } from '../client/store';

export interface Toast {
  readonly tone: 'good' | 'warn' | 'bad';
  readonly title: string;
  readonly detail?: string;
  readonly link?: { readonly text: string; readonly href: string };
  /** Offers to restart the app. */
  readonly restart?: true;
}

const SHOWN = 3;
const GOOD_NEWS_MS = 5000;

export const toasts = new Store<readonly Toast[]>([]);

export function dismiss(toast: Toast): void {
  toasts.set(toasts.value.filter((other) => other !== toast));
}

/** Good news goes by itself; bad news stays until it is dismissed. */
export function notify(toast: Toast): void {
  toasts.set([...toasts.value.filter(({ title }) => title !== toast.title), toast].slice(-SHOWN));
  if (toast.tone === 'good') setTimeout(() => dismiss(toast), GOOD_NEWS_MS);
}
