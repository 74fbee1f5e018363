import { onBroadcast, onFlush, saveFile } from 'beanhost/view';
import type { Note } from '../src/note';
import { byId } from './dom';
import { NoteList } from './note-list';
import { Notebook } from './notebook';
import { counted, formatWhen, headingOf } from './text';
import { hideToast, offerUndo, showError } from './toast';

const search = byId<HTMLInputElement>('search');
const title = byId<HTMLInputElement>('title');
const body = byId<HTMLTextAreaElement>('body');
const notebook = new Notebook(render, renderSaveState);
const list = new NoteList(notebook);
const deleted: Note[] = [];
let shownSaveError = false;

function renderSaveState(): void {
  const { error } = notebook.autosave;
  const saved = byId('saved');
  saved.textContent = error ? 'Not saved' : notebook.isBlank ? '' : notebook.autosave.isSaved ? 'Saved' : 'Saving…';
  saved.classList.toggle('failed', error !== undefined);
  if (error && !shownSaveError) showError('Not saved yet. Keep this page open, and it will try again.', error);
  if (!error && shownSaveError) hideToast();
  shownSaveError = error !== undefined;
}

function render(): void {
  const { all, shown, selected, words } = notebook;
  byId('app').hidden = !selected;
  byId('welcome').hidden = selected !== undefined;
  byId('no-match').hidden = shown.length > 0;
  byId('count').textContent = `${words.length > 0 ? `${shown.length} of ` : ''}${counted(all.length, 'note')}`;
  list.render();
  renderSaveState();
  if (!selected) return;
  // Assigning the same text again would end the composition of an input method.
  if (title.value !== selected.title) title.value = selected.title;
  if (body.value !== selected.body) {
    body.value = selected.body;
    body.setSelectionRange(0, 0);
    body.scrollTop = 0;
  }
  const wordCount = selected.body.match(/\S+/g)?.length ?? 0;
  byId('details').textContent = `${counted(wordCount, 'word')} · Edited ${formatWhen(selected.updatedAt)}`;
}

function load(): void {
  notebook.load().catch((error) => showError('The notes could not be read.', error, load));
}

function focusList(): void {
  (notebook.shown.length > 0 ? list.element : notebook.selected ? search : byId('first')).focus();
}

function focusSearch(): void {
  search.focus();
  search.select();
}

function createNote(): void {
  search.value = '';
  notebook.create();
  title.focus();
}

async function deleteNote(): Promise<void> {
  try {
    const deleting = notebook.deleteSelected();
    focusList();
    const note = await deleting;
    if (!note) return;
    deleted.push(note);
    offerUndo(`Deleted “${headingOf(note).slice(0, 60)}”`, undoDelete);
  } catch (error) {
    showError('The note could not be deleted.', error);
  }
}

function undoDelete(): void {
  const note = deleted.pop();
  if (!note) return;
  hideToast();
  notebook.restore(note).then(focusList, (error) => showError('The note could not be restored.', error));
}

function exportNotes(): void {
  notebook.toMarkdown().then((text) => saveFile('notes.md', text)).catch((error) => showError('The notes could not be exported.', error));
}

function clearSearch(): void {
  if (!search.value) return focusList();
  search.value = '';
  notebook.search('');
}

function actionFor({ key, code, target, ctrlKey, metaKey, altKey, shiftKey }: KeyboardEvent): (() => unknown) | undefined {
  const isTyping = target === search || target === title || target === body;
  // On a Mac, Option+N types a tilde.
  if (altKey) return code === 'KeyN' && !ctrlKey && !(isTyping && key === 'Dead') ? createNote : undefined;
  if (shiftKey) return undefined;
  if (ctrlKey || metaKey) return { n: createNote, f: focusSearch, z: isTyping ? undefined : undoDelete }[key.toLowerCase()];

  const write = (): void => body.focus();
  const steps = { ArrowUp: () => list.move(-1), ArrowDown: () => list.move(1), Enter: write };
  if (target === search) return { ...steps, Escape: clearSearch }[key];
  if (target === title) return { Enter: write, Escape: focusList }[key];
  if (target === body) return { Escape: focusList }[key];
  if (target !== list.element) return undefined;
  return { ...steps, Home: () => list.move(-Infinity), End: () => list.move(Infinity), Delete: deleteNote, Backspace: deleteNote }[key];
}

document.addEventListener('keydown', (event) => {
  const action = event.isComposing ? undefined : actionFor(event);
  if (!action) return;
  event.preventDefault();
  if (!(event.repeat && action === deleteNote)) action();
});
for (const field of [title, body]) field.addEventListener('input', () => notebook.edit(title.value, body.value));
search.addEventListener('input', () => notebook.search(search.value));
for (const [id, action] of Object.entries({ new: createNote, first: createNote, delete: deleteNote, export: exportNotes })) {
  byId(id).addEventListener('click', action);
}
if (navigator.userAgent.includes('Mac')) byId('modifier').textContent = '⌘';

onFlush(() => notebook.autosave.flush());
onBroadcast('NotesChanged', load);
// Another window, or the command line, may have edited in the meantime.
addEventListener('focus', load);
load();
