import { bean } from 'beanhost/view';
import type { Note } from '../src/note';
import type { Notes } from '../src/notes';
import { Autosave } from './autosave';
import { hasAllWords, headingOf, searchWords } from './text';

const ORDERS = {
  edited: (a: Note, b: Note): number => b.updatedAt.getTime() - a.updatedAt.getTime(),
  created: (a: Note, b: Note): number => b.createdAt.getTime() - a.createdAt.getTime(),
  title: (a: Note, b: Note): number => headingOf(a).localeCompare(headingOf(b), undefined, { numeric: true }),
};

// `crypto.randomUUID` is only for secure contexts, which a sandboxed page may not be.
const newId = (): string => Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(16).padStart(8, '0')).join('');

/** What the page shows. It holds all notes, so that switching and searching never wait. */
export class Notebook {
  all: Note[] = [];
  /** Those that match the search, in order. */
  shown: Note[] = [];
  words: string[] = [];
  selected: Note | undefined;
  readonly autosave: Autosave;
  private readonly remote = bean<Notes>('notes');
  private order = ORDERS.edited;
  /** A new note with nothing typed in it yet, which is not stored. */
  private blank: Note | undefined;
  private changes = 0;

  constructor(private readonly onChange: () => void, onSaveChange: () => void) {
    this.autosave = new Autosave(({ id, title, body }) => this.remote.save(id, title, body), onSaveChange);
  }

  get isBlank(): boolean {
    return this.selected === this.blank;
  }

  /** Takes in what has changed elsewhere, unless that could replace something newer here. */
  async load(): Promise<void> {
    const { changes } = this;
    await this.autosave.flush();
    const [stored, order] = await Promise.all([this.remote.list(), this.remote.sortOrder()]);
    if (changes !== this.changes || !this.autosave.isSaved) return;
    this.order = ORDERS[order];
    this.all = this.blank ? [...stored, this.blank] : stored;
    this.selected = this.all.find(({ id }) => id === this.selected?.id);
    this.arrange();
  }

  search(query: string): void {
    this.words = searchWords(query);
    this.dropBlank();
    const { selected } = this;
    const keepsSelected = selected && (hasAllWords(selected, this.words) || !this.all.some((note) => hasAllWords(note, this.words)));
    if (!keepsSelected) this.selected = undefined;
    this.arrange();
  }

  select(note: Note): void {
    if (note !== this.blank) this.dropBlank();
    this.selected = note;
    this.arrange();
  }

  create(): void {
    this.dropBlank();
    this.words = [];
    this.blank = { id: newId(), title: '', body: '', createdAt: new Date(), updatedAt: new Date() };
    this.all.push(this.blank);
    this.select(this.blank);
  }

  edit(title: string, body: string): void {
    if (!this.selected) return;
    this.changes++;
    this.blank = undefined;
    this.autosave.edited(Object.assign(this.selected, { title, body, updatedAt: new Date() }));
    this.arrange();
  }

  /** Gives the note if there is something to restore. */
  async deleteSelected(): Promise<Note | undefined> {
    const { selected: note, isBlank, shown } = this;
    if (!note) return undefined;
    this.changes++;
    this.blank = undefined;
    this.all = this.all.filter((each) => each !== note);
    this.selected = shown[shown.indexOf(note) + 1] ?? shown[shown.indexOf(note) - 1];
    this.arrange();
    if (isBlank) return undefined;
    try {
      await this.autosave.flush();
      await this.remote.delete(note.id);
      return note;
    } catch (error) {
      this.putBack(note);
      throw error;
    }
  }

  async restore(note: Note): Promise<void> {
    await this.remote.restore(note.id);
    this.putBack(note);
  }

  async toMarkdown(): Promise<string> {
    await this.autosave.flush();
    return this.remote.toMarkdown();
  }

  private putBack(note: Note): void {
    this.changes++;
    this.all = [...this.all.filter(({ id }) => id !== note.id), note];
    this.select(note);
  }

  private dropBlank(): void {
    if (this.isBlank) this.selected = undefined;
    this.all = this.all.filter((note) => note !== this.blank);
    this.blank = undefined;
  }

  private arrange(): void {
    this.shown = this.all.filter((note) => hasAllWords(note, this.words)).sort(this.order);
    this.selected ??= this.shown[0] ?? this.all[0];
    this.onChange();
  }
}
