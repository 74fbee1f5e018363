import { closeSync, existsSync, mkdirSync, openSync, readdirSync, readFileSync, statSync, unlinkSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { isAlive } from '../storage/lock';

const FORMAT = 1;

/** Whose code was running when a process died. */
export interface LeftMarker {
  readonly plugin: string;
  /** An endless loop there would have been stopped, so it may have been a person who ended a slow start. */
  readonly interruptible: boolean;
  /** When that code began to run, by the file system's clock. */
  readonly time: number;
}

const ownFiles = new Set<string>();
let count = 0;

export function newMarkerFile(folder: string): string {
  const file = join(folder, `${process.pid}-${++count}`);
  ownFiles.add(file);
  return file;
}

export function releaseMarkerFile(file: string): void {
  if (ownFiles.delete(file)) attempt(() => existsSync(file) && unlinkSync(file));
}

/** Only the first line of a marker counts, so what is left of a longer one before it does no harm. */
export function markerText(plugin: string | undefined, interruptible: boolean): string {
  return `${JSON.stringify({ version: FORMAT, plugin, interruptible })}\n`;
}

/**
 * A file that names the plugin whose code is running, for the next start to find if this process dies without a word.
 * It is never synced: it has to outlive the process, not the machine. If it cannot be written, nobody is blamed.
 */
export class CrashMarker {
  private readonly file: string;
  private descriptor: number | undefined;
  private plugin: string | undefined;
  private interruptible = false;
  private closed = false;

  constructor(private readonly folder: string) {
    this.file = newMarkerFile(folder);
  }

  set(plugin: string | undefined, interruptible = false): void {
    if (this.closed || (plugin === this.plugin && interruptible === this.interruptible)) return;
    this.plugin = plugin;
    this.interruptible = interruptible;
    try {
      writeSync((this.descriptor ??= this.open()), markerText(plugin, interruptible), 0);
    } catch {
      this.close();
    }
  }

  close(): void {
    this.closed = true;
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
    releaseMarkerFile(this.file);
  }

  private open(): number {
    mkdirSync(this.folder, { recursive: true });
    return openSync(this.file, 'w');
  }
}

function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

function take(file: string): LeftMarker | undefined {
  const time = statSync(file).mtimeMs;
  const [line] = readFileSync(file, 'utf8').split('\n');
  // Of two processes that find it, only one can remove it.
  unlinkSync(file);
  const { version, plugin, interruptible } = JSON.parse(line);
  return version === FORMAT && typeof plugin === 'string' ? { plugin, interruptible: interruptible === true, time } : undefined;
}

/** Removes the markers of processes that have died, and gives those that name a plugin. */
export function takeLeftMarkers(folder: string): LeftMarker[] {
  return (attempt(() => readdirSync(folder)) ?? []).flatMap((name) => {
    const file = join(folder, name);
    const pid = Number.parseInt(name, 10);
    const inUse = pid === process.pid ? ownFiles.has(file) : pid > 0 && isAlive(pid);
    return (inUse ? undefined : attempt(() => take(file))) ?? [];
  });
}
