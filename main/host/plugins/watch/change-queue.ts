import { basename } from 'node:path';
import { statOf } from '../../../../container/hosting';
import { clearTimeout, setTimeout } from '../../base/timers';
import { isArchiveName } from '../find/file-names';
import { progressOf } from './plugin-watch';

/** How long a plugin must lie still: after one of its files was saved, after several were, and while files arrive. */
const QUIET_MS = { save: 25, edit: 300, copy: 1000 };
/** A finished change waits for the others, or its restart would find them half copied. But not for ever. */
const MAX_HOLD_MS = 10_000;

/** The stamp of each file that a plugin had before the change. */
type Known = ReadonlyMap<string, string>;

/** What has happened to one plugin since it was last reported. */
class Change {
  readonly touched = new Set<string>();
  private lastSign = 0;
  private progress: string | undefined;
  private overSince: number | undefined;

  constructor(private readonly path: string, private readonly known: Known | undefined) {}

  touch(path: string): void {
    this.touched.add(path);
    this.lastSign = performance.now();
    this.overSince = undefined;
  }

  /** How much longer to wait before asking again, or if it is over, minus the time since then. */
  remainingMs(): number {
    const now = performance.now();
    if (this.overSince !== undefined) return this.overSince - now;
    const kind = this.kind();
    // New folders are not watched yet, and node_modules never is, so there the files themselves must be looked at.
    if (kind === 'copy') this.progress ??= progressOf(this.path);
    const remaining = this.lastSign + QUIET_MS[kind] - now;
    if (remaining > 0) return remaining;
    const previous = this.progress;
    if (kind === 'copy' && previous !== (this.progress = progressOf(this.path))) {
      this.lastSign = performance.now();
      return QUIET_MS.copy;
    }
    this.overSince = now;
    return 0;
  }

  private kind(): keyof typeof QUIET_MS {
    if (!statOf(this.path)) return 'edit';
    const touched = [...this.touched];
    const wasFile = (path: string): boolean => !!this.known?.get(path) && basename(path) !== 'node_modules';
    if (isArchiveName(this.path) || !touched.every(wasFile)) return 'copy';
    // A file that is empty or gone is most often in the middle of being saved.
    return touched.length === 1 && statOf(touched[0])?.size ? 'save' : 'edit';
  }
}

/** Gathers what happens to plugins, and hands it on when it is over: the touched paths, by plugin. */
export class ChangeQueue {
  private readonly changes = new Map<string, Change>();
  private timer: NodeJS.Timeout | undefined;
  private dueAt = Infinity;

  constructor(
    private readonly onSettled: (changes: Map<string, ReadonlySet<string>>) => void,
    private readonly mustWait: () => boolean,
  ) {}

  has(plugin: string): boolean {
    return this.changes.has(plugin);
  }

  touch(plugin: string, path: string, known?: Known): void {
    const change = this.changes.get(plugin) ?? new Change(plugin, known);
    this.changes.set(plugin, change);
    change.touch(path);
    // A steady stream of events must not keep putting the next look off.
    if (this.dueAt > performance.now() + QUIET_MS.save) this.settleIn(QUIET_MS.save);
  }

  close(): void {
    clearTimeout(this.timer);
  }

  private settleIn(ms: number): void {
    clearTimeout(this.timer);
    this.dueAt = performance.now() + ms;
    this.timer = setTimeout(() => this.settle(), ms);
  }

  private settle(): void {
    this.dueAt = Infinity;
    if (this.mustWait()) return this.settleIn(QUIET_MS.edit);
    const waits = [...this.changes].map(([plugin, change]) => ({ plugin, change, ms: change.remainingMs() }));
    const busy = waits.filter(({ ms }) => ms > 0);
    if (busy.length) this.settleIn(busy.reduce((least, { ms }) => Math.min(least, ms), Infinity));
    if (busy.length && waits.every(({ ms }) => ms > -MAX_HOLD_MS)) return;
    const over = waits.filter(({ ms }) => ms <= 0);
    for (const { plugin } of over) this.changes.delete(plugin);
    this.onSettled(new Map(over.map(({ plugin, change }) => [plugin, change.touched])));
  }
}
