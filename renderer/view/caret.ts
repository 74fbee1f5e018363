// Carries the focus and the caret from a page to the one that takes its place.
import type { Caret } from './messages';

const FIELDS = 'input, textarea, [contenteditable]';

const isTextField = (element: Element): element is HTMLInputElement | HTMLTextAreaElement =>
  (element instanceof HTMLInputElement || element instanceof HTMLTextAreaElement) && element.selectionStart !== null;

export function currentCaret(): Caret | undefined {
  const element = document.activeElement;
  if (!element || element === document.body) return undefined;
  const selection: Caret['selection'] = isTextField(element) ? [element.selectionStart!, element.selectionEnd!] : undefined;
  // Only fields are found by counting: after an edit of the page, the third button may be one that deletes.
  return { id: element.id, field: [...document.querySelectorAll(FIELDS)].indexOf(element), selection };
}

/** Waits for the page's scripts, and gives way to one that sets the focus itself. */
export function restoreCaret(caret: Caret): void {
  if (document.readyState !== 'complete') return addEventListener('load', () => restoreCaret(caret), { once: true });
  const element = caret.id ? document.getElementById(caret.id) : document.querySelectorAll<HTMLElement>(FIELDS)[caret.field];
  if (!element || document.activeElement !== document.body) return;
  element.focus();
  if (caret.selection && isTextField(element)) element.setSelectionRange(...caret.selection);
}
