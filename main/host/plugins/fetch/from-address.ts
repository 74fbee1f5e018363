import { closeSync, openSync, readSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { unescape } from 'node:querystring';
import { isArchiveName, isRunnableName } from '../find/file-names';
import type { PluginCopy } from '../find/plugin-copy';
import { faultOfId } from '../find/plugin-id';
import { nameAsId } from '../find/read-plugin';
import { download, writing } from './download';
import { Extractor } from './extract';
import { type Gathering, readDownloaded } from './fetched';
import { checkHash, type Hash, parseHash } from './integrity';
import { failure } from './problems';
import type { Answer } from './request';
import { shownSource } from './source';

export interface AddressSource {
  readonly address: URL;
  readonly hash: Hash | undefined;
  /** What messages call it. */
  readonly name: string;
}

export function parseAddress(source: string): AddressSource {
  let address: URL;
  try {
    address = new URL(source);
  } catch {
    throw failure('bad-source', `"${shownSource(source)}" is not an address.`, 'write it as in https://example.org/notes.tgz.');
  }
  const name = address.origin + address.pathname;
  const fragment = unescape(address.hash.slice(1));
  const hash = parseHash(fragment);
  // To pass over a hash that is mistyped would let the user believe that it was checked.
  if (!hash && /^(?:sha|md)-?\d/i.test(fragment)) {
    const fix = 'end the address with #sha512- or #sha256- and the whole hash, in base64 or hex.';
    throw failure('bad-source', `The hash at the end of ${name} is cut off, or of an unknown kind.`, fix);
  }
  return { address, hash, name };
}

function headOf(file: string): Buffer {
  const head = Buffer.alloc(512);
  const descriptor = openSync(file, 'r');
  try {
    return head.subarray(0, readSync(descriptor, head));
  } finally {
    closeSync(descriptor);
  }
}

/** The names that the file goes by, from the most telling. None of them holds a path. */
function namesOf(asked: URL, { address, headers }: Answer): string[] {
  const disposition = headers.get('content-disposition') ?? '';
  const encoded = /filename\*\s*=\s*utf-8'[^']*'([^;\s]+)/i.exec(disposition)?.[1];
  const [, quoted, bare] = /filename\s*=\s*(?:"([^"]*)"|([^;\s]+))/i.exec(disposition) ?? [];
  return [encoded && unescape(encoded), quoted ?? bare, unescape(asked.pathname), unescape(address.pathname)]
    .map((path) => path?.split(/[\\/]/).at(-1) ?? '')
    .filter((name) => faultOfId(name) === undefined);
}

/** Downloads and reads what is at an address. The copy may have a problem. An archive becomes a folder, so that packages can be added. */
export async function fromAddress(gathering: Gathering, source: AddressSource): Promise<{ copy: PluginCopy; extractor: Extractor }> {
  const { job, scratch, hostVersion } = gathering;
  const { address, hash, name } = source;
  const { file, ...answer } = await download(job, { address, name }, scratch);
  const head = headOf(file).toString('latin1');
  const isArchive = ['PK\x03\x04', 'PK\x05\x06', '\x1f\x8b'].some((mark) => head.startsWith(mark)) || head.startsWith('ustar\0', 257)
    || head.startsWith('ustar ', 257);
  const fix = 'give the address of the .tgz, .zip, .ts or .js file itself. On a code host, that is the link named "raw" or "download".';
  if (!isArchive && /^(?:\xef\xbb\xbf)?\s*<(?:!doctype|html|head|body|meta|script|title|!--|\?xml)/i.test(head)) {
    throw failure('not-a-plugin', `${name} is a web page, not a plugin.`, fix);
  }
  if (hash) await checkHash(file, hash, name, 'its address');
  const names = namesOf(address, answer);
  const extractor = new Extractor(job.signal);
  const archiveName = names.find(isArchiveName);
  const sourceName = isArchive ? undefined : names.find(isRunnableName);
  if (!isArchive && !archiveName && !sourceName) throw failure('not-a-plugin', `${name} is neither an archive nor a .ts or .js file.`, fix);
  const path = join(dirname(file), sourceName ?? (archiveName ? nameAsId(archiveName, 'archive') : (names[0] ?? 'plugin')));
  if (sourceName) writing(path, () => renameSync(file, path));
  else await extractor.extract(file, name, path, { links: true });
  return { copy: await readDownloaded(path, name, hostVersion), extractor };
}
