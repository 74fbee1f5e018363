// Edits that are not stored yet. The window keeps them, so that they outlast this page.
import { pageState } from 'beanhost/view';
import type { Note } from '../src/note';

const PREFIX = 'draft ';

type Draft = Record<keyof Note, string>;

/** False if the window has no room for it. */
export function keepDraft(note: Note): Promise<boolean> {
  return pageState.set(PREFIX + note.id, note, { unsaved: true }).then(() => true, () => false);
}

export function dropDraft({ id }: Note): void {
  // Only storage that is turned off refuses, and it has no draft.
  pageState.set(PREFIX + id, undefined).catch(() => {});
}

export function draftsIn(state: Record<string, unknown>): Note[] {
  return Object.keys(state)
    .filter((key) => key.startsWith(PREFIX))
    .map((key) => state[key] as Draft)
    .map((draft) => ({ ...draft, createdAt: new Date(draft.createdAt), updatedAt: new Date(draft.updatedAt) }));
}
