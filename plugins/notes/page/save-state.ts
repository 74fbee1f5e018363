import type { Autosave } from './autosave';
import { byId, setText } from './dom';
import type { Notebook } from './notebook';
import { causeOf } from './toast';

function adviceFor({ error, hasDrafts }: Autosave): string {
  if (!error) return '';
  // A server that is started again may have another address, from which the drafts cannot be read.
  if (error.code === 'disconnected') return 'Not saved, as the connection is lost. If beanhost has stopped, save a copy before you leave.';
  return `Not saved yet. ${hasDrafts ? 'Your text is kept' : 'Keep this page open'}, and it will try again. ${causeOf(error)}`;
}

/** Speaks for all notes, as the one that is not saved may no longer be open. */
export function renderSaveState({ autosave, isBlank }: Notebook): void {
  const hasFailed = autosave.error !== undefined;
  const saved = byId('saved');
  setText(saved, hasFailed ? 'Not saved' : autosave.unsavedNotes.length > 0 ? 'Saving…' : isBlank ? '' : 'Saved');
  saved.classList.toggle('failed', hasFailed);
  byId('unsaved').hidden = !hasFailed;
  setText(byId('unsaved-text'), adviceFor(autosave));
}
