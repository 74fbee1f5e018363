import { existsSync, readdirSync, rmSync, statSync, type Stats } from 'node:fs';
import { isAbsolute, sep } from 'node:path';
import type { SourceFile } from '../files/source-file';
import type { SourceOwner } from '../files/source-owner';
import type { Outline } from '../summary';
import { hashText } from './hash';
import { Pack } from './pack';

export type Stamp = [size: number, modified: number, changed: number, inode: number];

/** What is known of a file as long as its stamp, or else its hash, is the same. */
export interface FileRecord {
  readonly stamp: Stamp | undefined;
  readonly hash: string;
  readonly outline: Outline;
}

/** What is kept for a file beside its outline. What running needs is apart from details and maps, which are read without it. */
export type Part = 'detail' | 'code' | 'map' | 'bytecode' | 'woven-code' | 'woven-map';

export function hasStamp({ stamp }: Pick<FileRecord, 'stamp'>, { size, mtimeMs, ctimeMs, ino }: Stats): boolean {
  return stamp !== undefined && stamp[0] === size && stamp[1] === mtimeMs && stamp[2] === ctimeMs && stamp[3] === ino;
}

/** Nothing for a file so fresh that another edit could fall in the same tick of the file system's clock: only its content can tell. */
export function settledStampOf({ size, mtimeMs, ctimeMs, ino }: Stats): Stamp | undefined {
  const tick = ctimeMs % 10 === 0 ? 2500 : 50;
  const now = Date.now();
  return Math.abs(now - ctimeMs) < tick || Math.abs(now - mtimeMs) < tick ? undefined : [size, mtimeMs, ctimeMs, ino];
}

/** One package's image, in parts. What `get` gives is valid only until another owner's pack is opened. */
export interface StoredImage {
  get(part: ImagePart, tag: string): Buffer | undefined;
  set(part: ImagePart, tag: string, value: string | Buffer): void;
}

type ImagePart = 'table' | 'text' | 'bytecode';
type PackKind = 'types' | 'code' | 'packages' | 'linked';

const byKind = <T>(make: () => T): Record<PackKind, T> => ({ types: make(), code: make(), packages: make(), linked: make() });

function kindOf({ isLibrary }: SourceFile, part: Part): PackKind {
  if (part === 'detail' || part === 'map' || part === 'woven-map') return 'types';
  return isLibrary && part === 'code' ? 'packages' : 'code';
}

const OWNER_PACK = /^([\da-f]{16})\.(?:types|code|packages|linked)$/;
const UNFINISHED_PACK = /^[\w-]+\.(?:types|code|packages|linked|index)\..+\.tmp$/;
const OPEN_PACKS = 8;
const ABANDONED_AFTER_MS = 600_000;

const locationIn = (name: string): string => name.slice(name.indexOf(' ') + 1);
const packName = (location: string, kind: string): string => `${hashText(location)}.${kind}`;

/** One file with the digests and the outlines of all owners, and some for each owner, each read only when it is needed. */
export class SourceCache {
  private outlinePack: Pack | undefined;
  private readonly records = new Map<SourceOwner, Record<string, FileRecord>>();
  private readonly inUse = new Set<string>();
  private readonly staleOwners = new Set<SourceOwner>();
  /** By the owner's location, so that they serve the next owner there too. */
  private readonly packs = byKind(() => new Map<string, Pack>());
  /** The packs that were read last. Older ones are dropped, and read again if need be. */
  private readonly recent = byKind((): string[] => []);

  constructor(readonly directory: string | undefined) {}

  recordOf(file: SourceFile): FileRecord | undefined {
    return this.recordsOf(file.owner)[file.name];
  }

  setRecord(file: SourceFile, record: FileRecord): void {
    this.recordsOf(file.owner)[file.name] = record;
    this.staleOwners.add(file.owner);
  }

  digestOf(owner: SourceOwner, tag: string): Buffer | undefined {
    this.inUse.add(owner.location);
    return this.outlines.bytes(`digest ${owner.location}`, tag);
  }

  /** Stored in one step with the records that it sums up. An empty one stands for none. */
  setDigest(owner: SourceOwner, tag: string, digest: Buffer): void {
    this.outlines.set(`digest ${owner.location}`, tag, digest);
  }

  /** `key` has no space in it. */
  packageEntry(root: string, key: string, tag: string): string | undefined {
    return this.outlines.text(`${key} ${root}`, tag);
  }

  setPackageEntry(root: string, key: string, tag: string, entry: string): void {
    this.outlines.set(`${key} ${root}`, tag, entry);
  }

