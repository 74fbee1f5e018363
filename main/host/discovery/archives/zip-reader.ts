import { readFileSync, statSync } from 'node:fs';
import type { Entry, ZipFile } from 'yauzl';
import { ARCHIVE_LIMITS, type ArchiveEntry, type ArchiveReader, damaged, tooManyEntries } from './entries';

const yauzl = (): typeof import('yauzl') => require('yauzl') as typeof import('yauzl');

const FILE_TYPE = 0o170000;
const LINK = 0o120000;
const FOLDER = 0o040000;
const DOS_FOLDER = 0x10;
const UTF_8_NAME = 0x800;
const MAX_LINK_BYTES = 4096;
const MAX_BYTES_IN_MEMORY = 32 * 1024 * 1024;

/** macOS writes UTF-8 names without the flag that says so. */
function nameOf({ generalPurposeBitFlag: flags, fileNameRaw: raw, extraFields }: Entry): string {
  const isUtf8 = !raw.toString().includes('\ufffd');
  return yauzl().getFileNameLowLevel(isUtf8 ? flags | UTF_8_NAME : flags, raw, extraFields, false);
}

async function* contentOf(zip: ZipFile, entry: Entry, file: string): AsyncGenerator<Buffer> {
  const crc32 = require('buffer-crc32') as { unsigned(bytes: Buffer, previous: number): number };
  let checksum = 0;
  for await (const chunk of await zip.openReadStreamPromise(entry)) {
    checksum = crc32.unsigned(chunk, checksum);
    yield chunk;
  }
  // The library checks sizes only, and a flipped bit in code could go unnoticed for long.
  if (checksum !== entry.crc32) throw damaged(file, `${JSON.stringify(nameOf(entry))} is damaged`);
}

async function describe(zip: ZipFile, entry: Entry, file: string): Promise<ArchiveEntry> {
  const name = nameOf(entry);
  const mode = entry.externalFileAttributes >>> 16;
  const size = entry.uncompressedSize;
  if (entry.isEncrypted()) throw damaged(file, 'it is protected by a password', 'unpack it yourself, and use the folder.');
  if (entry.compressionMethod !== 0 && entry.compressionMethod !== 8) {
    throw damaged(file, `it uses compression method ${entry.compressionMethod}, not Deflate`, 'unpack it yourself, and use the folder.');
  }
  if ((mode & FILE_TYPE) === LINK) {
    if (size > MAX_LINK_BYTES) throw damaged(file, `the link ${JSON.stringify(name)} is malformed`);
    const chunks: Buffer[] = [];
    for await (const chunk of contentOf(zip, entry, file)) chunks.push(chunk);
    return { name, kind: 'link', size, executable: false, target: Buffer.concat(chunks).toString() };
  }
  const isFolder = name.endsWith('/') || (size === 0 && ((mode & FILE_TYPE) === FOLDER || (entry.externalFileAttributes & DOS_FOLDER) > 0));
  return { name, kind: isFolder ? 'folder' : 'file', size, executable: (mode & 0o100) > 0 };
}

export const readZip: ArchiveReader = async (file, visit) => {
  const options = { autoClose: false, decodeStrings: false };
  // From a file, the library waits for the disk four times an entry, which is slow for a large node_modules.
  const small = statSync(file).size <= MAX_BYTES_IN_MEMORY;
  const zip = await (small ? yauzl().fromBufferPromise(readFileSync(file), options) : yauzl().openPromise(file, options));
  try {
    if (zip.entryCount > ARCHIVE_LIMITS.entries) throw tooManyEntries(file);
    for await (const entry of zip.eachEntry()) {
      const sink = visit(await describe(zip, entry, file));
      if (!sink) continue;
      for await (const chunk of contentOf(zip, entry, file)) sink.write(chunk);
      sink.end();
    }
  } finally {
    zip.close();
  }
};
