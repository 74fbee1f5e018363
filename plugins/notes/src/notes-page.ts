import { ApplicationEventPublisher, Component } from 'beanhost';
import { Expose, PluginContext } from 'beanhost/plugin';
import { Transactional } from 'sql-mapper';
import type { Note } from './note';
import { NoteMapper } from './note-mapper';
import { Notes, NotesChanged } from './notes';
import type { NotesSettings } from './notes-settings';
import { storable } from './storable';
import { Trash } from './trash';

/** What only the page needs, and so is no part of `Notes`. */
@Component()
export class NotesPage {
  constructor(
    private readonly notes: Notes,
    private readonly mapper: NoteMapper,
    private readonly trash: Trash,
    private readonly events: ApplicationEventPublisher,
    private readonly plugin: PluginContext,
  ) {}

  @Expose()
  read(): { notes: Note[]; sortBy: NotesSettings['sortBy'] } {
    try {
      this.trash.eraseExpired();
    } catch (error) {
      // A database that cannot be written can still be shown.
      this.plugin.reportError(error);
    }
    return { notes: this.notes.list(), sortBy: this.notes.sortOrder() };
  }

  /** An edit may arrive twice, or days late. If the note has a later one by then, this one becomes a note of its own. */
  @Expose()
  @Transactional()
  saveEdit(id: string, editedTitle: string, editedBody: string, editedAt: Date): void {
    const [title, body] = [storable(editedTitle), storable(editedBody)];
    const stored = this.mapper.find(id);
    if (!stored || stored.updatedAt <= editedAt) return this.mapper.save(id, title, body, editedAt);
    if (stored.title === title && stored.body === body) return;
    this.mapper.save(`${id}-${editedAt.getTime()}`, `${title.trim() || 'Untitled'} (recovered)`, body, editedAt);
    this.events.publishEvent(new NotesChanged());
  }
}
