import { readFileSync, statSync } from 'node:fs';
import { inflateRawSync } from 'node:zlib';
import { type Entry, fromBufferPromise, getFileNameLowLevel, openPromise, type ZipFile } from 'yauzl';
import { ARCHIVE_LIMITS, type ArchiveEntry, type ArchiveReader, damaged, tooManyEntries } from './entries';

// Its own declarations do not fit what it exports.
const crc32 = require('buffer-crc32') as { unsigned(bytes: Buffer, previous: number): number };

const FILE_TYPE = 0o170000;
const LINK = 0o120000;
const FOLDER = 0o040000;
const DOS_FOLDER = 0x10;
const STORED = 0;
const DEFLATED = 8;
const UTF_8_NAME = 0x800;
const MAX_LINK_BYTES = 4096;
const MAX_BYTES_IN_MEMORY = 32 * 1024 * 1024;

/** macOS writes UTF-8 names without the flag that says so. */
function nameOf({ generalPurposeBitFlag: flags, fileNameRaw: raw, extraFields }: Entry): string {
  const isUtf8 = !raw.toString().includes('\ufffd');
  return getFileNameLowLevel(isUtf8 ? flags | UTF_8_NAME : flags, raw, extraFields, false);
}

interface OpenZip {
  readonly file: string;
  readonly zip: ZipFile;
  /** The whole archive, if it is small. */
  readonly bytes: Buffer | undefined;
}

/** A stream for each of the many small files in a node_modules would take several times as long as the unpacking. */
async function chunksOf({ zip, bytes }: OpenZip, entry: Entry): Promise<AsyncIterable<Buffer> | Buffer[]> {
  if (!bytes || entry.uncompressedSize > MAX_BYTES_IN_MEMORY) return zip.openReadStreamPromise(entry);
  if (entry.uncompressedSize === 0) return [];
  const { fileDataStart: start } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
  const stored = bytes.subarray(start, start + entry.compressedSize);
  if (entry.compressionMethod === STORED) return [stored.subarray(0, entry.uncompressedSize)];
  return [inflateRawSync(stored, { maxOutputLength: entry.uncompressedSize })];
}

async function* contentOf(archive: OpenZip, entry: Entry): AsyncGenerator<Buffer> {
  let checksum = 0;
  for await (const chunk of await chunksOf(archive, entry)) {
    checksum = crc32.unsigned(chunk, checksum);
    yield chunk;
  }
  // The library checks sizes only, and a flipped bit in code could go unnoticed for long.
  if (checksum !== entry.crc32) throw damaged(archive.file, `${JSON.stringify(nameOf(entry))} is damaged`);
}

async function describe(archive: OpenZip, entry: Entry): Promise<ArchiveEntry> {
  const { file } = archive;
  const name = nameOf(entry);
  const mode = entry.externalFileAttributes >>> 16;
  const size = entry.uncompressedSize;
  if (entry.isEncrypted()) throw damaged(file, 'it is protected by a password', 'unpack it yourself, and use the folder.');
  if (entry.compressionMethod !== STORED && entry.compressionMethod !== DEFLATED) {
    throw damaged(
      file,
      `it uses compression method ${entry.compressionMethod}, not Deflate`,
      'unpack it yourself, and use the folder.',
    );
  }
  if ((mode & FILE_TYPE) === LINK) {
    if (size > MAX_LINK_BYTES) throw damaged(file, `the link ${JSON.stringify(name)} is malformed`);
    const chunks: Buffer[] = [];
    for await (const chunk of contentOf(archive, entry)) chunks.push(chunk);
    return { name, kind: 'link', size, executable: false, target: Buffer.concat(chunks).toString() };
  }
  const isFolder =
    name.endsWith('/') || (size === 0 && ((mode & FILE_TYPE) === FOLDER || (entry.externalFileAttributes & DOS_FOLDER) > 0));
  return { name, kind: isFolder ? 'folder' : 'file', size, executable: (mode & 0o100) > 0 };
}

export const readZip: ArchiveReader = async (file, visit) => {
  const options = { autoClose: false, decodeStrings: false };
  const bytes = statSync(file).size <= MAX_BYTES_IN_MEMORY ? readFileSync(file) : undefined;
  const zip = await (bytes ? fromBufferPromise(bytes, options) : openPromise(file, options));
  const archive = { file, zip, bytes };
  try {
    if (zip.entryCount > ARCHIVE_LIMITS.entries) throw tooManyEntries(file);
    for await (const entry of zip.eachEntry()) {
      const sink = visit(await describe(archive, entry));
      if (!sink) continue;
      for await (const chunk of contentOf(archive, entry)) sink.write(chunk);
      sink.end();
    }
  } finally {
    zip.close();
  }
};
