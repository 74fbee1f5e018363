import { type Stats, statSync } from 'node:fs';
import { join } from 'node:path';
import { fsToRead } from '../../storage/plain-fs';
import { isStrayName } from './file-names';
import type { PluginCopy } from './plugin-copy';

/** Changes with every write. Programs can set a file's modification time, but not its change time. */
export function stampOf({ size, mtimeMs, ctimeMs, ino }: Stats): string {
  return `${size}/${mtimeMs}/${ctimeMs}/${ino}`;
}

function* stampsBelow(folder: string): Generator<string> {
  const { lstatSync, readdirSync } = fsToRead(folder);
  for (const name of readdirSync(folder).sort()) {
    if (isStrayName(name)) continue;
    const path = join(folder, name);
    const stats = lstatSync(path);
    if (stats.isDirectory() && name !== 'node_modules') yield* stampsBelow(path);
    else yield `${path}:${stampOf(stats)}`;
  }
}

/** Changes when the plugin's files do. */
export function fingerprintOf(copy: Pick<PluginCopy, 'form' | 'root' | 'path'>): string {
  const hash = (require('node:crypto') as typeof import('node:crypto')).createHash('sha256');
  try {
    for (const stamp of copy.form === 'folder' ? stampsBelow(copy.root) : [stampOf(statSync(copy.path))]) hash.update(stamp);
  } catch {
    // What could be read stands for the whole.
  }
  return hash.digest('base64url');
}
