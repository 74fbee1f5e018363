import { createHash } from 'node:crypto';
import { existsSync, readFileSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../project.mjs';

/** A hash of the names and contents of the project's files and folders. Times would miss a checkout of older code. */
export function fingerprint(paths) {
  const hash = createHash('sha256');
  function add(path) {
    const file = join(root, path);
    if (!existsSync(file)) return;
    if (statSync(file).isDirectory()) readdirSync(file).sort().forEach((name) => add(`${path}/${name}`));
    else hash.update(`\0${path}\0`).update(readFileSync(file));
  }
  paths.forEach(add);
  return hash.digest('hex');
}
