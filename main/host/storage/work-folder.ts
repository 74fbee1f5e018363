import { existsSync, mkdtempSync, readdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf, createFolder, discard, writeError } from './disk';
import { isAlive } from './lock';

/** The folders in `parent` whose processes have ended. */
export function leftFolders(parent: string): string[] {
  const isLeft = (name: string): boolean => /^\d+-/.test(name) && !isAlive(Number.parseInt(name, 10));
  return (existsSync(parent) ? readdirSync(parent) : []).filter(isLeft).map((name) => join(parent, name));
}

/** A new folder in `parent`, by its real path, which the caller removes. Those that killed processes left there go, unless `keepLeft`. */
export function newWorkFolder(parent: string, { keepLeft = false } = {}): string {
  for (let attempt = 1; ; attempt++) {
    try {
      if (!keepLeft) leftFolders(parent).forEach(discard);
      createFolder(parent);
      return realpathSync.native(mkdtempSync(join(parent, `${process.pid}-`)));
    } catch (thrown) {
      // Another process may have removed the parent while it was empty.
      if (codeOf(thrown) !== 'ENOENT' || attempt === 3) throw writeError(thrown, parent);
    }
  }
}
