import { randomUUID } from 'node:crypto';
import { ApplicationEventPublisher, Service } from 'beanhost';
import { Broadcast, Expose } from 'beanhost/plugin';
import { Transactional } from 'sql-mapper';
import { toMarkdown } from './markdown';
import type { Note } from './note';
import { NoteMapper } from './note-mapper';
import { NotesSettings } from './notes-settings';
import { storable } from './storable';
import { Trash } from './trash';

/** A note was added, deleted or restored. Edits are not told, as there is one for each keystroke. */
@Broadcast()
export class NotesChanged {}

/** The user's notes. Other plugins may inject it. */
@Service()
export class Notes {
  constructor(
    private readonly mapper: NoteMapper,
    private readonly settings: NotesSettings,
    private readonly trash: Trash,
    private readonly events: ApplicationEventPublisher,
  ) {}

  /** Oldest first. */
  @Expose()
  list(): Note[] {
    return this.mapper.all();
  }

  /** How the user wants them listed. */
  @Expose()
  sortOrder(): NotesSettings['sortBy'] {
    return this.settings.sortBy;
  }

  /** Gives the new note's id. */
  add(title: string, body = ''): string {
    const id = randomUUID();
    this.save(id, title, body);
    this.events.publishEvent(new NotesChanged());
    return id;
  }

  /** Makes the note if there is none with that id. */
  @Expose()
  save(id: string, title: string, body: string): void {
    this.mapper.save(id, storable(title), storable(body), new Date());
  }

  /** It can be restored for as long as the settings say. False if there is no such note. */
  @Expose()
  @Transactional()
  delete(id: string): boolean {
    this.trash.eraseExpired();
    return this.setDeleted(id, new Date());
  }

  /** Undoes `delete`. False if there is no such note, or its days are over. */
  @Expose()
  restore(id: string): boolean {
    this.trash.eraseExpired();
    return this.setDeleted(id, null);
  }

  /** All notes as one Markdown document. */
  @Expose()
  toMarkdown(): string {
    return toMarkdown(this.list());
  }

  private setDeleted(id: string, time: Date | null): boolean {
    const exists = this.mapper.setDeleted(id, time);
    if (exists) this.events.publishEvent(new NotesChanged());
    return exists;
  }
}
