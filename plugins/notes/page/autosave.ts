import type { ViewError } from 'beanhost/view';
import type { Note } from '../src/note';
import { dropDraft, keepDraft } from './drafts';

export const RETRY_MS = 1000;
/** A longer note is not sent again until the last save of it has been answered. */
const LONG_NOTE = 50_000;

/** A change of plugins cut the call short, which is no fault: it only needs to be made again. */
export const isInterrupted = (error: unknown): boolean => (error as ViewError).code === 'call-interrupted';

/** A note whose latest edit is not known to be stored. */
interface Unsaved {
  note: Note;
  /** The call on its way with the latest edit, if there is one. */
  sending?: Promise<void>;
  callsUnderWay: number;
  error?: ViewError;
  hasDraft: boolean;
}

/** Sends each edit at once, as a page may be closed with no warning, and keeps trying until it has been stored. */
export class Autosave {
  private readonly unsaved = new Map<string, Unsaved>();
  private retry: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly save: (note: Note) => Promise<void>, private readonly onChange: () => void) {}

  get unsavedNotes(): Note[] {
    return [...this.unsaved.values()].map(({ note }) => note);
  }

  /** Why one of the notes could not be saved. */
  get error(): ViewError | undefined {
    return [...this.unsaved.values()].find(({ error }) => error)?.error;
  }

  /** Whether the window has a draft of all that is not saved. */
  get hasDrafts(): boolean {
    return [...this.unsaved.values()].every(({ hasDraft }) => hasDraft);
  }

  edited(note: Note): void {
    const entry: Unsaved = this.unsaved.get(note.id) ?? { note, callsUnderWay: 0, hasDraft: true };
    this.unsaved.set(note.id, Object.assign(entry, { note, sending: undefined }));
    if (entry.callsUnderWay === 0 || note.body.length < LONG_NOTE) this.send(entry);
  }

  /** Resolves when all edits have been answered for. Those that failed are still kept. */
  async flush(): Promise<void> {
    for (const entry of this.unsaved.values()) if (!entry.sending) this.send(entry);
    await Promise.all([...this.unsaved.values()].map(({ sending }) => sending));
  }

  /** Like `flush`, but rejects unless this note is stored. */
  async ensureSaved({ id }: Note): Promise<void> {
    await this.flush();
    const entry = this.unsaved.get(id);
    if (entry) throw entry.error ?? new Error('It is still being saved.');
  }

  private send(entry: Unsaved): void {
    // Before the call, as the page may be gone by the time that it fails.
    void keepDraft(entry.note).then((isKept) => (entry.hasDraft = isKept));
    entry.callsUnderWay++;
    const sending: Promise<void> = this.save(entry.note).then(() => undefined, (error: ViewError) => error).then((error) => {
      entry.callsUnderWay--;
      // The answer to an earlier edit says nothing of the latest.
      if (entry.sending === sending) this.settle(entry, error);
      else if (!entry.sending && entry.callsUnderWay === 0) this.send(entry);
      this.onChange();
    });
    entry.sending = sending;
  }

  private settle(entry: Unsaved, error: ViewError | undefined): void {
    if (!error) {
      this.unsaved.delete(entry.note.id);
      return dropDraft(entry.note);
    }
    entry.sending = undefined;
    if (!isInterrupted(error)) entry.error = error;
    clearTimeout(this.retry);
    this.retry = setTimeout(() => void this.flush(), RETRY_MS);
  }
}
