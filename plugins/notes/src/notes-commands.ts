import { Component } from 'beanhost';
import { Command } from 'beanhost/plugin';
import { Notes } from './notes';
import { Trash } from './trash';

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

@Component()
export class NotesCommands {
  constructor(private readonly notes: Notes, private readonly trash: Trash) {}

  @Command({ title: 'Count notes', description: 'How many notes and words you have' })
  count(): string {
    const notes = this.notes.list();
    const words = notes.reduce((sum, { body }) => sum + (body.match(/\S+/g)?.length ?? 0), 0);
    return `${counted(notes.length, 'note')}, ${counted(words, 'word')}`;
  }

  @Command({ title: 'Restore the last deleted note', description: 'Run it again for the one before' })
  restoreLastDeleted(): string {
    const note = this.trash.latest();
    if (!note) return 'There is no deleted note.';
    this.notes.restore(note.id);
    return `Restored "${note.title || 'Untitled'}".`;
  }
}
