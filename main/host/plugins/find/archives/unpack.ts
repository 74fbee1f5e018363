import { closeSync, mkdirSync, readSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ContainerError } from '../../../../../container';
import { codeOf, writeError } from '../../../storage/disk';
import { createLink, linkOrCopy } from '../../../storage/links';
import { type ArchiveEntry, type ArchiveReader, damaged, EntryChecker, type Sink } from './entries';
import { plainFs } from '../../../storage/plain-fs';

/** By path from the top of the archive, with `/` between the parts. */
export interface Unpacked {
  readonly files: Set<string>;
  /** Each link, and what it leads to. They are not made yet. */
  readonly links: Map<string, string>;
}

/** Goes by the content, since browsers unpack and people rename without changing the ending. */
async function readerFor(archive: string): Promise<ArchiveReader> {
  const head = Buffer.alloc(512);
  const descriptor = plainFs.openSync(archive, 'r');
  try {
    if (readSync(descriptor, head) === 0) throw damaged(archive, 'it is empty');
  } finally {
    closeSync(descriptor);
  }
  if (head.toString('latin1', 0, 2) === 'PK') return (await import('./zip-reader')).readZip;
  const gzipped = head.toString('hex', 0, 2) === '1f8b';
  if (gzipped || head.toString('latin1', 257, 262) === 'ustar') return (await import('./tar-reader')).tarReader(gzipped);
  throw damaged(archive, 'it is neither a zip nor a tar file');
}

async function read(archive: string, visit: (entry: ArchiveEntry) => Sink | undefined): Promise<void> {
  const reader = await readerFor(archive);
  try {
    await reader(archive, visit);
  } catch (thrown) {
    if (thrown instanceof ContainerError) throw thrown;
    throw damaged(archive, `it is cut off or damaged (${(thrown as Error).message.replace(/\.$/, '')})`);
  }
}

/** Refuses an archive that is too large or unsafe, before anything is written. */
export async function inspect(archive: string): Promise<void> {
  const checker = new EntryChecker(archive);
  await read(archive, (entry) => void checker.check(entry));
}

/** Tells a fault of the archive from one of the disk. */
function writing<T>(archive: string, path: string, folder: string, write: () => T): T {
  try {
    return write();
  } catch (thrown) {
    const code = codeOf(thrown) ?? '';
    const fix = 'make the archive again.';
    if (['EEXIST', 'ENOTDIR', 'EISDIR'].includes(code)) {
      throw damaged(archive, `${JSON.stringify(path)} clashes with another entry`, fix);
    }
    throw code === 'ENAMETOOLONG'
      ? damaged(archive, `the name ${JSON.stringify(path)} is too long`, fix)
      : writeError(thrown, folder);
  }
}

/**
 * Writes the files and folders into `folder`, which must be empty. There is no link yet that a write could pass through.
 * `admit` sees each entry before it is written, and may stop the work by throwing a `ContainerError`.
 */
export async function unpackFiles(archive: string, folder: string, admit?: (entry: ArchiveEntry) => void): Promise<Unpacked> {
  const checker = new EntryChecker(archive);
  const unpacked: Unpacked = { files: new Set(), links: new Map() };
  const made = new Set<string>();
  let open: number | undefined;
  const close = (): void => {
    if (open !== undefined) closeSync(open);
    open = undefined;
  };
  const place = ({ kind, executable }: ArchiveEntry, path: string, target = ''): number | undefined => {
    const file = join(folder, path);
    const parent = kind === 'folder' ? file : dirname(file);
    if (!made.has(parent)) mkdirSync(parent, { recursive: true });
    made.add(parent);
    if (kind === 'folder' || (kind === 'hard-link' && target === path)) return undefined;
    if (kind === 'link') return void unpacked.links.set(path, target);
    // Of two entries with one name the later counts. Writing into the earlier would change its hard links too.
    if (unpacked.files.has(path)) plainFs.rmSync(file);
    unpacked.files.add(path);
    if (kind === 'file') return plainFs.openSync(file, 'w', executable ? 0o755 : 0o644);
    if (!unpacked.files.has(target)) throw damaged(archive, `the link ${JSON.stringify(path)} leads to no file`);
    return void linkOrCopy(join(folder, target), file);
  };
  try {
    await read(archive, (entry) => {
      const checked = checker.check(entry);
      admit?.(entry);
      if (!checked) return undefined;
      const descriptor = (open = writing(archive, checked.path, folder, () => place(entry, checked.path, checked.target)));
      if (descriptor === undefined) return undefined;
      return { write: (chunk) => writing(archive, checked.path, folder, () => writeFileSync(descriptor, chunk)), end: close };
    });
  } finally {
    close();
  }
  return unpacked;
}

/**
 * Call it once the files are where they stay, since a junction holds an absolute path. Each link lies in a real folder and
 * is written anew from its checked target, so no chain of them can lead outside.
 */
export function createLinks(archive: string, folder: string, links: Unpacked['links']): void {
  for (const [path, target] of links) {
    if (plainFs.lstatSync(join(folder, path), { throwIfNoEntry: false })) {
      throw damaged(archive, `the link ${JSON.stringify(path)} clashes with another entry`);
    }
    writing(archive, path, folder, () => createLink(join(folder, target), join(folder, path)));
  }
}
