export interface FuzzyMatch {
  readonly score: number;
  /** Where in the text each character of the query was found, rising. */
  readonly positions: readonly number[];
}

const WORD_START = 8;
const ADJACENT = 9;
const GAP = 0.1;
const LONGEST_TEXT = 300;

/** Lower case and no accents, with each character still at its index. */
function fold(text: string): string[] {
  return text.split('').map((character) => character.normalize('NFD')[0].toLowerCase());
}

function startsWord(text: string, index: number): boolean {
  if (index === 0 || !/[\p{L}\p{N}]/u.test(text[index - 1])) return true;
  return /\p{Ll}/u.test(text[index - 1]) && /\p{Lu}/u.test(text[index]);
}

/** The best way to find the query's characters in the text, in order. Runs and the starts of words count most. */
export function fuzzyMatch(query: string, text: string): FuzzyMatch | undefined {
  const characters = fold(text.slice(0, LONGEST_TEXT));
  // For the query so far: the best match that ends at each place where one can end.
  let matches: (FuzzyMatch & { end: number })[] = [{ score: 0, positions: [], end: -1 }];
  for (const wanted of fold(query.replace(/\s+/g, ''))) {
    const longer: typeof matches = [];
    for (let end = characters.indexOf(wanted); end >= 0; end = characters.indexOf(wanted, end + 1)) {
      const scoreAfter = (match: (typeof matches)[number]): number =>
        match.score + (match.end === end - 1 && end > 0 ? ADJACENT : -GAP * (end - match.end - 1));
      const before = best(
        matches.filter((match) => match.end < end),
        scoreAfter,
      );
      if (!before) continue;
      longer.push({
        score: scoreAfter(before) + (startsWord(text, end) ? WORD_START : 0),
        positions: [...before.positions, end],
        end,
      });
    }
    matches = longer;
  }
  return best(matches, ({ score }) => score);
}

function best<T>(items: readonly T[], scoreOf: (item: T) => number): T | undefined {
  return items.reduce<T | undefined>((top, item) => (top === undefined || scoreOf(item) > scoreOf(top) ? item : top), undefined);
}
