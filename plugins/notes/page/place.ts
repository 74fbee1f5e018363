// Where the user is on the page. The window keeps it, so that a reload comes back to it.
import { onFlush, pageState } from 'beanhost/view';
import { byId, isInSight, untilInSight } from './dom';
import type { Notebook } from './notebook';

const KEY = 'place';
const FIELDS = ['search', 'title', 'body'] as const;
const SCROLLERS = ['list', 'body'] as const;

interface Place {
  /** Missing for a new note with nothing in it. */
  readonly noteId?: string;
  readonly query: string;
  readonly focusedId: string;
  readonly selections: [start: number | null, end: number | null, direction?: 'forward' | 'backward' | 'none'][];
  readonly scrollTops: number[];
}

const field = (id: (typeof FIELDS)[number]): HTMLInputElement => byId(id);
let focusedId = 'list';

function placeIn({ selected, isBlank }: Notebook): Place {
  return {
    noteId: isBlank ? undefined : selected?.id,
    query: field('search').value,
    focusedId,
    selections: FIELDS.map(field).map((each) => [each.selectionStart, each.selectionEnd, each.selectionDirection ?? undefined]),
    scrollTops: SCROLLERS.map((id) => byId(id).scrollTop),
  };
}

async function goTo(place: Place, notebook: Notebook): Promise<void> {
  field('search').value = place.query;
  notebook.search(place.query);
  const note = notebook.find(place.noteId);
  if (note) notebook.select(note);
  else if (place.noteId === undefined) notebook.create();
  // The caret of a note that is gone would have the user type into another.
  else return;
  await untilInSight();
  focusedId = place.focusedId;
  FIELDS.forEach((id, index) => field(id).setSelectionRange(...place.selections[index]));
  SCROLLERS.forEach((id, index) => (byId(id).scrollTop = place.scrollTops[index]));
}

function focusIfNothingIs(): void {
  // Without the first check, a page that reloads would take the keyboard from the rest of the window.
  if (document.hasFocus() && document.activeElement === document.body) byId(focusedId).focus({ preventScroll: true });
}

/** Goes to the place in `state`, and from then on keeps it up to date. */
export async function keepPlace(notebook: Notebook, state: Record<string, unknown>): Promise<void> {
  if (state[KEY]) await goTo(state[KEY] as Place, notebook);
  focusIfNothingIs();
  addEventListener('focus', focusIfNothingIs);
  for (const id of [...FIELDS, 'list']) byId(id).addEventListener('focus', () => (focusedId = id));

  const keep = (): void => {
    // A place that cannot be kept is not worth a message.
    if (isInSight()) pageState.set(KEY, notebook.selected && placeIn(notebook)).catch(() => {});
  };
  for (const type of ['focusin', 'selectionchange', 'keyup', 'mouseup', 'scroll']) document.addEventListener(type, keep, { capture: true });
  onFlush(keep);
}
