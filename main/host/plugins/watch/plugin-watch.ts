import { type Dirent, type FSWatcher, lstatSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, sep } from 'node:path';
import { filesOfTsconfig, isWithin } from '../../../../container/hosting';
import { codeOf } from '../../storage/disk';
import { plainFs } from '../../storage/plain-fs';
import { isArchiveName, isRunnableName, isStrayName } from '../find/file-names';
import { stampOf } from '../find/fingerprint';
import { isOnePlugin } from '../find/plugin-folder';
import { followLink } from '../find/plugin-root';
import { type Touch, WATCHES_TREES, watchFolder } from './folder-watch';

// Not every ending, or a plugin that writes a log or a database beside its code would restart itself for ever.
const READ_AT_START = /\.(?:d\.[cm]?ts|jsonc?|ya?ml|properties|xml|sql|html?|css|svg|wasm|node)$/i;
const TSCONFIG = /[\\/][jt]sconfig\.json$/;
const MEDIA = /\.(?:png|jpe?g|gif|webp|avif|ico|woff2?|[ot]tf)$/i;

/** Whether it is an image or a font, which can change a page and nothing else. */
export function isMedia(name: string): boolean {
  return MEDIA.test(name);
}

/** Whether a change to a file of that name can change what a plugin does. */
export function matters(name: string): boolean {
  return isRunnableName(name) || READ_AT_START.test(name);
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

/** Differs for as long as anything at all is being written at `path`. Links below it are not followed. */
export function progressOf(path: string): string {
  let [count, bytes, latest] = [0, 0, 0];
  const paths = [path];
  for (const current of paths) {
    try {
      const stats = current === path ? plainFs.statSync(current) : plainFs.lstatSync(current);
      [count, bytes, latest] = [count + 1, bytes + stats.size, Math.max(latest, stats.ctimeMs)];
      if (stats.isDirectory()) for (const { name } of entriesOf(current)) paths.push(current + sep + name);
    } catch {
      // It went while we looked, which the next look will show.
    }
  }
  return `${count}/${bytes}/${latest}`;
}

export interface PluginWatchOptions {
  /** Without it, the files are only noted. */
  readonly touch: Touch | undefined;
  /** Folders that hold no plugin's code, wherever they lie. */
  readonly ignored: ReadonlySet<string>;
  /** The watch on the folder above already tells of this path, and where the system can, of all below it. */
  readonly covered: boolean;
}

/** The files of one plugin as they were when this was made, and watches on them. Make another when they have changed. */
export class PluginWatch {
  /** The stamp of each file that matters, and an empty one for each folder. */
  readonly known = new Map<string, string>();
  /** When the latest of them changed. */
  changedAt = 0;
  /** Why a part of it is not watched, as the system's code. */
  failure: string | undefined;
  private readonly watchers: FSWatcher[] = [];

  constructor(
    private readonly path: string,
    private readonly options: PluginWatchOptions,
  ) {
    try {
      const isLink = lstatSync(path).isSymbolicLink();
      if (isLink && isWithin(realpathSync.native(dirname(path)), realpathSync.native(path)) && !isOnePlugin(path)) return;
      if (statSync(path).isDirectory()) this.walk(isLink || !options.covered);
      else this.watchFile(isLink || !options.covered);
      this.watchTsconfigBases();
    } catch {
      // It is gone, or a dead link.
    }
  }

  /** The files that have come, gone or been written to since `other` was made. */
  changedSince(other: PluginWatch | undefined): string[] {
    const before = other?.known ?? new Map<string, string>();
    const paths = new Set([...this.known.keys(), ...before.keys()]);
    return [...paths].filter((path) => (this.known.get(path) ?? '') !== (before.get(path) ?? ''));
  }

  close(): void {
    for (const watcher of this.watchers.splice(0)) watcher.close();
  }

  private watch(folder: string, recursive: boolean, touch = this.options.touch): void {
    try {
      if (touch && this.options.touch) this.watchers.push(watchFolder(folder, recursive, touch));
    } catch (thrown) {
      if (!['ENOENT', 'EACCES'].includes(codeOf(thrown) ?? '')) this.failure = codeOf(thrown);
    }
  }

  private note(file: string): void {
    const stats = statSync(file, { throwIfNoEntry: false });
    if (!stats) return;
    this.known.set(file, stampOf(stats));
    this.changedAt = Math.max(this.changedAt, stats.ctimeMs);
  }

  /** Through its folder, since editors save by putting another file in its place. */
  private watchFile(ownWatch: boolean): void {
    const name = basename(this.path);
    if (!isRunnableName(name) && !isArchiveName(name)) return;
    const real = realpathSync.native(this.path);
    if (ownWatch) this.watch(dirname(real), false, (path) => path === real && this.options.touch?.(this.path));
    this.note(this.path);
  }

  /** A base may lie where the walk does not go: above the plugin, or in a package. */
  private watchTsconfigBases(): void {
    const tsconfigs = [...this.known.keys()].filter((path) => TSCONFIG.test(path));
    if (tsconfigs.length === 0) return;
    const real = realpathSync.native(this.path);
    for (const file of new Set(tsconfigs.flatMap((path) => filesOfTsconfig(real + path.slice(this.path.length))))) {
      if (isWithin(file, real) && this.known.has(this.path + file.slice(real.length))) continue;
      this.watch(dirname(file), false, (path) => path === file && this.options.touch?.(this.path));
      this.note(file);
    }
  }

  private walk(ownWatch: boolean): void {
    const linkedTo = [realpathSync.native(this.path)];
    const folders = [{ folder: this.path, isTop: ownWatch }];
    for (const { folder, isTop } of folders) {
      this.known.set(folder, '');
      // Before the listing, so that nothing can slip in between.
      if (isTop || !WATCHES_TREES) this.watch(folder, WATCHES_TREES);
      // A package manager's work shows at the top of node_modules.
      if (folder.endsWith(`${sep}node_modules`)) {
        this.note(folder);
        continue;
      }
      for (const entry of entriesOf(folder)) {
        const path = folder + sep + entry.name;
        const target = isStrayName(entry.name) || this.options.ignored.has(path) ? undefined : followLink(entry, folder);
        if (!target?.isDirectory()) {
          if (target && matters(entry.name)) this.note(path);
        } else if (!entry.isSymbolicLink()) {
          folders.push({ folder: path, isTop: false });
        } else {
          const real = realpathSync.native(path);
          if (linkedTo.some((other) => isWithin(other, real) || isWithin(real, other))) continue;
          linkedTo.push(real);
          folders.push({ folder: path, isTop: true });
        }
      }
    }
  }
}
