/** A browser that gives the focus back to a frame forgets which element had it, so the page remembers. */
export function returnFocusToLastElement(): void {
  let last: HTMLElement | undefined;
  const remember = (event: FocusEvent): void => {
    last = event.composedPath()[0] as HTMLElement;
    // Only afterwards does it show whether the focus has left the whole page, or just the element.
    setTimeout(() => {
      if (document.hasFocus()) last = undefined;
    });
  };
  addEventListener('focusout', remember, { capture: true });
  addEventListener('focus', () => {
    if (document.activeElement === document.body) last?.focus({ preventScroll: true });
  });
}
