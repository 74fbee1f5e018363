import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { VERSION } from '../../../host/base/version';
import { createFolder, discard, renamePatiently } from '../../../host/storage/disk';
import { Home } from '../../../host/storage/home';
import { plainFs } from '../../../host/storage/plain-fs';

/** By reading and writing, since Electron's own copying takes each file of an asar through a temporary one. */
function copyOut(from: string, to: string): void {
  if (!statSync(from).isDirectory()) return writeFileSync(to, readFileSync(from));
  mkdirSync(to);
  for (const name of readdirSync(from)) copyOut(join(from, name), join(to, name));
}

/** Neither Node nor an editor can read the installed app's asar, so all plugins share one copy of it in the home's cache. */
export function unpackedLibrary(asar: string, home: string | undefined): string {
  const copies = join(new Home(home).cache, 'library');
  const copy = join(copies, `${VERSION}-${plainFs.statSync(asar).size}`);
  if (existsSync(copy)) return copy;
  createFolder(copies);
  const work = mkdtempSync(join(copies, '.unpacking-'));
  try {
    copyOut(asar, join(work, 'package'));
    // Another process may have been quicker.
    if (!existsSync(copy)) renamePatiently(join(work, 'package'), copy);
  } finally {
    discard(work);
  }
  for (const name of readdirSync(copies)) if (!name.startsWith('.') && join(copies, name) !== copy) discard(join(copies, name));
  return copy;
}
