import { lstatSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Problem, SourcePosition } from '../../../container';
import { fingerprintOf } from '../plugins/find/fingerprint';
import type { PluginCopy } from '../plugins/find/plugin-copy';
import type { Crash, StateFile } from '../storage/state-file';
import { CrashMarker, takeLeftMarkers } from './crash-marker';
import { HangWatch } from './hang-watch';

const CODE_FILE = /\.(?:[cm]?[jt]sx?|node|zip|tgz|gz)$|[\\/]package\.json$/i;

/** Other files do not count, since the plugin may have written them itself just before it died. */
function codeChangedSince(path: string, time: number): boolean {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return CODE_FILE.test(path) && stats !== undefined && stats.ctimeMs > time;
  return readdirSync(path).some((name) => name !== 'node_modules' && !name.startsWith('.') && codeChangedSince(join(path, name), time));
}

function crashProblem({ id, manifest, file }: PluginCopy, { how, position, doubtful }: Crash): Problem {
  const place = file ?? manifest.file;
  return {
    code: 'crashed',
    summary: how
      ? `Plugin "${id}" ended the process with ${how}, and is skipped.`
      : `The process crashed or was killed while plugin "${id}" was running, so it is skipped${doubtful ? ' this once' : ''}.`,
    position: position ?? (place ? { file: place, line: 1 } : undefined),
    fix: doubtful ? 'start again, or retry it.' : `change its files, or retry it in the window or with "beanhost enable ${id}".`,
  };
}

/** Remembers the plugins that killed the process, until their files change or the user retries them. */
export class CrashHistory {
  /** Set during an update, whose trial runs other code than the next start would find. */
  blamesNobody = false;
  private readonly markers: string;

  constructor(private readonly state: StateFile, cacheFolder: string, private readonly onUnwritable: (thrown: unknown) => void) {
    this.markers = join(cacheFolder, 'running');
  }

  newMarker(): CrashMarker {
    const marker = new CrashMarker(this.markers);
    if (this.blamesNobody) marker.close();
    return marker;
  }

  newHangWatch(): HangWatch {
    return new HangWatch(this.markers);
  }

  /** The plugin was seen to end the process. False if that could not be stored. */
  record(copy: PluginCopy, how: string, position: SourcePosition | undefined): boolean {
    return !this.blamesNobody && this.store(copy.id, { fingerprint: fingerprintOf(copy), how, position });
  }

  forget(id: string): void {
    if (Object.hasOwn(this.state.read().crashes, id)) this.store(id, undefined);
  }

  /** The plugins to skip in this start, with the reason. `known` is what the state file holds. */
  pluginsToSkip(copies: readonly PluginCopy[], known: Readonly<Record<string, Crash>>): Map<PluginCopy, Problem> {
    const markers = takeLeftMarkers(this.markers);
    const skipped = new Map<PluginCopy, Problem>();
    for (const copy of copies) {
      const marker = markers.find(({ plugin }) => plugin === copy.id);
      const recorded = Object.hasOwn(known, copy.id) ? known[copy.id] : undefined;
      if (!marker && !recorded) continue;
      const fingerprint = fingerprintOf(copy);
      const before = recorded?.fingerprint === fingerprint ? recorded : undefined;
      if (before && !before.doubtful) {
        skipped.set(copy, crashProblem(copy, before));
      } else if (marker && !this.changedSince(copy, marker.time)) {
        const crash = { fingerprint, doubtful: marker.interruptible && !before };
        this.store(copy.id, crash);
        skipped.set(copy, crashProblem(copy, crash));
      } else if (recorded && !before) {
        this.forget(copy.id);
      }
    }
    return skipped;
  }

  /** For safe mode, which skips them all anyway: the plugins that are on record, also those that would get another try. */
  suspectsAmong(copies: readonly PluginCopy[]): { plugin: string; problem: Problem & { copy: string } }[] {
    const { crashes } = this.state.read();
    return copies.filter(({ id }) => Object.hasOwn(crashes, id)).map((copy) => {
      const { how, position } = crashes[copy.id];
      const summary = how
        ? `Plugin "${copy.id}" ended the process with ${how}.`
        : `The process crashed, froze or was killed while plugin "${copy.id}" was running.`;
      const fix = 'correct, disable or remove it, and then start without --safe-mode.';
      return { plugin: copy.id, problem: { code: 'crashed', summary, position, fix, copy: copy.path } };
    });
  }

  private changedSince(copy: PluginCopy, time: number): boolean {
    try {
      return codeChangedSince(copy.form === 'archive' ? copy.path : copy.file ?? copy.root, time);
    } catch {
      return false;
    }
  }

  private store(id: string, crash: Crash | undefined): boolean {
    try {
      this.state.update((state) => {
        const others = Object.entries(state.crashes).filter(([other]) => other !== id);
        state.crashes = Object.fromEntries(crash ? [...others, [id, crash]] : others);
      });
      return true;
    } catch (thrown) {
      this.onUnwritable(thrown);
      return false;
    }
  }
}
