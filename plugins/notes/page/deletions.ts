import type { Notebook } from './notebook';
import { headingOf } from './text';
import { hideToast, offerUndo, showError, withdrawOffer } from './toast';

/** The deletes that can be undone. It holds no text, as a note may be restored and edited elsewhere meanwhile. */
export class Deletions {
  private deleted: { id: string; heading: string }[] = [];
  /** An undo waits for the deletes and undos before it, so that it takes back the right one. */
  private turn: Promise<unknown> = Promise.resolve();

  constructor(private readonly notebook: Notebook, private readonly onRestored: () => void) {}

  deleteSelected(): void {
    const deleting = this.notebook.deleteSelected().then((note) => {
      if (!note) return;
      const heading = headingOf(note).slice(0, 60);
      this.deleted.push({ id: note.id, heading });
      offerUndo(`Deleted “${heading}”`, this.undo);
    }, (error) => showError('The note could not be deleted.', error));
    this.turn = this.turn.then(() => deleting);
  }

  readonly undo = (): void => {
    this.turn = this.turn.then(() => this.restoreLatest()).catch((error) => showError('The note could not be restored.', error, this.undo));
  };

  /** Forgets the notes that have come back in another way. */
  forgetRestored(): void {
    const latest = this.deleted.at(-1);
    this.deleted = this.deleted.filter(({ id }) => !this.notebook.find(id));
    if (latest !== this.deleted.at(-1)) withdrawOffer(this.undo);
  }

  private async restoreLatest(): Promise<void> {
    const latest = this.deleted.at(-1);
    if (!latest) return;
    hideToast();
    const exists = await this.notebook.restore(latest.id);
    this.deleted = this.deleted.filter((each) => each !== latest);
    if (!exists) return showError('The note could not be restored.', new Error('The days to keep it are over.'));
    this.onRestored();
    const earlier = this.deleted.at(-1);
    if (earlier) offerUndo(`“${earlier.heading}” was deleted before that`, this.undo);
  }
}
