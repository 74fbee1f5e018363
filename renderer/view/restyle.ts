// Loads a page's style sheets again, with the page left as it is.

/** The elements that style the page only until a copy has loaded. */
const outgoing = new WeakSet<Element>();
/** For a copy that is still loading, those that it replaces: several, if it is the copy of a copy. */
const replaced = new WeakMap<Element, Element[]>();

function renew(element: Element): void {
  const copy = element.cloneNode(true) as Element;
  outgoing.add(element);
  replaced.set(copy, [element, ...replaced.get(element) ?? []]);
  const takeOver = (): void => {
    for (const old of replaced.get(copy) ?? []) old.remove();
    replaced.delete(copy);
  };
  // Either comes only after the sheets that it imports.
  for (const type of ['load', 'error']) copy.addEventListener(type, takeOver);
  element.after(copy);
}

export function restyle(): void {
  for (const element of document.querySelectorAll('link[rel~=stylesheet i][href]:not([disabled]), style')) {
    const readsFiles = element instanceof HTMLLinkElement || /@import/i.test(element.textContent ?? '');
    if (readsFiles && !outgoing.has(element)) renew(element);
  }
}
