import type { Problem } from '../../../../container';
import { isJsonObject } from '../../storage/json-object';
import { compareVersions, isRange, satisfies } from '../plan/versions';
import { npm } from './npm-libraries';
import { failure, plainProblem, plainText } from './problems';
import type { Listing, Release } from './registry';

export const newestFirst = (releases: readonly Release[]): Release[] => [...releases].sort((a, b) => compareVersions(b.version, a.version));

function hostRangeOf({ engines }: Release): string {
  return (isJsonObject(engines) && typeof engines.beanhost === 'string' && engines.beanhost.trim()) || '*';
}

export const fitsHost = (release: Release, hostVersion: string): boolean => satisfies(hostVersion, hostRangeOf(release));

/** The one of `releases` that npm would take for a range, a version or a tag. */
export function pickAsNpm({ name, tags }: Listing, releases: readonly Release[], wanted: string): Release | undefined {
  const versions = Object.fromEntries(releases.map(({ version, deprecated, engines }) => [version, { version, deprecated, engines }]));
  const pickManifest = npm.pickManifest();
  try {
    const { version } = pickManifest({ name, 'dist-tags': tags, versions }, wanted);
    return releases.find((release) => release.version === version);
  } catch {
    return undefined;
  }
}

function noVersion({ name, releases, tags }: Listing, wanted: string): Error {
  if (releases.length === 0) return failure('not-found', `${name} has no published version.`, 'check the name.');
  const versions = newestFirst(releases).slice(0, 5).map(({ version }) => version);
  const choices = isRange(wanted) ? `The newest are ${versions.join(', ')}` : `Its tags are ${Object.keys(tags).slice(0, 10).join(', ')}`;
  return failure('no-such-version', `${name} has no version that matches "${wanted}". ${choices}.`, 'ask for one that it has.');
}

export interface Picked {
  readonly release: Release;
  readonly cautions: Problem[];
}

/** The newest release for `wanted` that runs on this host. */
export function pickRelease(listing: Listing, wanted: string, hostVersion: string): Picked {
  const { name, releases } = listing;
  const range = wanted === 'latest' ? '*' : wanted;
  const best = pickAsNpm(listing, releases, range);
  if (!best) throw noVersion(listing, wanted);
  const needs = `${name} ${best.version} needs beanhost ${plainText(hostRangeOf(best), 80)}, and this is beanhost ${hostVersion}`;
  const release = pickAsNpm(listing, releases.filter((other) => fitsHost(other, hostVersion)), range);
  if (!release) {
    const other = pickAsNpm(listing, releases.filter((each) => fitsHost(each, hostVersion)), '*');
    const fix = `use a beanhost in that range${other ? `, or install npm:${name}@${other.version}` : ''}.`;
    throw failure('wrong-engine', `${needs}. No ${range === '*' ? 'other version' : `version for "${wanted}"`} fits it.`, fix);
  }
  const cautions: Problem[] = [];
  if (compareVersions(best.version, release.version) > 0) {
    const summary = `${needs}, so version ${release.version} is taken.`;
    cautions.push({ code: 'newer-needs-host', summary, fix: 'update beanhost to get the newer one.' });
  }
  if (release.deprecated) {
    const reason = typeof release.deprecated === 'string' ? `: ${plainText(release.deprecated)}` : '.';
    cautions.push({ code: 'deprecated', summary: `${name} ${release.version} is deprecated${reason}`, fix: 'look for its successor.' });
  }
  return { release, cautions: cautions.map(plainProblem) };
}
