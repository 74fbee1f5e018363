import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';

interface DialogProps {
  label: string;
  class?: string;
  onClose(): void;
  children: ComponentChildren;
}

/** A modal dialog, open for as long as it is rendered. The browser holds the focus inside it and gives it back. */
export function Dialog({ label, class: className = 'question', onClose, children }: DialogProps): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const element = dialog.current!;
    element.showModal();
    return () => element.close();
  }, []);
  // The browser's `close` event comes a frame late, by when the next key may have opened the dialog again.
  const closeOnEscape = (event: KeyboardEvent): void => {
    if (event.key !== 'Escape') return;
    event.stopPropagation();
    if (event.isComposing) return;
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
      onMouseDown={(event) => event.target === dialog.current && onClose()}
    >
      <div class={className}>{children}</div>
    </dialog>
  );
}
