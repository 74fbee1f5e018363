import { readFileSync } from 'node:fs';
import { ContainerError } from '../errors/errors';
import { lineAt } from './lines';

// Bytes 0x80 to 0x9F. Some Node versions decode these as Latin-1 even when asked for Windows-1252.
const WINDOWS_1252 = '€\0‚ƒ„…†‡ˆ‰Š‹Œ\0Ž\0\0‘’“”•–—˜™š›œ\0žŸ';
// UTF-8 that is no plausible Windows-1252: accented letters, punctuation, two Asian characters in a row, emoji.
const UTF_8_SEQUENCE = /[\xc2\xc3][\x80-\xbf]|\xe2[\x80-\xbf]{2}|(?:[\xe3-\xef][\x80-\xbf]{2}){2}|\xf0[\x90-\xbf][\x80-\xbf]{2}/;

function badEncoding(file: string, line: number, what: string): ContainerError {
  return new ContainerError({ code: 'bad-encoding', summary: `The file ${what}.`, position: { file, line }, fix: 'save it as UTF-8.' });
}

function decodeStrictly(bytes: Buffer, encoding: string): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

function decodeUtf16(bytes: Buffer, bigEndian: boolean, file: string): string {
  const text = bytes.length % 2 ? undefined : decodeStrictly(bigEndian ? Buffer.from(bytes).swap16() : bytes, 'utf-16le');
  if (text === undefined) throw badEncoding(file, 1, 'is UTF-16, but is damaged or cut off');
  return text;
}

/** With no byte order mark, UTF-16 shows in the zero halves of its ASCII characters, which all fall on one side. */
function guessUtf16(bytes: Buffer): 'little' | 'big' | undefined {
  if (!bytes.includes(0)) return undefined;
  const zeros = [0, 0];
  for (let index = 0; index < bytes.length; index++) if (bytes[index] === 0) zeros[index % 2]++;
  const [fewer, more] = [Math.min(...zeros), Math.max(...zeros)];
  // A stray NUL in a string of a UTF-8 file is not enough.
  const enough = more * 8 >= bytes.length || decodeStrictly(bytes, 'utf-8') === undefined;
  if (!enough || more <= fewer * 2) return undefined;
  return zeros[0] > zeros[1] ? 'big' : 'little';
}

/** Western words have an accent here and there. Cyrillic, Greek and Asian code pages make whole words of high bytes. */
function findOtherScript(latin1: string): number | undefined {
  for (const { 0: run, index } of latin1.matchAll(/[\xa1-\xff]{4,}/g)) {
    if (new Set(run).size > 1 && /[\xc0-\xff]/.test(run) && !/^[äöüÄÖÜß]+$/.test(run)) return index;
  }
  return undefined;
}

function decodeWindows1252(bytes: Buffer, file: string): string {
  const latin1 = bytes.toString('latin1');
  const mixed = latin1.search(UTF_8_SEQUENCE);
  if (mixed >= 0) throw badEncoding(file, lineAt(latin1, mixed), 'mixes UTF-8 with another encoding, such as Windows-1252');
  const foreign = findOtherScript(latin1);
  if (foreign !== undefined) {
    throw badEncoding(file, lineAt(latin1, foreign), 'is not UTF-8 or UTF-16, and does not look like Windows-1252');
  }
  return latin1.replace(/[\x80-\x9f]/g, (byte, offset: number) => {
    const character = WINDOWS_1252[byte.charCodeAt(0) - 0x80];
    if (character === '\0') throw badEncoding(file, lineAt(latin1, offset), 'is not UTF-8, UTF-16 or Windows-1252');
    return character;
  });
}

/** As `decodeText`, with the line ends left as they are. */
export function decodeVerbatim(bytes: Buffer, file: string): string {
  const mark = bytes.toString('hex', 0, 4);
  if (mark === 'fffe0000' || mark === '0000feff') throw badEncoding(file, 1, 'is UTF-32, which cannot be read');
  if (mark.startsWith('fffe') || mark.startsWith('feff')) return decodeUtf16(bytes, mark.startsWith('feff'), file);
  const byteOrder = guessUtf16(bytes);
  if (byteOrder) return decodeUtf16(bytes, byteOrder === 'big', file);
  return decodeStrictly(bytes, 'utf-8') ?? decodeWindows1252(mark.startsWith('efbbbf') ? bytes.subarray(3) : bytes, file);
}

/** Text from UTF-8, UTF-16 or Windows-1252, with no byte order mark and with `\n` for CRLF. `file` is for errors. */
export function decodeText(bytes: Uint8Array, file: string): string {
  return decodeVerbatim(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength), file).replaceAll('\r\n', '\n');
}

/** Reads a file however it was saved. Errors of the file system, such as ENOENT, pass through as they are. */
export function readText(file: string): string {
  return decodeText(readFileSync(file), file);
}
