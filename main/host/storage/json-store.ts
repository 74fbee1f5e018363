import { readFileSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { ContainerError, type Problem } from '../../../container';
import { decodeText, describeThrown, parseJson } from '../../../container/hosting';
import { codeOf, timeStamp, writeError } from './disk';
import { isJsonObject, type JsonObject } from './json-object';
import { type LockedWrite, LockLost, withFileLock } from './lock';

/** Hears what the user should know about a stored file. */
export type Tell = (problem: Problem) => void;

export interface StoreFormat<T> {
  /** The newest format that this code reads, and the one that it writes. */
  readonly version: number;
  /** The data in a file's fields, of which a missing file has none. Throws if they have the wrong shape. */
  fromJson(fields: JsonObject): T;
}

interface Sound<T> {
  readonly kind: 'sound';
  readonly bytes: Buffer | undefined;
  readonly text: string | undefined;
  readonly data: T;
}

type Content<T> = Sound<T> | { kind: 'damaged'; bytes: Buffer; cause: Problem } | { kind: 'refused'; problem: Problem };

function unreadable(file: string, reason: string | undefined): { kind: 'refused'; problem: Problem } {
  const summary = `Cannot read ${file} (${reason}), so it is not used and not changed.`;
  return {
    kind: 'refused',
    problem: { code: 'unreadable-file', summary, fix: 'make it a file that you may read, or move it away.' },
  };
}

/** A JSON file with a format version, which several processes may write, and which outlives crashes and damage. */
export class JsonStore<T extends object> {
  readonly goodCopy: string;
  private readonly told = new Set<string>();
  private latest: Sound<T> | undefined;
  private writing = false;

  constructor(
    readonly file: string,
    private readonly format: StoreFormat<T>,
    private readonly tell: Tell,
  ) {
    this.goodCopy = join(dirname(file), `${basename(file)}.last-good`);
  }

  /** What the file holds now. Never throws. The result is shared between calls, so it must not be changed. */
  read(): T {
    let content = this.load(this.file);
    if (content.kind === 'damaged') content = this.recoverIfWritable(content.cause);
    if (content.kind === 'sound') return content.data;
    if (content.kind === 'refused') this.tellOnce(content.problem);
    return this.format.fromJson({});
  }

  /** Changes the latest data in place and stores it. Once this returns, the change is on the disk. `change` may be run again. */
  update(change: (data: T) => void): void {
    this.rewrite((data) => {
      const draft = structuredClone(data);
      change(draft);
      return `${JSON.stringify({ version: this.format.version, ...draft }, undefined, 2)}\n`;
    });
  }

  /** As `update`, for a caller that makes the new text itself. `text` is undefined while there is no file. */
  rewrite(edit: (data: T, text: string | undefined) => string): void {
    this.exclusively((write) => this.rewriteLocked(write, edit));
  }

  /** As `rewrite`, inside `exclusively`. Flushing the good copy doubles the time, and matters only if the file may be torn later. */
  rewriteLocked(write: LockedWrite, edit: (data: T, text: string | undefined) => string, flushesCopy = (_text: string) => true): void {
    const content = this.loadOrRecover(write);
    if (content.kind === 'refused') throw new ContainerError(content.problem);
    const text = edit(content.data, content.text);
    if (text === content.text) return;
    this.guarded(() => write(this.file, text));
    this.saveGoodCopy(write, Buffer.from(text), flushesCopy(text));
  }

  /** Makes the file the last good copy if it is sound, so that an edit by hand is as safe as one of ours. */
  backUp(): void {
    try {
      if (this.bytesToBackUp()) this.exclusively((write) => this.backUpLocked(write));
    } catch {
      // A read-only home still starts.
    }
  }

  /** As `backUp`, inside `exclusively`. */
  backUpLocked(write: LockedWrite): void {
    const bytes = this.bytesToBackUp();
    if (bytes) this.saveGoodCopy(write, bytes);
  }

  private bytesToBackUp(): Buffer | undefined {
    const content = this.load(this.file);
    return content.kind === 'sound' && content.bytes && !this.lastGood().bytes?.equals(content.bytes) ? content.bytes : undefined;
  }

  private saveGoodCopy(write: LockedWrite, bytes: Buffer, flush = true): void {
    try {
      write(this.goodCopy, bytes, statSync(this.file).mode, flush);
    } catch (thrown) {
      // The change itself is stored, so the write has not failed. Whoever took the lock makes a newer copy.
      if (!(thrown instanceof LockLost)) this.tellOnce(writeError(thrown, this.goodCopy).problem);
    }
  }

  private guarded<R>(work: () => R): R {
    try {
      return work();
    } catch (thrown) {
      throw writeError(thrown, this.file);
    }
  }

  /** Runs `work` under the file's lock, and again if its `write` finds the lock lost. */
  exclusively<R>(work: (write: LockedWrite, holdsLock: () => boolean) => R): R {
    if (this.writing) {
      const summary = `${this.file} was changed from inside another change to it.`;
      throw new ContainerError({
        code: 'nested-write',
        summary,
        fix: 'return the new value from the callback, and store others after it.',
      });
    }
    let locked = false;
    this.writing = true;
    try {
      return withFileLock(this.file, (write, holdsLock) => {
        locked = true;
        return work(write, holdsLock);
      });
    } catch (thrown) {
      // What a caller's own callback throws is not a fault of the disk.
      throw locked ? thrown : writeError(thrown, this.file);
    } finally {
      this.writing = false;
    }
  }

  private empty(): Sound<T> {
    return { kind: 'sound', bytes: undefined, text: undefined, data: this.format.fromJson({}) };
  }

  private load(file: string): Content<T> {
    let bytes: Buffer;
    try {
      const stats = statSync(file, { throwIfNoEntry: false });
      if (!stats) return this.empty();
      if (!stats.isFile()) return unreadable(file, 'it is not a file');
      bytes = readFileSync(file);
    } catch (thrown) {
      return codeOf(thrown) === 'ENOTDIR' ? this.empty() : unreadable(file, codeOf(thrown));
    }
    if (this.latest?.bytes?.equals(bytes)) return this.latest;
    try {
      const content = this.parse(bytes, file);
      if (content.kind === 'sound') this.latest = content;
      return content;
    } catch (thrown) {
      const cause = thrown instanceof ContainerError ? thrown.problem : { code: '', summary: (thrown as Error).message };
      return { kind: 'damaged', bytes, cause };
    }
  }

  private parse(bytes: Buffer, file: string): Content<T> {
    if (bytes.every((byte) => byte === 0)) throw new Error(bytes.length ? 'It holds only NUL bytes.' : 'It is empty.');
    const text = decodeText(bytes, file);
    const json = parseJson(text, file);
    if (!isJsonObject(json)) throw new Error('It does not hold a JSON object.');
    const { version: stated = this.format.version, ...fields } = json;
    const version = typeof stated === 'string' && /^\d+$/.test(stated) ? Number(stated) : stated;
    if (typeof version !== 'number') throw new Error('Its "version" is not a number.');
    if (version <= this.format.version) return { kind: 'sound', bytes, text, data: this.format.fromJson(fields) };
    const summary = `${file} has format ${version}, and this beanhost reads up to ${this.format.version}. It is not used and not changed.`;
    return {
      kind: 'refused',
      problem: { code: 'newer-format', summary, fix: 'update beanhost, or use another home with --home.' },
    };
  }

  private lastGood(): Sound<T> {
    const content = this.load(this.goodCopy);
    return content.kind === 'sound' ? content : this.empty();
  }

  /** Needs the lock. The damaged file is copied, not moved, so that a crash half-way leaves it to be recovered again. */
  private loadOrRecover(write: LockedWrite): Exclude<Content<T>, { kind: 'damaged' }> {
    const content = this.load(this.file);
    if (content.kind !== 'damaged') return content;
    const good = this.lastGood();
    const aside = `${this.file}.damaged-${timeStamp()}`;
    this.guarded(() => {
      write(aside, content.bytes, statSync(this.file).mode);
      write(this.file, good.bytes ?? `{\n  "version": ${this.format.version}\n}\n`);
    });
    this.tellOnce(this.damageProblem(content.cause, good, aside));
    return good;
  }

  private recoverIfWritable(cause: Problem): Content<T> {
    try {
      return this.exclusively((write) => this.loadOrRecover(write));
    } catch (thrown) {
      const good = this.lastGood();
      const problem = this.damageProblem(cause, good, this.file);
      this.tellOnce({ ...problem, summary: `${problem.summary} ${describeThrown(thrown)}` });
      return good;
    }
  }

  private damageProblem(cause: Problem, good: Sound<T>, keptAt: string): Problem {
    const outcome = good.bytes ? 'The last good copy is used.' : 'There is no good copy, so it starts empty.';
    return {
      code: 'damaged-file',
      summary: `${this.file} is damaged. ${cause.summary} ${outcome}`,
      position: cause.position && { ...cause.position, file: keptAt },
      fix: `if something is missing, copy it from ${keptAt}, where the damaged text is kept.`,
    };
  }

  private tellOnce(problem: Problem): void {
    const key = `${problem.summary}\n${problem.fix}`;
    if (this.told.has(key)) return;
    this.told.add(key);
    this.tell(problem);
  }
}
