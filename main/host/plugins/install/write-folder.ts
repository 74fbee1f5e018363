import { existsSync, mkdirSync, mkdtempSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createFolder, discard, renamePatiently, writeError } from '../../storage/disk';

/** Text by path, with `/` between the parts. */
export type FolderContents = Readonly<Record<string, string>>;

/** Makes a folder that appears whole, so that a running host never sees half a plugin. If it is there already, it must be empty. */
export function writeFolder(folder: string, contents: FolderContents): void {
  createFolder(dirname(folder));
  let work: string | undefined;
  try {
    work = mkdtempSync(join(dirname(folder), '.creating-'));
    const draft = join(work, 'draft');
    for (const [path, text] of Object.entries(contents)) {
      mkdirSync(dirname(join(draft, path)), { recursive: true });
      writeFileSync(join(draft, path), text);
    }
    // A folder that exists may be a shell's current one, and is filled rather than replaced.
    for (const name of existsSync(folder) ? readdirSync(draft) : ['']) renamePatiently(join(draft, name), join(folder, name));
  } catch (thrown) {
    throw writeError(thrown, folder);
  } finally {
    if (work) discard(work);
  }
}
