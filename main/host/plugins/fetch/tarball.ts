import { dirname, join } from 'node:path';
import { isJsonObject } from '../../storage/json-object';
import { plainFs } from '../../storage/plain-fs';
import { cleanVersion } from '../plan/versions';
import { download } from './download';
import type { Extractor } from './extract';
import { checkHash, parseHash } from './integrity';
import type { Job } from './job';
import { readPackageJson } from './needed-packages';
import { badAnswer, failure } from './problems';
import type { Release } from './registry';
import { isAddress, withoutCredentials } from './source';

export const labelOf = ({ name, version }: Pick<Release, 'name' | 'version'>): string => `${name}@${version}`;

function tarballAddress(given: unknown, registry: URL): URL | undefined {
  if (typeof given !== 'string' || !isAddress(given)) return undefined;
  let address: URL;
  try {
    address = new URL(given);
  } catch {
    return undefined;
  }
  // A mirror may pass on npm's own addresses, and a registry behind a proxy may not know that it is reached by https.
  if (address.host === 'registry.npmjs.org') return new URL(`.${address.pathname}`, registry);
  if (address.host === registry.host) address.protocol = registry.protocol;
  return address;
}

/** Gives the file, once it has the hash that the registry states. */
export async function downloadRelease(job: Job, release: Release, registry: URL, scratch: string): Promise<string> {
  const name = labelOf(release);
  const { tarball, integrity, shasum } = isJsonObject(release.dist) ? release.dist : ({} as Record<string, unknown>);
  const address = tarballAddress(tarball, registry);
  const hash = parseHash(String(integrity)) ?? parseHash(`sha1-${shasum}`);
  if (!address || !hash) throw badAnswer(withoutCredentials(registry), `gives no ${address ? 'hash' : 'address'} for ${name}`);
  const { file } = await download(job, { address, name, registry }, scratch);
  await checkHash(file, hash, name, 'the registry');
  return file;
}

/** Gives the package's folder, once its manifest is the one that was promised. Links are left out, as npm leaves them out. */
export async function unpackRelease(file: string, release: Release, extractor: Extractor): Promise<string> {
  const top = join(dirname(file), 'unpacked');
  await extractor.extract(file, labelOf(release), top, { links: false });
  // The folder that wraps it is nearly always `package`, but may have any name.
  const folder = ['package', ...plainFs.readdirSync(top), '.']
    .map((name) => join(top, name))
    .find((candidate) => plainFs.existsSync(join(candidate, 'package.json')));
  const { name, version } = folder ? readPackageJson(folder) : ({} as Record<string, unknown>);
  const bare = (text: unknown): string | undefined => cleanVersion(String(text))?.split('+')[0];
  if (folder && name === release.name && bare(version) === bare(release.version)) return folder;
  const found = typeof name === 'string' ? `${name}@${version}` : 'no package.json with a name';
  const summary = `The registry's file for ${labelOf(release)} holds ${found}.`;
  throw failure('wrong-package', summary, 'do not use it, and tell its author or whoever runs the registry.');
}
