import type { Note } from '../src/note';
import { byId, span } from './dom';
import type { Notebook } from './notebook';
import { excerptOf, firstMatch, formatWhen, headingOf } from './text';

/** Rows are made as the list is scrolled, this many at a time. */
const PAGE = 50;

function highlighted(text: string, words: readonly string[]): (string | Node)[] {
  const match = firstMatch(text, words);
  if (!match) return [text];
  const mark = document.createElement('mark');
  mark.textContent = text.slice(...match);
  return [text.slice(0, match[0]), mark, ...highlighted(text.slice(match[1]), words)];
}

export class NoteList {
  readonly element = byId('list');
  private rowCount = PAGE;
  private scrolledTo = '';

  constructor(private readonly notebook: Notebook) {
    // On the press, as the rows may be made anew before a click is complete.
    this.element.addEventListener('mousedown', (event) => {
      const row = (event.target as Element).closest('li');
      if (!row) return;
      // The browser would look for something to focus from a row that is gone by then.
      event.preventDefault();
      this.element.focus();
      notebook.select(notebook.shown[Number(row.ariaPosInSet) - 1]);
    });
    this.element.addEventListener('scroll', () => {
      const { scrollTop, clientHeight, scrollHeight } = this.element;
      if (scrollTop + 2 * clientHeight < scrollHeight || this.rowCount >= notebook.shown.length) return;
      this.rowCount += PAGE;
      this.render();
    });
  }

  /** Moves the selection, and stops at either end. */
  move(steps: number): void {
    const { shown, selected } = this.notebook;
    const index = shown.findIndex((note) => note === selected) + steps;
    if (shown.length > 0) this.notebook.select(shown[Math.max(0, Math.min(index, shown.length - 1))]);
  }

  render(): void {
    const { shown, selected } = this.notebook;
    const index = shown.findIndex((note) => note === selected);
    this.rowCount = Math.max(this.rowCount, index + 1);
    const rows = shown.slice(0, this.rowCount).map((note, position) => this.rowOf(note, position));
    this.element.replaceChildren(...rows);
    this.element.hidden = rows.length === 0;
    if (index < 0) return this.element.removeAttribute('aria-activedescendant');

    this.element.setAttribute('aria-activedescendant', rows[index].id);
    const place = `${rows[index].id} ${index}`;
    if (place !== this.scrolledTo) rows[index].scrollIntoView({ block: 'nearest' });
    this.scrolledTo = place;
  }

  private rowOf(note: Note, position: number): HTMLLIElement {
    const { selected, shown, words } = this.notebook;
    const row = document.createElement('li');
    row.id = `note-${note.id}`;
    row.role = 'option';
    row.ariaSelected = String(note === selected);
    row.ariaPosInSet = String(position + 1);
    row.ariaSetSize = String(shown.length);
    row.append(
      span('heading', ...highlighted(headingOf(note), words)),
      span('when', formatWhen(note.updatedAt)),
      span('excerpt', ...highlighted(excerptOf(note, words), words)),
    );
    return row;
  }
}
