import type { Note } from '../src/note';
import { byId, isInSight, setAttribute, span, untilInSight } from './dom';
import type { Notebook } from './notebook';
import { excerptOf, firstMatch, formatWhen, headingOf } from './text';

const ROW_HEIGHT = 52;
/** Rows beyond each edge, so that scrolling shows no gap. */
const SPARE_ROWS = 8;

interface Row {
  readonly element: HTMLLIElement;
  /** All that its children were made from. */
  content?: string;
}

function highlighted(text: string, words: readonly string[]): (string | Node)[] {
  const match = firstMatch(text, words);
  if (!match) return [text];
  const mark = document.createElement('mark');
  mark.textContent = text.slice(...match);
  return [text.slice(0, match[0]), mark, ...highlighted(text.slice(match[1]), words)];
}

/** Has rows only for the notes in sight and the open one, and changes only what differs. */
export class NoteList {
  readonly element = byId('list');
  private rows = new Map<string, Row>();
  private scrolledTo = '';

  constructor(private readonly notebook: Notebook) {
    this.element.style.setProperty('--row-height', `${ROW_HEIGHT}px`);
    // On the press, as a row may move before a click is complete.
    this.element.addEventListener('mousedown', (event) => {
      const row = (event.target as Element).closest('li');
      if (!row) return;
      // The browser would look for something to focus from a row that is gone by then.
      event.preventDefault();
      this.element.focus();
      notebook.select(notebook.shown[Number(row.ariaPosInSet) - 1]);
    });
    this.element.addEventListener('scroll', () => this.render());
    addEventListener('resize', () => this.render());
  }

  /** Moves the selection, and stops at either end. */
  move(steps: number): void {
    const { shown, selected } = this.notebook;
    const index = shown.findIndex((note) => note === selected) + steps;
    if (shown.length > 0) this.notebook.select(shown[Math.max(0, Math.min(index, shown.length - 1))]);
  }

  render(): void {
    if (!isInSight()) return void untilInSight().then(() => this.render());
    const { element } = this;
    const { shown, selected } = this.notebook;
    const index = shown.findIndex((note) => note === selected);
    element.hidden = shown.length === 0;
    element.style.setProperty('--rows', String(shown.length));
    if (index < 0) element.removeAttribute('aria-activedescendant');
    else this.reveal(shown[index], index);

    const first = Math.floor(element.scrollTop / ROW_HEIGHT) - SPARE_ROWS;
    const last = Math.ceil((element.scrollTop + element.clientHeight) / ROW_HEIGHT) + SPARE_ROWS;
    const rows = new Map<string, Row>();
    shown.forEach((note, position) => {
      if (position === index || (position >= first && position < last)) rows.set(note.id, this.rowOf(note, position));
    });
    this.replaceRows(rows);
  }

  /** Only when the selection has moved, so that the user can scroll away from it. */
  private reveal(note: Note, index: number): void {
    const { element } = this;
    setAttribute(element, 'aria-activedescendant', `note-${note.id}`);
    const place = `${note.id} ${index}`;
    if (place === this.scrolledTo) return;
    this.scrolledTo = place;
    const top = index * ROW_HEIGHT;
    const bottom = top + ROW_HEIGHT + 2 * parseFloat(getComputedStyle(element).paddingTop);
    element.scrollTop = Math.min(top, Math.max(element.scrollTop, bottom - element.clientHeight));
  }

  private replaceRows(rows: Map<string, Row>): void {
    for (const [id, { element }] of this.rows) if (!rows.has(id)) element.remove();
    this.rows = rows;
    let next = this.element.firstElementChild;
    for (const { element } of rows.values()) {
      if (element === next) next = element.nextElementSibling;
      else this.element.insertBefore(element, next);
    }
  }

  private rowOf(note: Note, position: number): Row {
    const { selected, shown, words } = this.notebook;
    const row: Row = this.rows.get(note.id) ?? {
      element: Object.assign(document.createElement('li'), { id: `note-${note.id}`, role: 'option' }),
    };
    const { element } = row;
    element.style.setProperty('--row', String(position));
    setAttribute(element, 'aria-selected', String(note === selected));
    setAttribute(element, 'aria-posinset', String(position + 1));
    setAttribute(element, 'aria-setsize', String(shown.length));

    const [heading, when, excerpt] = [headingOf(note), formatWhen(note.updatedAt), excerptOf(note, words)];
    const content = JSON.stringify([heading, when, excerpt, words]);
    if (content === row.content) return row;
    row.content = content;
    element.replaceChildren(
      span('heading', ...highlighted(heading, words)),
      span('when', when),
      span('excerpt', ...highlighted(excerpt, words)),
    );
    return row;
  }
}
