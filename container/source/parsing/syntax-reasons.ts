/** SWC's shorthand, and the words for it. */
const REWORDINGS: readonly [RegExp, string][] = [
  [/^Unexpected eof$/, 'the file ends too early, so a bracket or a quote above is not closed'],
  [/^Expected ';', '}' or <eof>$/, 'a statement should end here, and more follows'],
  [/^Expected ident$/, 'a name is missing'],
  [/^Expression expected$/, 'a value is missing'],
  [/^Expected (.+), got '<eof>'$/, 'the file ends where $1 is expected'],
  [/^Unterminated string constant$/, 'a string has no closing quote'],
  [/^Unexpected token `<eof>`.*/, 'the file ends too early, so a bracket above is not closed'],
  // What would have been allowed is listed in the grammar's own terms, at great length.
  [/^(Unexpected token `.*?`)\. Expected .{60,}/, '$1'],
];

export function inPlainWords(reason: string): string {
  const found = REWORDINGS.find(([pattern]) => pattern.test(reason));
  return found ? reason.replace(...found) : reason;
}
