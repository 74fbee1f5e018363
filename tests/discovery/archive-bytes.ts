// Archives built byte by byte, since the libraries refuse to write the odd ones that people and systems do.
import { deflateRawSync, gzipSync } from 'node:zlib';
import crc32 from 'buffer-crc32';
import { Header } from 'tar';
import type { Files } from '../support/scratch';

export interface TestEntry {
  readonly name: string;
  readonly content?: string | Uint8Array;
  readonly link?: string;
  readonly hardLink?: string;
  /** What the archive claims, if not the truth. */
  readonly size?: number;
  readonly mode?: number;
  readonly zipFlags?: number;
}

export function entriesOf(files: Files, prefix = ''): TestEntry[] {
  return Object.entries(files).map(([name, content]) => ({ name: prefix + name, content }));
}

function numbers(...fields: [bytes: 2 | 4, value: number][]): Buffer {
  return Buffer.concat(fields.map(([bytes, value]) => {
    const field = Buffer.alloc(bytes);
    field.writeUIntLE(value, 0, bytes);
    return field;
  }));
}

/** Its names are UTF-8 without the flag, as macOS writes them. */
export function zip(entries: readonly TestEntry[], { stored = false } = {}): Buffer {
  const bodies: Buffer[] = [];
  const directory: Buffer[] = [];
  let offset = 0;
  for (const { name, content = '', link, size, mode = 0o644, zipFlags = 0 } of entries) {
    const plain = Buffer.from(link ?? content);
    const packed = stored ? plain : deflateRawSync(plain);
    const path = Buffer.from(name);
    const shared = numbers([2, 20], [2, zipFlags], [2, stored ? 0 : 8], [2, 0], [2, 33], [4, crc32.unsigned(plain)],
      [4, packed.length], [4, size ?? plain.length], [2, path.length], [2, 0]);
    const attributes = ((link ? 0o120777 : 0o100000 | mode) << 16) >>> 0;
    directory.push(numbers([4, 0x02014b50], [2, 0x031e]), shared, numbers([2, 0], [2, 0], [2, 0], [4, attributes], [4, offset]), path);
    const body = Buffer.concat([numbers([4, 0x04034b50]), shared, path, packed]);
    bodies.push(body);
    offset += body.length;
  }
  const listing = Buffer.concat(directory);
  const end = numbers([4, 0x06054b50], [4, 0], [2, entries.length], [2, entries.length], [4, listing.length], [4, offset], [2, 0]);
  return Buffer.concat([...bodies, listing, end]);
}

export function tar(entries: readonly TestEntry[]): Buffer {
  const blocks = entries.flatMap(({ name, content = '', link, hardLink, size, mode = 0o644 }) => {
    const body = Buffer.from(content);
    const type = link ? 'SymbolicLink' : hardLink ? 'Link' : name.endsWith('/') ? 'Directory' : 'File';
    const header = new Header({ path: name, type, linkpath: link ?? hardLink, size: size ?? body.length, mode, mtime: new Date(0) });
    header.encode();
    return [header.block!, body, Buffer.alloc(-body.length & 511)];
  });
  return Buffer.concat([...blocks, Buffer.alloc(1024)]);
}

export const tgz = (entries: readonly TestEntry[]): Buffer => gzipSync(tar(entries));
