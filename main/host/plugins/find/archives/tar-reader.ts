import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { Parser, type ReadEntry } from 'tar';
import { ARCHIVE_LIMITS, type ArchiveEntry, type ArchiveReader, damaged, tooManyBytes } from './entries';

const KINDS: Partial<Record<ReadEntry['type'], ArchiveEntry['kind']>> = {
  File: 'file',
  OldFile: 'file',
  ContiguousFile: 'file',
  Directory: 'folder',
  SymbolicLink: 'link',
  Link: 'hard-link',
};

/** The files, with room for the headers and padding of each. It bounds what the entries do not own up to. */
const MAX_STREAM_BYTES = ARCHIVE_LIMITS.bytes + ARCHIVE_LIMITS.entries * 2048;

function describe({ path, type, size, mode = 0, linkpath }: ReadEntry): ArchiveEntry {
  const kind = KINDS[type] ?? 'other';
  return { name: path, kind, size, executable: (mode & 0o100) > 0, target: kind.endsWith('link') ? linkpath : undefined };
}

/** The gzip layer is undone here, not by the parser, so that its output can be counted and its checksum is always reached. */
export function tarReader(gzipped: boolean): ArchiveReader {
  return async (file, visit) => {
    let ended = false;
    let bytes = 0;
    // Every entry flows, so the parser works within each write, and what it or `visit` throws comes out of that call.
    const parser = new Parser({ strict: true, brotli: false, zstd: false });
    parser.on('eof', () => (ended = true));
    parser.on('entry', (entry: ReadEntry) => {
      const sink = visit(describe(entry));
      if (sink) entry.on('end', () => sink.end()).on('data', (chunk) => sink.write(chunk));
      entry.resume();
    });
    const stored = createReadStream(file);
    for await (const chunk of gzipped ? pipeline(stored, createGunzip({ chunkSize: 256 * 1024 }), () => {}) : stored) {
      if ((bytes += chunk.length) > MAX_STREAM_BYTES) throw tooManyBytes(file);
      if (!ended) parser.write(chunk);
    }
    if (!ended && !gzipped) throw damaged(file, 'it is cut off');
    if (!ended) parser.end();
  };
}
