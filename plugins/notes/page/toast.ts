import { byId, onSingleClick } from './dom';

const SHOWN_MS = 10_000;

const toast = byId('toast');
const button = byId('toast-action');
let timer: ReturnType<typeof setTimeout> | undefined;
let onAction: (() => void) | undefined;

onSingleClick(button, () => {
  hideToast();
  onAction?.();
});

export function hideToast(): void {
  clearTimeout(timer);
  toast.hidden = true;
}

function show(text: string, label: string, action: () => void): void {
  hideToast();
  byId('toast-text').textContent = text;
  button.textContent = label;
  onAction = action;
  toast.hidden = false;
}

export function offerUndo(text: string, undo: () => void): void {
  show(text, 'Undo', undo);
  timer = setTimeout(hideToast, SHOWN_MS);
}

/** Hides the toast if its button would do `action`. */
export function withdrawOffer(action: () => void): void {
  if (onAction === action) hideToast();
}

export function causeOf(error: unknown): string {
  return (error as Error).message.split('\n')[0];
}

/** It stays until it is dismissed or retried. */
export function showError(what: string, error: unknown, retry?: () => void): void {
  show(`${what} ${causeOf(error)}`, retry ? 'Try again' : 'Dismiss', retry ?? hideToast);
}
