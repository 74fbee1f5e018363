import { Component } from 'beanhost';
import type { Note } from './note';
import { NoteMapper } from './note-mapper';
import { NotesSettings } from './notes-settings';

const DAY_MS = 24 * 60 * 60 * 1000;

/** The deleted notes. Those whose days are over are erased at each use, since a timer would keep the plugin from being lazy. */
@Component()
export class Trash {
  constructor(private readonly mapper: NoteMapper, private readonly settings: NotesSettings) {}

  latest(): Note | undefined {
    this.eraseExpired();
    return this.mapper.lastDeleted();
  }

  eraseExpired(): void {
    const limit = new Date(Date.now() - this.settings.keepDeletedDays * DAY_MS);
    // Asking first spares a write, which would wait for any other process that has the database.
    if (this.mapper.hasDeletedBefore(limit)) this.mapper.eraseDeletedBefore(limit);
  }
}
