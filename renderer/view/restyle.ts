// Loads a page's style sheets again, with the page left as it is.
const copies = new WeakSet<Element>();

function loaded(element: Element): Promise<unknown> {
  return new Promise((resolve) => {
    for (const type of ['load', 'error']) element.addEventListener(type, resolve, { once: true });
  });
}

/** A copy styles the page while the element loads again. The element itself stays, as the page's script may hold it. */
async function renew(element: Element): Promise<void> {
  const copy = element.cloneNode(true) as Element;
  copies.add(copy);
  copy.removeAttribute('id');
  element.after(copy);
  await loaded(copy);
  if (element.isConnected) {
    // Putting it back in its own place is what makes the browser fetch it.
    element.parentNode!.insertBefore(element, element.nextSibling);
    await loaded(element);
  }
  copy.remove();
}

export function restyle(): void {
  for (const element of document.querySelectorAll('link[rel~=stylesheet i][href]:not([disabled]), style')) {
    const readsFiles = element instanceof HTMLLinkElement || /@import/i.test(element.textContent ?? '');
    if (readsFiles && !copies.has(element)) void renew(element);
  }
}
