import { onBroadcast, onFlush, pageState, saveFile } from 'beanhost/view';
import { toMarkdown } from '../src/markdown';
import type { Note } from '../src/note';
import { isInterrupted, RETRY_MS } from './autosave';
import { Deletions } from './deletions';
import { byId, onSingleClick } from './dom';
import { draftsIn } from './drafts';
import { Editor } from './editor';
import { NoteList } from './note-list';
import { Notebook } from './notebook';
import { keepPlace } from './place';
import { renderSaveState } from './save-state';
import { counted } from './text';
import { showError, withdrawOffer } from './toast';

const search = byId<HTMLInputElement>('search');
const notebook: Notebook = new Notebook(render, () => renderSaveState(notebook));
const editor = new Editor((newTitle, newBody) => notebook.edit(newTitle, newBody));
const { title, body } = editor;
const list = new NoteList(notebook);
const deletions = new Deletions(notebook, focusList);
// Without the window's storage the page only starts afresh.
const kept = await pageState.read().catch(() => ({}));
let isFirstLoad = true;

function render(): void {
  const { all, shown, selected, words } = notebook;
  byId('app').hidden = !selected;
  byId('welcome').hidden = selected !== undefined;
  byId('no-match').hidden = shown.length > 0;
  byId('count').textContent = `${words.length > 0 ? `${shown.length} of ` : ''}${counted(all.length, 'note')}`;
  list.render();
  renderSaveState(notebook);
  if (selected) editor.show(selected);
}

async function load(): Promise<void> {
  try {
    await notebook.load();
  } catch (error) {
    if (isInterrupted(error)) setTimeout(load, RETRY_MS);
    else showError('The notes could not be read.', error, load);
    return;
  }
  withdrawOffer(load);
  deletions.forgetRestored();
  if (isFirstLoad) void keepPlace(notebook, kept);
  isFirstLoad = false;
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

function deleteNote(): void {
  deletions.deleteSelected();
  focusList();
}

function offerFile(name: string, notes: readonly Note[]): void {
  saveFile(name, toMarkdown(notes)).catch((error) => showError('The notes could not be exported.', error));
}

/** From the page's own notes, which include what is not saved yet. */
async function exportNotes(): Promise<void> {
  await load();
  offerFile('notes.md', notebook.written);
}

function copyUnsaved(): void {
  offerFile('unsaved-notes.md', notebook.autosave.unsavedNotes);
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
  if (ctrlKey || metaKey) return { n: createNote, f: focusSearch, z: isTyping ? undefined : deletions.undo }[key.toLowerCase()];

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
search.addEventListener('input', () => notebook.search(search.value));
const BUTTONS = { new: createNote, first: createNote, delete: deleteNote, export: exportNotes, copy: copyUnsaved };
for (const [id, action] of Object.entries(BUTTONS)) {
  onSingleClick(byId(id), action);
}
if (navigator.userAgent.includes('Mac')) byId('modifier').textContent = '⌘';

onFlush(() => notebook.autosave.flush());
for (const name of ['NotesChanged', 'NotesSettingsChanged']) onBroadcast(name, load);
// Another window, or the command line, may have edited in the meantime.
addEventListener('focus', load);
notebook.resume(draftsIn(kept));
void load();
