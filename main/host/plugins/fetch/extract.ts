import { mkdirSync } from 'node:fs';
import { ContainerError } from '../../../../container';
import { plainFs } from '../../storage/plain-fs';
import { ARCHIVE_LIMITS } from '../find/archives/entries';
import type { Unpacked } from '../find/archives/unpack';
import { writing } from './download';
import { inMib } from './limits';
import { plainProblem, tooMuch } from './problems';

/** Unpacks the archives of one plugin, which together may be as large as one archive. */
export class Extractor {
  private bytes = 0;
  private entries = 0;

  constructor(private readonly signal: AbortSignal) {}

  /** Makes `folder`, and deletes `archive`. Messages call it `name`, since its path means nothing to the user. */
  async extract(archive: string, name: string, folder: string, { links }: { links: boolean }): Promise<Unpacked> {
    const { createLinks, unpackFiles } = await import('../find/archives/unpack');
    try {
      writing(folder, () => mkdirSync(folder));
      const unpacked = await unpackFiles(archive, folder, ({ size }) => this.count(size, name));
      if (links) createLinks(archive, folder, unpacked.links);
      plainFs.rmSync(archive);
      return unpacked;
    } catch (thrown) {
      if (!(thrown instanceof ContainerError)) throw thrown;
      throw new ContainerError(plainProblem({ ...thrown.problem, summary: thrown.problem.summary.replaceAll(archive, () => name) }));
    }
  }

  private count(size: number, name: string): void {
    this.signal.throwIfAborted();
    const { bytes, entries } = ARCHIVE_LIMITS;
    if ((this.bytes += size) <= bytes && ++this.entries <= entries) return;
    const limit = this.bytes > bytes ? inMib(bytes) : `${entries.toLocaleString('en')} files and folders`;
    throw tooMuch(`With ${name}, the plugin and its packages unpack to more than the limit of ${limit}.`);
  }
}
