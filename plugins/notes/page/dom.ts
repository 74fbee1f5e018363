export function byId<E extends HTMLElement = HTMLElement>(id: string): E {
  return document.getElementById(id) as E;
}

/** Strings among the children stay text. */
export function span(className: string, ...children: (string | Node)[]): HTMLSpanElement {
  const element = document.createElement('span');
  element.className = className;
  element.append(...children);
  return element;
}

/** The second click of a double click would act on whatever the first has put in its place. */
export function onSingleClick(button: HTMLElement, action: () => unknown): void {
  button.addEventListener('mousedown', (event) => event.detail > 1 && event.preventDefault());
  button.addEventListener('click', (event) => event.detail > 1 || action());
}

/** Assigning the same text again would replace its node, and have a screen reader say it again. */
export function setText(element: HTMLElement, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

export function setAttribute(element: HTMLElement, name: string, value: string): void {
  if (element.getAttribute(name) !== value) element.setAttribute(name, value);
}

/** A page that is out of sight has no layout, so its scrolling can be neither read nor set. */
export function isInSight(): boolean {
  return document.body.clientHeight > 0;
}

/** No event tells of it, but a browser draws no frames until then. */
export async function untilInSight(): Promise<void> {
  while (!isInSight()) await new Promise(requestAnimationFrame);
}
