import { posix } from 'node:path';
import { ContainerError } from '../../../../../container';
import { isSystemLitter } from '../file-names';

/** Well above a plugin with a large `node_modules`. */
export const ARCHIVE_LIMITS = { bytes: 512 * 1024 * 1024, entries: 100_000, depth: 64 };

export interface ArchiveEntry {
  /** As the archive spells it. */
  readonly name: string;
  readonly kind: 'file' | 'folder' | 'link' | 'hard-link' | 'other';
  readonly size: number;
  readonly executable: boolean;
  /** Where a link leads. */
  readonly target?: string;
}

/** Takes the content of one file. */
export interface Sink {
  write(chunk: Buffer): void;
  end(): void;
}

/** Calls `visit` with each entry in turn. An entry's content is passed over unless `visit` returns a sink for it. */
export type ArchiveReader = (file: string, visit: (entry: ArchiveEntry) => Sink | undefined) => Promise<void>;

function tooLarge(archive: string, fault: string): ContainerError {
  const fix = 'leave out what the plugin does not need to run, as "beanhost pack" does, or install it as a folder.';
  return new ContainerError({ code: 'archive-too-large', summary: `The archive ${archive} ${fault}.`, fix });
}

export function tooManyBytes(archive: string): ContainerError {
  return tooLarge(archive, `unpacks to more than the size limit of ${ARCHIVE_LIMITS.bytes / 1024 / 1024} MiB`);
}

export function tooManyEntries(archive: string): ContainerError {
  return tooLarge(archive, `holds more than the limit of ${ARCHIVE_LIMITS.entries.toLocaleString('en')} files and folders`);
}

function pointsOutside(archive: string, what: string): ContainerError {
  const fix = 'do not trust this archive. If it is your own, make it again with "beanhost pack".';
  return new ContainerError({ code: 'unsafe-archive', summary: `In the archive ${archive}, ${what} points outside it.`, fix });
}

export function damaged(archive: string, reason: string, fix = 'download or copy it again.'): ContainerError {
  return new ContainerError({ code: 'bad-archive', summary: `The archive ${archive} cannot be unpacked: ${reason}.`, fix });
}

/** `name` from the folder `base` of the archive, with `/` between its parts, or undefined if that is outside. */
function pathInside(name: string, base = '.'): string | undefined {
  const slashed = name.replaceAll('\\', '/').normalize();
  if (/^(?:\/|[a-z]:)/i.test(slashed) || slashed.includes('\0')) return undefined;
  const path = posix.join(base, slashed).replace(/\/$/, '');
  return path === '..' || path.startsWith('../') ? undefined : path;
}

/** An entry that may be unpacked. Both paths count from the top of the archive. */
export interface CheckedEntry {
  readonly path: string;
  readonly target?: string;
}

/** Holds the entries of one archive to the limits, and inside it. */
export class EntryChecker {
  private bytes = 0;
  private entries = 0;

  constructor(private readonly archive: string) {}

  /** Undefined for an entry that is left out. */
  check({ name, kind, size, target }: ArchiveEntry): CheckedEntry | undefined {
    const { archive } = this;
    if (++this.entries > ARCHIVE_LIMITS.entries) throw tooManyEntries(archive);
    if ((this.bytes += size) > ARCHIVE_LIMITS.bytes) throw tooManyBytes(archive);
    const path = pathInside(name);
    if (path === undefined) throw pointsOutside(archive, `the entry ${JSON.stringify(name)}`);
    const parts = path.split('/');
    if (parts.length > ARCHIVE_LIMITS.depth) throw tooLarge(archive, `nests folders deeper than the limit of ${ARCHIVE_LIMITS.depth}`);
    if (path === '.' || kind === 'other' || parts.some(isSystemLitter)) return undefined;
    if (process.platform === 'win32' && /[:*?"<>|]|[. ](?:\/|$)/.test(path)) {
      throw damaged(archive, `Windows does not allow the name ${JSON.stringify(name)}`, "ask the plugin's author to rename that file.");
    }
    if (target === undefined) return { path };
    const resolved = pathInside(target, kind === 'link' ? posix.dirname(path) : '.');
    if (resolved === undefined) throw pointsOutside(archive, `the link ${JSON.stringify(name)} to ${JSON.stringify(target)}`);
    return { path, target: resolved };
  }
}
