import { appendFileSync, existsSync, mkdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { LogLevel } from '../report';
import { renamePatiently } from './disk';
import { withFileLock } from './lock';

const MAX_FILE_BYTES = 1024 * 1024;
const OLDER_FILES = 4;
const MAX_MESSAGE_LENGTH = 32 * 1024;

/** `beanhost.log`, which becomes `beanhost.1.log` when full, and so on. No file stays open, so processes can share them. */
export class LogFile {
  private readonly file: string;

  constructor(private readonly folder: string) {
    this.file = join(folder, 'beanhost.log');
  }

  /** Never throws: a log that cannot be written must not fail the work that it tells of. */
  write(level: LogLevel, plugin: string | null, message: string): void {
    const cut = message.length - MAX_MESSAGE_LENGTH;
    const text = cut > 0 ? `${message.slice(0, MAX_MESSAGE_LENGTH)}... (${cut} more characters)` : message;
    // Further lines are indented, so that no message can pass for an entry of its own.
    const entry = `${new Date().toISOString()} ${level.padEnd(5)} [${plugin ?? 'beanhost'}] ${text.replace(/\r\n?|\n/g, '\n    ')}\n`;
    try {
      const size = this.size();
      if (size === 0) mkdirSync(this.folder, { recursive: true });
      else if (size >= MAX_FILE_BYTES) withFileLock(this.file, () => this.rotate());
      appendFileSync(this.file, entry);
    } catch {
      // The entry still reaches the window and the terminal as an event.
    }
  }

  private size(): number {
    return statSync(this.file, { throwIfNoEntry: false })?.size ?? 0;
  }

  private rotate(): void {
    // Another process may have got there first.
    if (this.size() < MAX_FILE_BYTES) return;
    const numbered = (age: number): string => (age === 0 ? this.file : join(this.folder, `beanhost.${age}.log`));
    for (let age = OLDER_FILES; age > 0; age--) if (existsSync(numbered(age - 1))) renamePatiently(numbered(age - 1), numbered(age));
  }
}
