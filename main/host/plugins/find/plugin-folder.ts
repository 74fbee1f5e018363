import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, join, sep } from 'node:path';
import type { Problem } from '../../../../container';
import { isWithin, parseJson, readText } from '../../../../container/hosting';
import { codeOf } from '../../storage/disk';
import { DOWNLOAD_ENDINGS, isStrayName, MANIFEST } from './file-names';
import { compareText } from './plugin-id';
import { followLink } from './plugin-root';
import { type Candidate, formOfFile, nameAsId } from './read-plugin';

/** Whether what was given as a folder of plugins is a plugin itself, as when an author names the one being written. */
export function isOnePlugin(path: string): boolean {
  try {
    if (statSync(path).isFile()) return formOfFile(basename(path)) !== undefined;
    const file = join(path, MANIFEST);
    // A manifest that was unpacked loose into the usual folder must not hide the plugins beside it.
    if (basename(path) === 'plugins' || !existsSync(file)) return false;
    const json = parseJson(readText(file), file) as { beanhost?: unknown; engines?: { beanhost?: unknown } };
    return (json.beanhost ?? json.engines?.beanhost) !== undefined;
  } catch {
    return false;
  }
}

function listFolder(folder: string, bundled: boolean, warnings: Problem[], scope = ''): Candidate[] {
  const realFolder = realpathSync.native(folder);
  const entries = readdirSync(folder, { withFileTypes: true }).sort((a, b) => compareText(a.name, b.name));
  const candidates: Candidate[] = [];
  for (const entry of entries) {
    const { name } = entry;
    if (isStrayName(name) || name === 'node_modules') continue;
    const path = folder + sep + name;
    const target = followLink(entry, folder);
    if (!target) {
      warnings.push({ code: 'dead-link', summary: `The link ${path} leads nowhere.`, fix: 'point it at a plugin, or delete it.' });
      continue;
    }
    const form = target.isDirectory() ? 'folder' : target.isFile() && formOfFile(name);
    if (!form || (form === 'archive' && DOWNLOAD_ENDINGS.some((ending) => existsSync(path + ending)))) continue;
    const realPath = entry.isSymbolicLink() ? realpathSync.native(path) : realFolder + sep + name;
    // A link back to this folder would make one plugin of all the others. One to a plugin that holds its own test home is fine.
    if (entry.isSymbolicLink() && isWithin(realFolder, realPath) && !isOnePlugin(realPath)) continue;
    if (!scope && form === 'folder' && isScopeFolder(path, name)) {
      candidates.push(...candidatesBelow(path, bundled, warnings, `${name}/`));
    } else candidates.push({ path, realPath, name: scope + nameAsId(name, form), form, bundled });
  }
  return candidates;
}

/** `@acme/` holds the plugins of that scope, as in `node_modules`. */
function isScopeFolder(path: string, name: string): boolean {
  return name.startsWith('@') && !name.includes('+') && !existsSync(join(path, MANIFEST));
}

function candidatesBelow(folder: string, bundled: boolean, warnings: Problem[], scope?: string): Candidate[] {
  try {
    return listFolder(folder, bundled, warnings, scope);
  } catch (thrown) {
    if (codeOf(thrown) === 'ENOENT') return [];
    const summary = `The plugins folder ${folder} cannot be read (${codeOf(thrown)}).`;
    warnings.push({ code: 'unreadable-file', summary, fix: 'check that it is a folder, and that you may read it.' });
    return [];
  }
}

/** What may be a plugin in `folder`, by name. A folder that does not exist is empty. */
export function candidatesIn(folder: string, bundled: boolean, warnings: Problem[]): Candidate[] {
  if (!isOnePlugin(folder)) return candidatesBelow(folder, bundled, warnings);
  const form = (statSync(folder).isFile() && formOfFile(basename(folder))) || 'folder';
  return [{ path: folder, realPath: realpathSync.native(folder), name: nameAsId(basename(folder), form), form, bundled }];
}
