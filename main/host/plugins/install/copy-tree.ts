import { constants } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { isWithin } from '../../../../container/hosting';
import { isSystemLitter } from '../find/file-names';
import { createLink } from '../../storage/links';
import { fsToRead } from '../../storage/plain-fs';

/** `path` counts from the top of the tree, with `/` between its parts. */
export type Skip = (entry: { path: string; realPath: string; isFile: boolean }) => boolean;

/**
 * Copies a real folder so that the copy stands alone. A link within it stays a link, unless `keepLinks` is off or this is
 * Windows, where a junction would not survive the copy's move. Any other is replaced by what it leads to. Dead links and
 * loops are left out.
 */
export async function copyTree(
  source: string,
  destination: string,
  { skip, keepLinks }: { skip: Skip; keepLinks: boolean },
): Promise<void> {
  const fs = fsToRead(source).promises;
  const copy = async (from: string, path: string, above: readonly string[]): Promise<void> => {
    await fs.mkdir(join(destination, path), { recursive: true });
    for (const entry of await fs.readdir(from, { withFileTypes: true })) {
      const child = path ? `${path}/${entry.name}` : entry.name;
      const isLink = entry.isSymbolicLink();
      const real = isLink ? await fs.realpath(join(from, entry.name)).catch(() => undefined) : join(from, entry.name);
      if (real === undefined || real === destination || isSystemLitter(entry.name)) continue;
      const kind = isLink ? await fs.stat(real) : entry;
      if (skip({ path: child, realPath: real, isFile: kind.isFile() })) continue;
      const to = join(destination, child);
      if (isLink && keepLinks && sep === '/' && isWithin(real, source)) {
        createLink(join(destination, relative(source, real)), to);
      } else if (kind.isFile()) {
        await fs.copyFile(real, to, constants.COPYFILE_FICLONE);
      } else if (kind.isDirectory() && !above.some((folder) => isWithin(folder, real))) {
        await copy(real, child, [...above, real]);
      }
    }
  };
  await copy(source, '', [source]);
}
