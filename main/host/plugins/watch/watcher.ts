// This stands on fs.watch, not on chokidar, which goes deaf to a folder once another is renamed into its place, as every
// install does, and takes ten times as long to start on a thousand plugins.
import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import type { Problem } from '../../../../container';
import { isFolder, isWithin } from '../../../../container/hosting';
import { clearInterval, nextTurn, setInterval } from '../../base/timers';
import { InstallJournal, recoverInstalls } from '../install/journal';
import { Home } from '../../storage/home';
import { DOWNLOAD_ENDINGS, isStrayName } from '../find/file-names';
import { isOnePlugin } from '../find/plugin-folder';
import { formOfFile } from '../find/read-plugin';
import { ChangeQueue } from './change-queue';
import { changeTimeOf, PathWatch, WATCHES_TREES } from './folder-watch';
import { isMedia, matters, PluginWatch, progressOf } from './plugin-watch';
import { RestartLoops } from './restart-loops';

const POLL_MS = 1000;

/** What has changed in one plugin. */
export interface FileChange {
  /** Those that have come, gone or been written to. */
  readonly files: readonly string[];
  /** Says that the change has restarted nothing, and so is no part of a loop of restarts. */
  excuse(): void;
}

export interface WatchOptions {
  readonly folders: readonly string[];
  /** Files of the home to watch too. That home is never taken for part of a plugin. */
  readonly files?: readonly string[];
  /** When the plugins were read, by `Date.now()`. One that has changed since then is reported too. */
  readonly since?: number;
  /** The paths of the plugins that were found then, so that one moved in or out since is reported too. */
  readonly found?: readonly string[];
  /** Whether the host has a plugin at that path now. One that it has installed may be gone again before it was ever seen here. */
  isLoaded?(path: string): boolean;
  /** Gets the path of each plugin or file that has changed, once they all lie still, and by path what has changed, where that is known. */
  onChange(paths: string[], changes: ReadonlyMap<string, FileChange>): void;
  /** Whether a plugin has imported the content of that file, whatever its name. */
  isImported?(path: string): boolean;
  /** Gets those files, and the images and fonts in plugins, when they have been written to. */
  onMedia?(files: string[]): void;
  onProblem(problem: Problem): void;
}

export interface PluginWatcher {
  readonly ready: Promise<void>;
  close(): Promise<void>;
}

class Watcher implements PluginWatcher {
  readonly ready: Promise<void>;
  private readonly ignored: ReadonlySet<string>;
  private readonly roots: { watch: PathWatch; look(): void }[] = [];
  /** By the path of each entry of a plugins folder. */
  private readonly plugins = new Map<string, PluginWatch>();
  private readonly fileStamps = new Map<string, string>();
  /** Changed between being read and being watched. */
  private readonly late = new Set<string>();
  private readonly queue = new ChangeQueue(
    (changes) => this.report(changes),
    () => this.isInstalling(),
  );
  // A queue of their own, so that a plugin that keeps writing images holds up no change.
  private readonly media = new ChangeQueue(
    (changes) => changes.size > 0 && this.options.onMedia?.([...changes.keys()]),
    () => false,
  );
  private readonly loops = new RestartLoops((problem) => this.options.onProblem(problem));
  private readonly poller = setInterval(() => this.poll(), POLL_MS);
  private toldOfLimit = false;
  private closed = false;

  constructor(private readonly options: WatchOptions) {
    const files = options.files ?? [];
    this.ignored = new Set(files.flatMap((file) => new Home(dirname(file)).withoutPlugins));
    for (const file of files) this.watchFile(file);
    this.ready = this.watchFolders(new Set(options.folders.map((folder) => resolve(folder))));
  }

  async close(): Promise<void> {
    this.closed = true;
    clearInterval(this.poller);
    this.queue.close();
    this.media.close();
    for (const { watch } of this.roots) watch.close();
    for (const plugin of this.plugins.values()) plugin.close();
  }

  private addRoot(watch: PathWatch, look: () => void): void {
    watch.renew();
    this.roots.push({ watch, look });
  }

  private watchFile(file: string): void {
    this.fileStamps.set(file, this.isAfterReading(changeTimeOf(file)) ? 'unseen' : progressOf(file));
    const look = (): void => {
      if (this.fileStamps.get(file) !== progressOf(file)) this.queue.touch(file, file, new Map([[file, 'known']]));
    };
    this.addRoot(new PathWatch(dirname(file), false, (path) => path === file && look()), look);
    look();
  }

  private async watchFolders(folders: Iterable<string>): Promise<void> {
    const found = this.options.found && new Set(this.options.found);
    for (const folder of folders) {
      if (this.closed) return;
      const alone = isOnePlugin(folder);
      if (!alone) {
        this.addRoot(new PathWatch(folder, WATCHES_TREES, (path) => this.touchEntry(folder, path)), () =>
          this.lookAtFolder(folder),
        );
      }
      for (const [index, path] of (alone ? [folder] : this.entriesOf(folder)).entries()) {
        // The window must stay responsive while a thousand plugins are walked.
        if (index % 25 === 24) await nextTurn();
        if (this.closed) return;
        if (this.queue.has(path)) continue;
        const { changedAt } = this.rewatch(path);
        if (this.isAfterReading(changedAt) || (found && !found.has(path) && this.isAfterReading(changeTimeOf(path)))) {
          this.reportLate(path);
        }
      }
    }
    for (const path of found ?? []) if (!this.plugins.has(path) && !existsSync(path)) this.reportLate(path);
  }

