import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';

interface DialogProps {
  label: string;
  class?: string;
  onClose(): void;
  children: ComponentChildren;
}

export function focusPageInSight(): void {
  [...document.querySelectorAll('iframe')].find((frame) => frame.checkVisibility())?.focus();
}

/** The browser gives the focus back to what had it. If that is gone or hidden by now, the page in sight takes it. */
function focusPageIfLost(): void {
  const { activeElement, body } = document;
  if (activeElement === body || !activeElement?.checkVisibility()) focusPageInSight();
}

/** A modal dialog, open for as long as it is rendered. The browser holds the focus inside it and gives it back. */
export function Dialog({ label, class: className = 'question', onClose, children }: DialogProps): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const element = dialog.current!;
    element.showModal();
    return () => {
      element.close();
      // After the rest of this rendering, which may change the screen.
      queueMicrotask(focusPageIfLost);
    };
  }, []);
  // The browser's `close` event comes a frame late, by when the next key may have opened the dialog again.
  const closeOnEscape = (event: KeyboardEvent): void => {
    if (event.key !== 'Escape') return;
    event.stopPropagation();
    if (event.isComposing) return;
    event.preventDefault();
    onClose();
  };
  const closeOnBackdrop = (event: MouseEvent): void => {
    if (event.target !== dialog.current) return;
    // The press would go on to take the focus from where it has been given back.
    event.preventDefault();
    onClose();
  };
  return (
    <dialog
      ref={dialog}
      class="dialog"
      aria-label={label}
      onClose={({ currentTarget }) => currentTarget.isConnected && onClose()}
      onKeyDown={closeOnEscape}
      onMouseDown={closeOnBackdrop}
    >
      <div class={className}>{children}</div>
    </dialog>
  );
}
