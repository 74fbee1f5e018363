import { closeSync, fstatSync, mkdirSync, openSync, readSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { checksumOf } from './checksum';

/** Rises whenever a summary, a digest or compiled code would come out differently. */
export const FORMAT_VERSION = 10;

const MAGIC = `beanhost-cache ${FORMAT_VERSION} `;
const TABLE_START = MAGIC.length + 11;
// V8 copies a code cache that does not start at a multiple of this.
const ALIGNMENT = 8;
// Longer text waits as bytes, which lie outside JavaScript's heap and its limit.
const MAX_HEAP_TEXT = 100_000;

type Table = Record<string, [tag: string, start: number, length: number, checksum: number]>;

const headerFor = (table: Buffer): string => `${MAGIC}${String(checksumOf(table)).padStart(10)}\n`;
const aligned = (offset: number): number => Math.ceil(offset / ALIGNMENT) * ALIGNMENT;

/**
 * Many values in one file, each under a name and with a tag that says what it was made from. The file is a line with the version
 * and the table's checksum, a line with the table, and the values. Each value is checked when it is asked for, as most never are.
 */
export class Pack {
  private table: Table = {};
  private stored: Buffer | undefined;
  private readonly added = new Map<string, { tag: string; value: string | Buffer }>();

  /**
   * A file that is missing or of another version counts as empty, and a damaged value as absent. With no file, values last as long
   * as the pack. `memory` is that of a pack that is no longer used: reading hundreds into the same keeps the process from growing.
   */
  constructor(private readonly file: string | undefined, public memory?: Buffer) {
    if (file === undefined) return;
    try {
      const bytes = this.read(file);
      const table = bytes.subarray(TABLE_START, bytes.indexOf(10, TABLE_START));
      if (bytes.toString('latin1', 0, TABLE_START) !== headerFor(table)) return;
      this.table = JSON.parse(table.toString()) as Table;
      this.stored = bytes.subarray(aligned(TABLE_START + table.length + 1));
    } catch {
      // It is only a cache.
    }
  }

  get names(): string[] {
    return Object.keys(this.table);
  }

  get isChanged(): boolean {
    return this.added.size > 0;
  }

  /** Valid only until the pack's memory is handed on. */
  bytes(name: string, tag: string): Buffer | undefined {
    const value = this.find(name, tag);
    return typeof value === 'string' ? Buffer.from(value) : value;
  }

  text(name: string, tag: string): string | undefined {
    return this.find(name, tag)?.toString();
  }

  set(name: string, tag: string, value: string | Buffer): void {
    this.added.set(name, { tag, value: typeof value === 'string' && value.length > MAX_HEAP_TEXT ? Buffer.from(value) : value });
  }

  private read(file: string): Buffer {
    const descriptor = openSync(file, 'r');
    try {
      let length = this.memory ? readSync(descriptor, this.memory, 0, this.memory.length, 0) : 0;
      if (!this.memory || length === this.memory.length) {
        // With room to spare, for the next pack.
        this.memory = Buffer.allocUnsafeSlow(Math.ceil(fstatSync(descriptor).size * 1.25));
        length = readSync(descriptor, this.memory, 0, this.memory.length, 0);
      }
      return this.memory.subarray(0, length);
    } finally {
      closeSync(descriptor);
    }
  }

  private find(name: string, tag: string): string | Buffer | undefined {
    const added = this.added.get(name);
    if (added?.tag === tag) return added.value;
    return this.table[name]?.[0] === tag ? this.intact(name) : undefined;
  }

  private intact(name: string): Buffer | undefined {
    const entry = this.table[name];
    const value = this.stored!.subarray(entry[1], entry[1] + entry[2]);
    return value.length === entry[2] && checksumOf(value) === entry[3] ? value : undefined;
  }

  /** Replaces the file in one step, so that another process sees the old or the new. `keep` is asked about the older values. */
  write(keep: (name: string) => boolean): void {
    if (this.file === undefined || !this.isChanged) return;
    const table: Table = {};
    const values: [start: number, value: Buffer][] = [];
    let end = 0;
    const append = (name: string, tag: string, value: Buffer, checksum = checksumOf(value)): void => {
      table[name] = [tag, end, value.length, checksum];
      values.push([end, value]);
      end = aligned(end + value.length);
    };
    for (const [name, [tag, , , checksum]] of Object.entries(this.table)) {
      const value = !this.added.has(name) && keep(name) && this.intact(name);
      if (value) append(name, tag, value, checksum);
    }
    for (const [name, { tag, value }] of this.added) append(name, tag, typeof value === 'string' ? Buffer.from(value) : value);

    const tableText = JSON.stringify(table);
    const tableBytes = Buffer.from(tableText);
    const bytes = Buffer.alloc(aligned(TABLE_START + tableBytes.length + 1) + end);
    const stored = bytes.subarray(bytes.length - end);
    bytes.write(`${headerFor(tableBytes)}${tableText}\n`);
    for (const [start, value] of values) stored.set(value, start);
    replaceFile(this.file, bytes);
    this.table = table;
    this.stored = stored;
    this.added.clear();
  }
}

function replaceFile(file: string, bytes: Buffer): void {
  const temporary = `${file}.${process.pid}-${Math.random().toString(36).slice(2)}.tmp`;
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(temporary, bytes);
    renameSync(temporary, file);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error;
  }
}
