import { isJsonObject, type JsonObject } from '../../storage/json-object';
import { cleanVersion } from '../plan/versions';
import type { Job } from './job';
import { FETCH_LIMITS } from './limits';
import { registryAddress, scopedRegistry } from './npm-settings';
import { badAnswer } from './problems';
import { fetchBytes } from './request';
import { withoutCredentials } from './source';

const FULL = 'application/json';
const ABBREVIATED = 'application/vnd.npm.install-v1+json; q=1.0, application/json; q=0.8, */*';

/** One version, as a registry describes it. Only these two fields have been checked. */
export type Release = Readonly<JsonObject> & { readonly name: string; readonly version: string };

/** All that a registry has under one name. */
export interface Listing {
  readonly name: string;
  readonly registry: URL;
  readonly tags: Readonly<Record<string, string>>;
  readonly releases: readonly Release[];
}

/** For a plugin the registry that was named wins, since that is where the user said it is. */
export function pluginRegistry({ settings }: Job, name: string, named: string | undefined): URL {
  return registryAddress(named ?? scopedRegistry(settings, name) ?? settings.registry);
}

/** For a package its scope's registry wins, as in npm, so that a private one is never looked for in public. */
export function packageRegistry({ settings }: Job, name: string, named: string | undefined): URL {
  return registryAddress(scopedRegistry(settings, name) ?? named ?? settings.registry);
}

export async function askRegistry(job: Job, registry: URL, path: string, name: string, accept = FULL): Promise<JsonObject> {
  let chunks: Buffer[] = [];
  const request = { address: new URL(`./${path}`, registry), name, registry, accept, mostBytes: FETCH_LIMITS.answerBytes };
  await fetchBytes(job, request, () => {
    chunks = [];
    return (chunk) => chunks.push(chunk);
  });
  try {
    const json: unknown = JSON.parse(new TextDecoder().decode(Buffer.concat(chunks)));
    if (isJsonObject(json)) return json;
  } catch {
    // Refused below.
  }
  throw badAnswer(withoutCredentials(registry), `did not answer with a JSON object when asked for ${name}`);
}

/** The abbreviated form is a fraction of the size, and has all that an install needs but `libc`. */
export async function fetchListing(job: Job, registry: URL, name: string, { abbreviated = false } = {}): Promise<Listing> {
  const json = await askRegistry(job, registry, name.replace('/', '%2f'), name, abbreviated ? ABBREVIATED : FULL);
  // A package that has been unpublished keeps its name, and has no versions.
  const versions = json.versions ?? (json.name === name ? {} : undefined);
  if (!isJsonObject(versions)) throw badAnswer(withoutCredentials(registry), `gave no list of the versions of ${name}`);
  const releases = Object.entries(versions).flatMap(([version, release]) =>
    (isJsonObject(release) && cleanVersion(version) === version ? [{ ...release, name, version }] : []));
  const tags = Object.entries(isJsonObject(json['dist-tags']) ? json['dist-tags'] : {})
    .filter((tag): tag is [string, string] => typeof tag[1] === 'string');
  return { name, registry, tags: Object.fromEntries(tags), releases };
}
