/** The known names that `wanted` may be a misspelling of, nearest first. */
export function nearMatches(wanted: string, known: Iterable<string>): string[] {
  const { distance } = require('fastest-levenshtein') as typeof import('fastest-levenshtein');
  const limit = wanted.length < 4 ? 1 : Math.max(2, Math.floor(wanted.length / 5));
  return [...new Set(known)]
    .map((name) => ({ name, edits: distance(wanted.toLowerCase(), name.toLowerCase()) }))
    .filter(({ name, edits }) => edits <= limit && name !== wanted)
    .sort((a, b) => a.edits - b.edits)
    .slice(0, 3)
    .map(({ name }) => name);
}

/** A sentence to append to a summary, with its leading space, or nothing. */
export function didYouMean(wanted: string, known: Iterable<string>): string {
  const matches = nearMatches(wanted, known);
  return matches.length ? ` Did you mean ${matches.map((name) => `"${name}"`).join(' or ')}?` : '';
}
