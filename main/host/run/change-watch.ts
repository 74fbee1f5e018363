import { existsSync } from 'node:fs';
import { isWithin } from '../../../container/hosting';
import { fingerprintOf } from '../plugins/find/fingerprint';
import { watchPlugins, type FileChange, type PluginWatcher } from '../plugins/watch/watcher';
import type { HostParts } from '../host-parts';
import type { LifeCycle } from './life-cycle';
import type { HostedContext } from './hosted-context';
import { realPathOf } from './page-files';
import { followMedia, followPageChange } from './page-changes';

/** Whether the running context is out of date, given that `path` has changed. */
function needsChange({ home, stateFile, ownChanges }: HostParts, { roster, listing }: HostedContext, path: string): boolean {
  if (path === home.settingsFile) return false;
  if (path === home.stateFile) {
    const state = stateFile.read();
    const skipped = roster.plugins('failed').filter(({ problem }) => problem?.code === 'crashed');
    const pardoned = skipped.some(({ copy }) => !Object.hasOwn(state.crashes, copy.id));
    return pardoned || JSON.stringify(state.disabled) !== JSON.stringify(listing.disabled);
  }
  const copy = roster.entries.find((entry) => entry.copy.path === path)?.copy;
  if (!copy) return existsSync(path) || roster.entries.some((entry) => isWithin(entry.copy.path, path));
  const written = ownChanges.get(path);
  ownChanges.delete(path);
  return written === undefined || written !== fingerprintOf(copy);
}

/** Follows the plugins folders, and what people and other processes write to the settings and the state. */
export async function watchForChanges(parts: HostParts, lifeCycle: LifeCycle, since: number): Promise<PluginWatcher> {
  const { home, pluginFolders, notices, settingsFile } = parts;
  const follow = async (touched: readonly string[], changes?: ReadonlyMap<string, FileChange>): Promise<void> => {
    const hosted = await lifeCycle.settled();
    if (!hosted || lifeCycle.isClosing) return;
    const paths = touched.filter((path) => !followPageChange(parts, hosted, path, changes?.get(path)));
    const outdated = paths.filter((path) => needsChange(parts, hosted, path));
    if (outdated.length > 0) return lifeCycle.change({ paths: outdated });
    if (!paths.includes(home.settingsFile) || hosted.status !== 'running') return;
    hosted.applyStoredSettings();
    settingsFile.backUp();
  };
  const importersOf = (files: readonly string[]): string[] => lifeCycle.latest?.source.importersOfContent(files.map(realPathOf)) ?? [];
  const followOthers = async (files: readonly string[]): Promise<void> => {
    followMedia(parts, await lifeCycle.settled(), files);
    const ids = importersOf(files);
    if (ids.length > 0 && !lifeCycle.isClosing) await lifeCycle.change({ ids });
  };
  const warn = (thrown: unknown): void => parts.warnOf(thrown, 'A change could not be followed');
  const onChange = (paths: readonly string[], changes?: ReadonlyMap<string, FileChange>): void => void follow(paths, changes).catch(warn);
  const watcher = watchPlugins({
    folders: pluginFolders,
    files: [home.settingsFile, home.stateFile],
    since,
    found: lifeCycle.latest?.roster.entries.map(({ copy }) => copy.path),
    isLoaded: (path) => lifeCycle.latest?.roster.entries.some(({ copy }) => copy.path === path) ?? false,
    onChange,
    isImported: (path) => importersOf([path]).length > 0,
    onMedia: (files) => void followOthers(files).catch(warn),
    onProblem: (problem) => notices.warn(null, problem, { lasts: true }),
  });
  await watcher.ready;
  // They may have been written during the start.
  onChange([home.settingsFile, home.stateFile]);
  return watcher;
}
