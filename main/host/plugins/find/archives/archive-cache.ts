import { existsSync, mkdtempSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { ContainerError } from '../../../../../container';
import { createFolder, discard, renamePatiently, temporaryFolder, writeAtomically } from '../../../storage/disk';
import { isAlive, withFileLock } from '../../../storage/lock';
import { stampOf } from '../fingerprint';
import { plainFs } from '../../../storage/plain-fs';

const FORMAT = 1;
const FAULTS_OF_THE_ARCHIVE = ['bad-archive', 'unsafe-archive', 'archive-too-large'];

/** Lies beside each unpacked folder, and is written last. */
interface Receipt {
  readonly version: number;
  readonly archive: string;
  readonly stamp: string;
  /** Each file and link, with its stamp once unpacked. */
  readonly entries: [path: string, stamp: string][];
}

let fallbackCache: string | undefined;
const swept = new Set<string>();

/** A readable name that is different for each archive. Two of one name and hash would only push each other out. */
function slotName(archive: string): string {
  let hash = 0x811c9dc5;
  for (let index = 0; index < archive.length; index++) hash = Math.imul(hash ^ archive.charCodeAt(index), 0x01000193);
  return `${basename(archive).slice(0, 40).replace(/\W+/g, '-')}-${(hash >>> 0).toString(36)}`;
}

function readReceipt(folder: string): Receipt | undefined {
  try {
    return JSON.parse(readFileSync(`${folder}.json`, 'utf8'));
  } catch {
    return undefined;
  }
}

function isIntact(folder: string, archive: string, stamp: string): boolean {
  const receipt = readReceipt(folder);
  if (receipt?.version !== FORMAT || receipt.archive !== archive || receipt.stamp !== stamp) return false;
  try {
    return (
      statSync(folder).isDirectory() && receipt.entries.every(([path, known]) => stampOf(plainFs.lstatSync(folder + sep + path)) === known)
    );
  } catch {
    return false;
  }
}

/** Removes what killed processes left, and what belongs to archives that are gone. */
function sweep(archives: string): void {
  if (swept.has(archives)) return;
  swept.add(archives);
  for (const name of readdirSync(archives)) {
    const path = join(archives, name);
    const pid = /^\.unpacking-(\d+)-/.exec(name)?.[1];
    if (pid && !isAlive(Number(pid))) discard(path);
    const archive = name.includes('.') ? undefined : readReceipt(path)?.archive;
    if (typeof archive === 'string' && !existsSync(archive)) [`${path}.json`, path].forEach(discard);
  }
}

async function unpackTo(folder: string, archive: string, stamp: string): Promise<void> {
  const { createLinks, inspect, unpackFiles } = await import('./unpack');
  await inspect(archive);
  const archives = dirname(folder);
  createFolder(archives);
  sweep(archives);
  const work = mkdtempSync(join(archives, `.unpacking-${process.pid}-`));
  try {
    const fresh = join(work, 'new');
    createFolder(fresh);
    const { files, links } = await unpackFiles(archive, fresh);
    withFileLock(folder, () => {
      // Another process may have finished first, and be running what it unpacked.
      if (isIntact(folder, archive, stamp)) return;
      if (plainFs.lstatSync(folder, { throwIfNoEntry: false })) renamePatiently(folder, join(work, 'old'));
      renamePatiently(fresh, folder);
      createLinks(archive, folder, links);
      const entries = [...files, ...links.keys()]
        .map((path): [string, string] => [path, stampOf(plainFs.lstatSync(folder + sep + path))]);
      writeAtomically(`${folder}.json`, JSON.stringify({ version: FORMAT, archive, stamp, entries } satisfies Receipt));
    });
  } finally {
    discard(work);
  }
}

async function unpackedIn(cache: string, archive: string): Promise<string> {
  const folder = join(cache, 'archives', slotName(archive));
  const stamp = stampOf(statSync(archive));
  if (!isIntact(folder, archive, stamp)) await unpackTo(folder, archive, stamp);
  return realpathSync.native(folder);
}

/** The real folder that holds the archive's content. It is unpacked again when the archive, or anything unpacked, has changed. */
export async function unpacked(archive: string, cacheFolder: string | undefined): Promise<string> {
  try {
    if (cacheFolder !== undefined) return await unpackedIn(cacheFolder, archive);
  } catch (thrown) {
    if (thrown instanceof ContainerError && FAULTS_OF_THE_ARCHIVE.includes(thrown.code)) throw thrown;
  }
  return unpackedIn((fallbackCache ??= temporaryFolder()), archive);
}
