import { closeSync, fstatSync, mkdirSync, openSync, readSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { hashBytes } from './hash';

/** Rises whenever a summary or compiled code would come out differently. */
export const FORMAT_VERSION = 5;

// Padded so that the body is aligned, which lets it be hashed in place.
const MAGIC = `beanhost-cache ${FORMAT_VERSION}`.padEnd(23);
const BODY_START = MAGIC.length + 17;

type Table = Record<string, [tag: string, start: number, end: number]>;

/**
 * Many values in one file, each under a name and with a tag that says what it was made from.
 * The file is a line with the version and a checksum, a line with the table, and the values.
 */
export class Pack {
  private table: Table = {};
  private stored: Buffer = Buffer.alloc(0);
  private readonly added = new Map<string, { tag: string; value: string | Buffer }>();

  /**
   * A file that is missing, damaged or of another version counts as empty. With no file, values last as long as the pack.
   * `memory` is that of a pack that is no longer used: reading hundreds into the same saves the process from growing by all of them.
   */
  constructor(private readonly file: string | undefined, public memory?: Buffer) {
    if (file === undefined) return;
    try {
      const bytes = this.read(file);
      const body = bytes.subarray(BODY_START);
      if (bytes.toString('latin1', 0, BODY_START) !== `${MAGIC}${hashBytes(body)}\n`) return;
      const tableEnd = body.indexOf(10);
      this.table = JSON.parse(body.toString('utf8', 0, tableEnd)) as Table;
      this.stored = body.subarray(tableEnd + 1);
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
    this.added.set(name, { tag, value });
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
    const entry = this.table[name];
    return entry?.[0] === tag ? this.stored.subarray(entry[1], entry[2]) : undefined;
  }

  /** Replaces the file in one step, so that another process sees the old or the new. `keep` is asked about the older values. */
  write(keep: (name: string) => boolean): void {
    if (this.file === undefined || !this.isChanged) return;
    const table: Table = {};
    const values: Buffer[] = [];
    let end = 0;
    const append = (name: string, tag: string, value: Buffer): void => {
      table[name] = [tag, end, (end += value.length)];
      values.push(value);
    };
    for (const [name, [tag, from, to]] of Object.entries(this.table)) {
      if (!this.added.has(name) && keep(name)) append(name, tag, this.stored.subarray(from, to));
    }
    for (const [name, { tag, value }] of this.added) append(name, tag, typeof value === 'string' ? Buffer.from(value) : value);
    const bytes = Buffer.concat([Buffer.alloc(BODY_START), Buffer.from(`${JSON.stringify(table)}\n`), ...values]);
    bytes.write(`${MAGIC}${hashBytes(bytes.subarray(BODY_START))}\n`, 'latin1');

    const temporary = `${this.file}.${process.pid}-${Math.random().toString(36).slice(2)}.tmp`;
    try {
      mkdirSync(dirname(this.file), { recursive: true });
      writeFileSync(temporary, bytes);
      renameSync(temporary, this.file);
    } catch (error) {
      rmSync(temporary, { force: true });
      throw error;
    }
    this.table = table;
    this.stored = bytes.subarray(bytes.length - end);
    this.added.clear();
  }
}