  private isAfterReading(time: number): boolean {
    return time > (this.options.since ?? Infinity);
  }

  private reportLate(path: string): void {
    this.late.add(path);
    this.queue.touch(path, path);
  }

  private mayBePlugin(path: string): boolean {
    const name = basename(path);
    if (isStrayName(name) || name === 'node_modules' || this.ignored.has(path)) return false;
    return this.plugins.has(path) || formOfFile(name) !== undefined || isFolder(path);
  }

  private entriesOf(folder: string): string[] {
    try {
      return readdirSync(folder)
        .map((name) => join(folder, name))
        .filter((path) => this.mayBePlugin(path));
    } catch {
      return [];
    }
  }

  private read(path: string, watching: boolean): PluginWatch {
    const covered = !this.options.folders.some((folder) => resolve(folder) === path);
    return new PluginWatch(path, {
      ignored: this.ignored,
      covered,
      touch: watching ? (touched) => this.touch(path, touched) : undefined,
    });
  }

  private rewatch(path: string): PluginWatch {
    const plugin = this.read(path, true);
    this.plugins.get(path)?.close();
    if (plugin.known.size) this.plugins.set(path, plugin);
    else this.plugins.delete(path);
    if (plugin.failure && !this.toldOfLimit) {
      this.toldOfLimit = true;
      const summary = `The system will not watch ${path} (${plugin.failure}), so changes are noticed more slowly.`;
      this.options.onProblem({ code: 'watch-limit', summary, fix: 'on Linux, raise fs.inotify.max_user_watches.' });
    }
    return plugin;
  }

  /** Something happened at `path`, which lies at any depth in a plugins folder. */
  private touchEntry(folder: string, path: string): void {
    if (path === folder) return this.lookAtFolder(folder);
    const [name] = relative(folder, path).split(sep);
    // An archive counts from the moment that its download's companion goes.
    const ending = DOWNLOAD_ENDINGS.find((each) => name.endsWith(each) && !existsSync(path));
    const plugin = join(folder, ending ? name.slice(0, -ending.length) : name);
    if (!this.mayBePlugin(plugin)) return;
    if (ending && existsSync(plugin)) this.late.add(plugin);
    this.touch(plugin, ending ? plugin : path);
  }

  private touch(plugin: string, path: string): void {
    const known = this.plugins.get(plugin)?.known;
    const parts = relative(plugin, path).split(sep);
    const packages = parts.indexOf('node_modules');
    if (path !== plugin && (parts.some(isStrayName) || this.loops.has(path))) return;
    if ([...this.ignored].some((folder) => isWithin(path, folder) && isWithin(folder, plugin))) return;
    if (packages >= 0) this.queue.touch(plugin, join(plugin, ...parts.slice(0, packages + 1)), known);
    else if (path === plugin || known?.has(path) || matters(basename(path)) || isFolder(path)) this.queue.touch(plugin, path, known);
    else if (isMedia(path) || this.options.isImported?.(path)) this.media.touch(path, path, new Map([[path, 'known']]));
  }

  /** For when events may have been missed. */
  private lookAt(path: string): void {
    if (!this.queue.has(path) && this.read(path, false).changedSince(this.plugins.get(path)).length > 0) this.queue.touch(path, path);
  }

  private lookAtFolder(folder: string): void {
    const known = [...this.plugins.keys()].filter((path) => dirname(path) === folder);
    for (const path of new Set([...known, ...this.entriesOf(folder)])) this.lookAt(path);
  }

  private poll(): void {
    for (const { watch, look } of this.roots) if (watch.renew()) look();
    for (const [path, { failure }] of this.plugins) if (failure) this.lookAt(path);
  }

  /** An update that is still on trial may be taken back, and must not touch real data before that is known. */
  private isInstalling(): boolean {
    return this.options.folders.some((folder) => {
      const problems = recoverInstalls(folder);
      problems.forEach(this.options.onProblem);
      return problems.length === 0 && new InstallJournal(folder).exists();
    });
  }

  private report(settled: ReadonlyMap<string, ReadonlySet<string>>): void {
    const paths: string[] = [];
    const changes = new Map<string, FileChange>();
    for (const [path, touched] of settled) {
      if (this.fileStamps.has(path)) {
        if (this.fileStamps.get(path) !== this.fileStamps.set(path, progressOf(path)).get(path)) paths.push(path);
        continue;
      }
      const before = this.plugins.get(path);
      const files = this.rewatch(path).changedSince(before);
      // What a late one was like when it was read is not known.
      const isLate = this.late.delete(path) || (!before && !existsSync(path) && this.options.isLoaded?.(path) === true);
      if (!isLate && files.length === 0) continue;
      paths.push(path);
      if (!isLate) changes.set(path, { files, excuse: () => this.loops.forget(touched) });
      this.loops.count(touched);
    }
    if (paths.length) this.options.onChange(paths.sort(), changes);
  }
}

/** Watches plugins folders, which need not exist yet. */
export function watchPlugins(options: WatchOptions): PluginWatcher {
  return new Watcher(options);
}
