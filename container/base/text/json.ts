import type { ParseError } from 'jsonc-parser';
import { ContainerError } from '../errors/errors';
import { lineAt } from './lines';

const REASONS: Record<string, string> = {
  InvalidSymbol: 'there is something here that JSON does not have, such as single quotes or a bare word',
  InvalidNumberFormat: 'a number is malformed',
  PropertyNameExpected: 'a name in double quotes is missing',
  ValueExpected: 'a value is missing',
  ColonExpected: 'a colon is missing',
  CommaExpected: 'a comma is missing',
  CloseBraceExpected: 'a closing "}" is missing',
  CloseBracketExpected: 'a closing "]" is missing',
  EndOfFileExpected: 'there is more text after the end',
  UnexpectedEndOfComment: 'a comment is not closed',
  UnexpectedEndOfString: 'a string is not closed',
  InvalidEscapeCharacter: 'a backslash in a string must be written twice',
};

function badJson(file: string, line: number, reason: string): ContainerError {
  const summary = `The file is not valid JSON: ${reason}.`;
  return new ContainerError({ code: 'bad-json', summary, position: { file, line }, fix: 'correct the JSON at that line.' });
}

function parseLeniently(text: string, file: string): unknown {
  const jsonc = require('jsonc-parser') as typeof import('jsonc-parser');
  const errors: ParseError[] = [];
  const tree = jsonc.parseTree(text, errors, { allowTrailingComma: true });
  if (errors.length || !tree) {
    const reason = text.trim() ? REASONS[jsonc.printParseErrorCode(errors[0].error)] : 'it is empty';
    throw badJson(file, lineAt(text, errors[0].offset), reason ?? 'it has a character that is not allowed here');
  }
  // The tree's objects have no prototype, which keeps a key "__proto__" as data. The round trip makes them ordinary.
  return JSON.parse(JSON.stringify(jsonc.getNodeValue(tree)));
}

/** JSON, also with comments and trailing commas. `file` is for errors. */
export function parseJson(text: string, file: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // Only a file that needs the lenient parser pays for loading it.
  }
  try {
    return parseLeniently(text, file);
  } catch (error) {
    throw error instanceof RangeError ? badJson(file, 1, 'it is nested too deeply') : error;
  }
}
