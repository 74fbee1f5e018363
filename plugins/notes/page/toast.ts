import { byId } from './dom';

const SHOWN_MS = 10_000;

const toast = byId('toast');
const button = byId('toast-action');
let timer: ReturnType<typeof setTimeout> | undefined;

export function hideToast(): void {
  clearTimeout(timer);
  toast.hidden = true;
}

function show(text: string, label: string, action: () => void): void {
  hideToast();
  byId('toast-text').textContent = text;
  button.textContent = label;
  button.onclick = action;
  toast.hidden = false;
}

export function offerUndo(text: string, undo: () => void): void {
  show(text, 'Undo', undo);
  timer = setTimeout(hideToast, SHOWN_MS);
}

/** It stays until it is dismissed or retried. */
export function showError(what: string, error: unknown, retry?: () => void): void {
  const [cause] = (error as Error).message.split('\n');
  show(`${what} ${cause}`, retry ? 'Try again' : 'Dismiss', () => {
    hideToast();
    retry?.();
  });
}
