import type { Note } from '../src/note';

const EXCERPT_LENGTH = 120;
const LEAD_IN = 16;

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

/** In lower case and without accents. The length stays the same, so a match's place holds for the original too. */
function fold(text: string): string {
  return text.replace(/[A-Z]|\P{ASCII}/gu, (letter) => {
    const plain = letter.normalize('NFD').replace(/[\u0300-\u036f]/g, '').toLowerCase();
    return plain.length === letter.length ? plain : letter;
  });
}

export function searchWords(query: string): string[] {
  return fold(query).split(/\s+/).filter(Boolean);
}

/** Folding every note again at each key would make typing slow. */
const foldedNotes = new WeakMap<Note, { title: string; body: string; text: string }>();

function foldedText(note: Note): string {
  const { title, body } = note;
  let known = foldedNotes.get(note);
  if (known?.title !== title || known.body !== body) foldedNotes.set(note, (known = { title, body, text: fold(`${title}\n${body}`) }));
  return known.text;
}

export function hasAllWords(note: Note, words: readonly string[]): boolean {
  return words.every((word) => foldedText(note).includes(word));
}

/** Where the first of the words starts and ends in `text`. */
export function firstMatch(text: string, words: readonly string[]): [start: number, end: number] | undefined {
  const folded = words.length > 0 ? fold(text) : '';
  const matches = words.map((word): [number, number] => [folded.indexOf(word), folded.indexOf(word) + word.length]);
  return matches.filter(([start]) => start >= 0).sort(([a], [b]) => a - b)[0];
}

/** The title, or else the first line. */
export function headingOf({ title, body }: Note): string {
  return title.trim() || /\S.{0,59}/u.exec(body)?.[0] || 'Untitled';
}

/** The start of the text, or the part of it that was searched for. */
export function excerptOf(note: Note, words: readonly string[]): string {
  const { title, body } = note;
  const [found] = firstMatch(body, words) ?? [];
  if (found !== undefined && found > LEAD_IN) {
    const wordStart = body.slice(found - LEAD_IN, found).search(/\s|$/) + found - LEAD_IN;
    return `…${body.slice(wordStart, found + EXCERPT_LENGTH).trimStart()}`;
  }
  const rest = title.trim() || found !== undefined ? body : body.trimStart().slice(headingOf(note).length);
  return rest.trimStart().slice(0, EXCERPT_LENGTH) || 'No more text';
}

/** As short as tells it apart: the time for today, and the year only for other years. */
export function formatWhen(date: Date): string {
  const now = new Date();
  if (date.toDateString() === now.toDateString()) return date.toLocaleTimeString([], { timeStyle: 'short' });
  const year = date.getFullYear() === now.getFullYear() ? undefined : 'numeric';
  return date.toLocaleDateString([], { day: 'numeric', month: 'short', year });
}
