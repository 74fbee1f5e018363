import { ContainerError } from '../base/errors/errors';
import type { SourcePosition } from '../base/errors/problem';

const ESCAPES: Record<string, string> = { t: '\t', n: '\n', r: '\r', f: '\f' };
const KEY_AND_SEPARATOR = /^((?:[^\\=: \t\f]|\\.)*)[ \t\f]*[=:]?[ \t\f]*/s;

function unescape(text: string, position: SourcePosition): string {
  return text.replace(/\\(u[\da-fA-F]{4}|.)/gs, (_, escaped: string) => {
    if (escaped.length > 1) return String.fromCharCode(parseInt(escaped.slice(1), 16));
    if (escaped !== 'u') return ESCAPES[escaped] ?? escaped;
    const fix = 'write a backslash twice, as in C:\\\\users.';
    throw new ContainerError({ code: 'bad-property-file', summary: '"\\u" must be followed by four hexadecimal digits.', position, fix });
  });
}

function isContinued(line: string): boolean {
  let backslashes = 0;
  while (line[line.length - 1 - backslashes] === '\\') backslashes++;
  return backslashes % 2 === 1;
}

/** Java's `.properties` format. `file` is for errors. */
export function parseProperties(text: string, file: string): Map<string, string> {
  const properties = new Map<string, string>();
  const lines = text.split(/\r\n?|\n/).map((line) => line.replace(/^[ \t\f]+/, ''));
  for (let index = 0; index < lines.length; index++) {
    if (/^(?:[#!]|$)/.test(lines[index])) continue;
    const position = { file, line: index + 1 };
    let entry = '';
    while (index < lines.length && isContinued(lines[index])) entry += lines[index++].slice(0, -1);
    entry += lines[index] ?? '';
    const [head, key] = KEY_AND_SEPARATOR.exec(entry)!;
    properties.set(unescape(key, position), unescape(entry.slice(head.length), position));
  }
  return properties;
}
