import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../build/project.mjs';
import { productionDependencies } from '../../main/cli/authoring/packing/production-dependencies';
import { linkOrCopy } from '../../main/host/storage/links';

function linkTree(from: string, to: string): void {
  mkdirSync(to, { recursive: true });
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    if (entry.isDirectory() && entry.name !== 'node_modules') linkTree(join(from, entry.name), join(to, entry.name));
    else if (entry.isFile() && !/\.(?:map|d\.[cm]?ts|md)$/.test(entry.name)) linkOrCopy(join(from, entry.name), join(to, entry.name));
  }
}

/** Puts the project's own copies of those packages, with all that they need, in the folder's `node_modules`. Edit none of their files. */
export function addPackages(folder: string, names: readonly string[]): void {
  for (const name of names) {
    const [from, to] = [root, folder].map((each) => join(each, 'node_modules', name));
    linkTree(from, to);
    for (const [place, real] of productionDependencies(from)) {
      if (!names.includes(place.slice('node_modules/'.length))) linkTree(real, join(to, place));
    }
  }
}
