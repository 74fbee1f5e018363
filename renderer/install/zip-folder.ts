import { zipSync } from 'fflate';

const MOST_FILES = 20_000;

async function entriesOf(folder: FileSystemDirectoryEntry): Promise<FileSystemEntry[]> {
  const reader = folder.createReader();
  const entries: FileSystemEntry[] = [];
  // Each read gives only the next hundred or so.
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) return entries;
    entries.push(...batch);
  }
}

async function* filesIn(folder: FileSystemDirectoryEntry, prefix: string): AsyncGenerator<[path: string, file: File]> {
  for (const entry of await entriesOf(folder)) {
    if (entry.name === '.git') continue;
    const path = `${prefix}/${entry.name}`;
    if (entry.isDirectory) yield* filesIn(entry as FileSystemDirectoryEntry, path);
    else yield [path, await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject))];
  }
}

/** A dropped folder as an archive, since a window may hand over bytes but never a path. Undefined if it is too large. */
export async function zipFolder(folder: FileSystemDirectoryEntry, mostBytes: number): Promise<Uint8Array | undefined> {
  const files: [string, File][] = [];
  let bytes = 0;
  for await (const found of filesIn(folder, folder.name)) {
    bytes += found[1].size;
    if (files.push(found) > MOST_FILES || bytes > mostBytes) return undefined;
  }
  const contents: Record<string, Uint8Array> = {};
  for (const [path, file] of files) contents[path] = new Uint8Array(await file.arrayBuffer());
  return zipSync(contents, { level: 0 });
}
