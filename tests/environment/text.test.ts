import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseJson } from '../../container/base/text/json';
import { decodeText } from '../../container/base/text/read-text';
import { errorOf } from './support';

const ENCODINGS: Record<string, (text: string) => Buffer> = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16LE': (text) => Buffer.from(text, 'utf16le'),
  'UTF-16LE with a mark': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(text, 'utf16le').swap16(),
  'UTF-16BE with a mark': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
};
const latin1 = (text: string): Buffer => Buffer.from(text, 'latin1');

describe.each(Object.entries(ENCODINGS))('%s', (_, encode) => {
  test.each(['a=é€😀\nb=2\n', 'k=你好世界这是一个很长的中文句子没有别的内容\n', '{}', ''])('%j reads the same, also with CRLF', (text) => {
    expect(decodeText(encode(text.replaceAll('\n', '\r\n')), 'f')).toBe(text);
  });

  test('any text in a manifest survives', () => {
    fc.assert(fc.property(fc.string({ unit: 'grapheme' }), (name) => {
      const text = JSON.stringify({ name, version: '1.0.0' });
      expect(decodeText(encode(text), 'f')).toBe(text);
    }), { seed: 1 });
  });
});

test('decoding leaves the bytes as they were', () => {
  const bytes = ENCODINGS['UTF-16BE']('abc');
  decodeText(bytes, 'f');
  expect(bytes).toEqual(ENCODINGS['UTF-16BE']('abc'));
});

test('Windows-1252 is read correctly, including the bytes in which it differs from Latin-1', () => {
  const special = Buffer.from('8082838485868788898a8b8c8e9192939495969798999a9b9c9e9f', 'hex');
  expect(decodeText(special, 'f')).toBe('€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ');
  expect(decodeText(latin1('Gr\xf6\xdfe \x93caf\xe9\x94 5\x80'), 'f')).toBe('Größe “café” 5€');
  expect(decodeText(latin1('äöüß £¥©® ····'), 'f')).toBe('äöüß £¥©® ····');
  expect(decodeText(latin1('\x93caf\xe9\x85\x94'), 'f')).toBe('“café…”');
});

test('a NUL in a UTF-8 file does not make it UTF-16', () => {
  const text = "export const separator = '\0';\n";
  expect(decodeText(Buffer.from(text), 'f')).toBe(text);
});

test.each([
  ['mixes UTF-8 with another encoding, such as Windows-1252', Buffer.concat([latin1('caf\xe9\n'), Buffer.from('café')]), 2],
  ['is not UTF-8, UTF-16 or Windows-1252', latin1('a\n\n\x81'), 3],
  ['is not UTF-8 or UTF-16, and does not look like Windows-1252', latin1('a\nb=\xcf\xf0\xe8\xe2\xe5\xf2'), 2],
  ['is not UTF-8 or UTF-16, and does not look like Windows-1252', latin1('\xc4\xe3\xba\xc3'), 1],
  ['is UTF-16, but is damaged or cut off', Buffer.from('\ufeffabc', 'utf16le').subarray(0, 7), 1],
  ['is UTF-32, which cannot be read', Buffer.from('fffe000061000000', 'hex'), 1],
])('a file that %s is named, not turned into wrong characters', (what, bytes, line) => {
  expect(errorOf(() => decodeText(bytes, 'f')).message).toBe(`[bad-encoding] The file ${what}.\n  at f:${line}\nFix: save it as UTF-8.`);
});

test('JSON may have comments and trailing commas', () => {
  expect(parseJson('// top\n{ "a": [1, /* two */ 2,], "url": "x://y", }', 'f')).toStrictEqual({ a: [1, 2], url: 'x://y' });
});

test('a key named __proto__ is data, with or without comments', () => {
  const parsed = parseJson('{ "__proto__": { "admin": true }, }', 'f') as object;
  expect(Object.keys(parsed)).toEqual(['__proto__']);
  expect('admin' in parsed).toBe(false);
});

test.each([
  ['{\n "a": 1\n "b": 2 }', 'a comma is missing', 3],
  ['{\n "a": [1', 'a closing "]" is missing', 2],
  ['', 'it is empty', 1],
  ['// nothing', 'a value is missing', 1],
  ['['.repeat(200_000), 'it is nested too deeply', 1],
])('bad JSON is refused with its reason and line (%#)', (text, reason, line) => {
  expect(errorOf(() => parseJson(text, 'f')).message)
    .toBe(`[bad-json] The file is not valid JSON: ${reason}.\n  at f:${line}\nFix: correct the JSON at that line.`);
});
