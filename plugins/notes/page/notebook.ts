import { bean } from 'beanhost/view';
import type { Note } from '../src/note';
import type { Notes } from '../src/notes';
import type { NotesPage } from '../src/notes-page';
import { Autosave } from './autosave';
import { hasAllWords, headingOf, searchWords } from './text';

const titles = new Intl.Collator(undefined, { numeric: true });
const ORDERS = {
  edited: (a: Note, b: Note): number => b.updatedAt.getTime() - a.updatedAt.getTime(),
  created: (a: Note, b: Note): number => b.createdAt.getTime() - a.createdAt.getTime(),
  title: (a: Note, b: Note): number => titles.compare(headingOf(a), headingOf(b)),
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
  private readonly page = bean<NotesPage>('notesPage');
  private order = ORDERS.edited;
  /** A new note with nothing typed in it yet, which is not stored. */
  private blank: Note | undefined;
  private readonly beingDeleted = new Set<string>();
  /** The notes of which the page may know more than the answer that `read` waits for. */
  private newerHere = new Set<string>();
  private lastRead: Promise<unknown> = Promise.resolve();
  private nextRead: Promise<void> | undefined;

  constructor(private readonly onChange: () => void, onSaveChange: () => void) {
    this.autosave = new Autosave(({ id, title, body, updatedAt }) => this.page.saveEdit(id, title, body, updatedAt), onSaveChange);
  }

  get isBlank(): boolean {
    return this.selected === this.blank;
  }

  /** Without a new note in which nothing is typed. Oldest first. */
  get written(): Note[] {
    return this.all.filter((note) => note !== this.blank).sort((a, b) => ORDERS.created(b, a));
  }

  find(id: string | undefined): Note | undefined {
    return this.all.find((note) => note.id === id);
  }

  /** Goes on saving what an earlier page could not. */
  resume(drafts: Note[]): void {
    this.all.push(...drafts);
    for (const draft of drafts) this.autosave.edited(draft);
  }

  /** Takes in what has changed elsewhere. All who ask while a read is under way share the next one. */
  load(): Promise<void> {
    this.nextRead ??= this.lastRead.then(() => {
      this.nextRead = undefined;
      return this.read();
    });
    this.lastRead = this.nextRead.catch(() => {});
    return this.nextRead;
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
    const { selected: note } = this;
    if (!note) return;
    this.newerHere.add(note.id);
    this.blank = undefined;
    // Always later than the edit before, even if the clock is set back, or it would be taken for one that came late.
    const updatedAt = new Date(Math.max(Date.now(), note.updatedAt.getTime() + 1));
    this.autosave.edited(Object.assign(note, { title, body, updatedAt }));
    this.arrange();
  }

  /** Gives the note if there is something to restore. */
  async deleteSelected(): Promise<Note | undefined> {
    const { selected: note, isBlank, shown } = this;
    if (!note) return undefined;
    this.newerHere.add(note.id);
    this.blank = undefined;
    this.all = this.all.filter((each) => each !== note);
    this.selected = shown[shown.indexOf(note) + 1] ?? shown[shown.indexOf(note) - 1];
    this.arrange();
    if (isBlank) return undefined;
    this.beingDeleted.add(note.id);
    try {
      // Or Undo would bring back older text, and a retry the note itself.
      await this.autosave.ensureSaved(note);
      await this.remote.delete(note.id);
      return note;
    } catch (error) {
      this.all.push(note);
      this.select(note);
      throw error;
    } finally {
      this.beingDeleted.delete(note.id);
    }
  }

  /** False if it has been erased. */
  async restore(id: string): Promise<boolean> {
    if (!(await this.remote.restore(id))) return false;
    await this.load();
    const note = this.find(id);
    if (note) this.select(note);
    return true;
  }

  private async read(): Promise<void> {
    await this.autosave.flush();
    this.newerHere = new Set([...this.autosave.unsavedNotes.map(({ id }) => id), ...this.beingDeleted]);
    const { notes, sortBy } = await this.page.read();
    const isNewerHere = (note: Note): boolean => note === this.blank || this.newerHere.has(note.id);
    this.order = ORDERS[sortBy];
    this.all = [...notes.filter((note) => !isNewerHere(note)), ...this.all.filter(isNewerHere)];
    this.selected = this.find(this.selected?.id);
    this.arrange();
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
