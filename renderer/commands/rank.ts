import { fuzzyMatch } from '../text/fuzzy';

export interface Ranked<T> {
  readonly entry: T;
  /** The characters of the title that matched. */
  readonly positions: readonly number[];
}

/** Best first: matches in the title, then those that need the plugin's name too. Equals keep their order. */
export function rank<T extends { title: string; source: string }>(entries: readonly T[], query: string): Ranked<T>[] {
  if (query.trim() === '') return entries.map((entry) => ({ entry, positions: [] }));
  const matches = entries.flatMap((entry) => {
    const inTitle = fuzzyMatch(query, entry.title);
    const match = inTitle ?? fuzzyMatch(query, `${entry.source} ${entry.title}`);
    return match ? [{ entry, positions: inTitle?.positions ?? [], tier: inTitle ? 0 : 1, score: match.score }] : [];
  });
  return matches.sort((a, b) => a.tier - b.tier || b.score - a.score || a.entry.title.length - b.entry.title.length);
}
