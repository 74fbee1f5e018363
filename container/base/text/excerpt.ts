const LONGEST_EXCERPT = 120;

/** Text in double quotes for an error message, cut short if it is long. */
export function excerpt(text: string): string {
  const shown = text.length > LONGEST_EXCERPT ? `${text.slice(0, LONGEST_EXCERPT)}...` : text;
  return `"${shown.replaceAll('\n', '\\n')}"`;
}
