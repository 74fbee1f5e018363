import type { Note } from '../src/note';

const RETRY_MS = 2000;
/** A longer note is not sent again until the last save of it has been answered. */
const LONG_NOTE = 50_000;

/** Sends each edit at once, as a page may be closed with no warning, and keeps trying until it has been stored. */
export class Autosave {
  /** Why the latest save failed. */
  error: Error | undefined;
  private readonly unsent = new Set<Note>();
  private readonly underWay = new Set<Promise<void>>();
  private retry: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly save: (note: Note) => Promise<void>, private readonly onChange: () => void) {}

  get isSaved(): boolean {
    return this.unsent.size === 0 && this.underWay.size === 0;
  }

  edited(note: Note): void {
    this.unsent.add(note);
    if (this.underWay.size === 0 || note.body.length < LONG_NOTE) this.sendAll();
  }

  /** Resolves when all edits have been answered for. Those that failed are still kept. */
  async flush(): Promise<void> {
    this.sendAll();
    await Promise.all(this.underWay);
  }

  private sendAll(): void {
    clearTimeout(this.retry);
    for (const note of this.unsent) {
      const sending: Promise<void> = this.send(note).then(() => {
        this.underWay.delete(sending);
        if (!this.error && this.underWay.size === 0) this.sendAll();
        this.onChange();
      });
      this.underWay.add(sending);
    }
    this.unsent.clear();
  }

  private async send(note: Note): Promise<void> {
    try {
      await this.save(note);
      this.error = undefined;
    } catch (error) {
      this.error = error as Error;
      this.unsent.add(note);
      clearTimeout(this.retry);
      this.retry = setTimeout(() => this.sendAll(), RETRY_MS);
    }
  }
}
