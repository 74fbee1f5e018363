import type { Job } from './job';
import { FETCH_LIMITS } from './limits';
import type { Lock } from './lockfile';
import { type Need, runtimeNeeds } from './needed-packages';
import { registrySpec } from './package-spec';
import { pickAsNpm } from './pick-release';
import { tooMuch } from './problems';
import { fetchListing, type Listing, packageRegistry, type Release } from './registry';
import { labelOf } from './tarball';

export const specsOf = (needs: readonly Need[], wanted: Need['kind']): Record<string, string> =>
  Object.fromEntries(needs.filter(({ kind }) => kind === wanted).map(({ name, spec }) => [name, spec]));

const mayNameLibc = ({ os, cpu }: Release): boolean =>
  process.platform === 'linux' && String(os).includes('linux') && String(cpu ?? process.arch).includes(process.arch);

/** What the registries have of the packages of one plugin. Each is asked for once. */
export class Catalog {
  private readonly listings = new Map<string, Promise<Listing>>();
  private readonly foreseen = new Set<string>();

  constructor(private readonly job: Job, private readonly registry: string | undefined, readonly lock: Lock) {}

  listing(name: string): Promise<Listing> {
    const listing = this.listings.get(name) ?? this.fetch(name);
    this.listings.set(name, listing);
    return listing;
  }

  /** Asks ahead for what will most likely be needed, since Arborist asks for one thing at a time on a small machine. */
  foresee(needs: readonly Need[]): void {
    for (const need of needs) {
      const spec = need.kind === 'peer' ? undefined : registrySpec(need.name, need.spec);
      if (!spec || this.foreseen.has(spec.name)) continue;
      this.foreseen.add(spec.name);
      this.listing(spec.name)
        .then((listing) => this.foresee(runtimeNeeds(pickAsNpm(listing, listing.releases, spec.wanted) ?? {})))
        // Whoever really needs it gets the same error.
        .catch(() => {});
    }
  }

  /** The listing as Arborist reads it, with only what decides the tree. */
  async packument(name: string): Promise<object> {
    const { tags, releases } = await this.listing(name);
    const versions = releases.map((release) => {
      const { version, engines, os, cpu, libc, deprecated, peerDependenciesMeta } = release;
      const needs = runtimeNeeds(release);
      return [version, {
        name, version, engines, os, cpu, libc, peerDependenciesMeta,
        dependencies: specsOf(needs, 'required'),
        optionalDependencies: specsOf(needs, 'optional'),
        peerDependencies: specsOf(needs, 'peer'),
        bundleDependencies: release.bundleDependencies ?? release.bundledDependencies,
        deprecated,
      }] as const;
    });
    // npm takes a deprecated version only if no other fits. That is just the place that a version outside the lockfile should have.
    const isLocked = (release: Release): boolean => this.lock.releases.has(labelOf(release));
    if (releases.some(isLocked)) versions.forEach(([, release]) => Object.assign(release, { deprecated: !isLocked(release) }));
    return { name, 'dist-tags': tags, versions: Object.fromEntries(versions) };
  }

  private async fetch(name: string): Promise<Listing> {
    if (this.listings.size >= FETCH_LIMITS.packages) throw tooManyPackages();
    const registry = packageRegistry(this.job, name, this.registry);
    const listing = await fetchListing(this.job, registry, name, { abbreviated: true });
    return listing.releases.some(mayNameLibc) ? fetchListing(this.job, registry, name) : listing;
  }
}

export function tooManyPackages(): Error {
  return tooMuch(`The plugin needs more than the limit of ${FETCH_LIMITS.packages.toLocaleString('en')} packages.`);
}