  /** The owner's files have been read. Its records would only fill the heap, and can be parsed again. */
  release(owner: SourceOwner): void {
    if (!this.staleOwners.has(owner)) this.records.delete(owner);
  }

  /** Keeps what was learnt of the owner's files, written or not, and nothing that leads to them. */
  forget(owner: SourceOwner): void {
    if (this.staleOwners.has(owner)) this.storeRecords(owner);
    this.records.delete(owner);
    this.inUse.delete(owner.location);
  }

  text(file: SourceFile, part: Part, tag: string): string | undefined {
    return this.packOf(file.owner, kindOf(file, part)).text(`${part} ${file.name}`, tag);
  }

  bytes(file: SourceFile, part: Part, tag: string): Buffer | undefined {
    return this.packOf(file.owner, kindOf(file, part)).bytes(`${part} ${file.name}`, tag);
  }

  set(file: SourceFile, part: Part, tag: string, value: string | Buffer): void {
    this.packOf(file.owner, kindOf(file, part)).set(`${part} ${file.name}`, tag, value);
  }

  /** `root` is the package's folder, which lies in the owner's. */
  image(owner: SourceOwner, root: string): StoredImage {
    const name = root.slice(owner.location.length + 1);
    return {
      get: (part, tag) => this.packOf(owner, 'linked').bytes(`${part} ${name}`, tag),
      set: (part, tag, value) => this.packOf(owner, 'linked').set(`${part} ${name}`, tag, value),
    };
  }

  /** Yields after each file. Never throws: without a cache, the next start is only slower. */
  *write(): Generator<void> {
    if (this.directory === undefined) return;
    try {
      for (const packs of Object.values(this.packs)) {
        for (const [location, pack] of packs) {
          if (!pack.isChanged) continue;
          pack.write((name) => {
            const path = locationIn(name);
            return existsSync(isAbsolute(path) || !location ? path : location + (path && sep + path));
          });
          packs.delete(location);
          yield;
        }
      }
      if (this.staleOwners.size > 0 || this.outlinePack?.isChanged) this.writeOutlines(this.directory);
    } catch {
      // A full disk or a read-only folder.
    }
  }

  private storeRecords(owner: SourceOwner): void {
    const records = this.recordsOf(owner);
    const read = Object.fromEntries(owner.readFiles.map(({ name }) => [name, records[name]]));
    this.outlines.set(`records ${owner.location}`, '', JSON.stringify(read));
    this.staleOwners.delete(owner);
  }

  private writeOutlines(directory: string): void {
    for (const owner of this.staleOwners) this.storeRecords(owner);
    this.outlines.write((name) => {
      const location = locationIn(name);
      return !location || this.inUse.has(location) || existsSync(location);
    });
    this.removeLeftovers(directory);
  }

  /** The packs of owners that are gone, and what a killed process left. A recent one may be another process's work in progress. */
  private removeLeftovers(directory: string): void {
    const wanted = new Set([...new Set(this.outlines.names.map(locationIn)), ''].map(hashText));
    for (const name of readdirSync(directory)) {
      const hash = OWNER_PACK.exec(name)?.[1];
      if (hash ? wanted.has(hash) : !UNFINISHED_PACK.test(name)) continue;
      const file = directory + sep + name;
      if (Date.now() - statSync(file).mtimeMs > ABANDONED_AFTER_MS) rmSync(file, { force: true });
    }
  }

  private open(name: string, memory?: Buffer): Pack {
    return new Pack(this.directory === undefined ? undefined : this.directory + sep + name, memory);
  }

  private get outlines(): Pack {
    return (this.outlinePack ??= this.open('outlines.index'));
  }

  private recordsOf(owner: SourceOwner): Record<string, FileRecord> {
    let records = this.records.get(owner);
    if (!records) {
      records = JSON.parse(this.outlines.text(`records ${owner.location}`, '') ?? '{}') as Record<string, FileRecord>;
      this.records.set(owner, records);
      this.inUse.add(owner.location);
    }
    return records;
  }

  private packOf({ location }: SourceOwner, kind: PackKind): Pack {
    const packs = this.packs[kind];
    let pack = packs.get(location);
    if (!pack) {
      const recent = this.recent[kind];
      const oldest = recent.length === OPEN_PACKS ? recent.shift() : undefined;
      const dropped = oldest && packs.get(oldest)?.isChanged === false ? packs.get(oldest) : undefined;
      if (dropped) packs.delete(oldest!);
      packs.set(location, (pack = this.open(packName(location, kind), dropped?.memory)));
      recent.push(location);
    }
    return pack;
  }
}
