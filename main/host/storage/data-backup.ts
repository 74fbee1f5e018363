import { existsSync, promises as fs } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { discard, renamePatiently, writeError } from './disk';

/** A plugin's data as it was before an update, which may migrate it and then fail. The plugin must be stopped for each step. */
export class DataBackup {
  private readonly holder: string;
  private taken = false;

  constructor(private readonly folder: string) {
    // Beside it, so that putting it back is a rename.
    this.holder = join(dirname(folder), `.${basename(folder)}.before-update`);
  }

  async take(): Promise<void> {
    try {
      discard(this.holder);
      await fs.mkdir(this.holder, { recursive: true });
      if (existsSync(this.folder)) await fs.cp(this.folder, join(this.holder, 'old'), { recursive: true, verbatimSymlinks: true });
      this.taken = true;
    } catch (thrown) {
      discard(this.holder);
      throw writeError(thrown, this.holder);
    }
  }

  restore(): void {
    if (!this.taken) return;
    if (existsSync(this.folder)) renamePatiently(this.folder, join(this.holder, 'new'));
    if (existsSync(join(this.holder, 'old'))) renamePatiently(join(this.holder, 'old'), this.folder);
    this.discard();
  }

  discard(): void {
    discard(this.holder);
  }
}
