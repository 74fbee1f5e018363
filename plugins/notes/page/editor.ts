import type { Note } from '../src/note';
import { byId } from './dom';
import { counted, formatWhen } from './text';

/** The fields of the open note. */
export class Editor {
  readonly title = byId<HTMLInputElement>('title');
  readonly body = byId<HTMLTextAreaElement>('body');
  /** What the fields were last given, or gave. Their own values will not do, as a field rewrites line ends. */
  private shown: Pick<Note, 'id' | 'title' | 'body'> = { id: '', title: '', body: '' };

  constructor(onEdit: (title: string, body: string) => void) {
    for (const name of ['title', 'body'] as const) {
      this[name].addEventListener('input', () => {
        this.shown[name] = this[name].value;
        onEdit(this.shown.title, this.shown.body);
      });
    }
  }

  show({ id, title, body, updatedAt }: Note): void {
    const before = this.shown;
    this.shown = { id, title, body };
    const isSameNote = id === before.id;
    for (const name of ['title', 'body'] as const) {
      // Assigning the same text again would end the composition of an input method.
      if (isSameNote && this.shown[name] === before[name]) continue;
      const field = this[name];
      const [caret, scrollTop] = isSameNote ? [field.selectionEnd, field.scrollTop] : [name === 'title' ? title.length : 0, 0];
      field.value = this.shown[name];
      field.setSelectionRange(caret, caret);
      field.scrollTop = scrollTop;
    }
    byId('details').textContent = `${counted(body.match(/\S+/g)?.length ?? 0, 'word')} · Edited ${formatWhen(updatedAt)}`;
  }
}
