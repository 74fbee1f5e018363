import { ContainerError } from '../../../../container';
import type { FetchOptions, OutdatedPlugin, PluginOrigin } from '../../install-report';
import { discard } from '../../storage/disk';
import type { PluginCopy } from '../find/plugin-copy';
import { compareVersions } from '../plan/versions';
import { folderIn } from './download';
import { downloadError, type Gathering } from './fetched';
import { fromAddress, parseAddress } from './from-address';
import { runJob, turns } from './job';
import { parseNpmSource } from './package-spec';
import { fitsHost, newestFirst, pickAsNpm } from './pick-release';
import { failure } from './problems';
import { fetchListing, type Listing, pluginRegistry, type Release } from './registry';

const PLUGINS_AT_ONCE = 4;

export interface OutdatedOptions extends FetchOptions {
  readonly hostVersion: string;
  /** Not written: what is downloaded only to be looked at stays in `scratch`. */
  readonly cacheFolder: string;
  /** An empty folder, which the caller deletes. */
  readonly scratch: string;
}

type Newest = Pick<OutdatedPlugin, 'wanted' | 'latest'>;

const isPrerelease = (version: string): boolean => version.split('+')[0].includes('-');

function newestOf(listing: Listing, releases: readonly Release[], current: string): string | undefined {
  const stable = pickAsNpm(listing, releases.filter(({ version }) => !isPrerelease(version)), '*');
  const early = isPrerelease(current) ? releases.filter(({ version, deprecated }) => isPrerelease(version) && !deprecated) : [];
  return newestFirst(stable ? [stable, ...early] : early).at(0)?.version;
}

async function newestInRegistry({ job, hostVersion }: Gathering, name: string, named: string | undefined, current: string): Promise<Newest> {
  const listing = await fetchListing(job, pluginRegistry(job, name, named), parseNpmSource(`npm:${name}`).name);
  const { releases } = listing;
  if (releases.length === 0) throw failure('not-found', `${name} no longer has a published version.`, 'look for its successor.');
  const fitting = releases.filter((release) => fitsHost(release, hostVersion));
  return { wanted: newestOf(listing, fitting, current), latest: newestOf(listing, releases, current) };
}

async function newestAtAddress(gathering: Gathering, url: string, { id, manifest }: PluginCopy): Promise<Newest> {
  const source = parseAddress(url);
  const scratch = folderIn(gathering.scratch);
  try {
    const { copy } = await fromAddress({ ...gathering, scratch }, source);
    const { problem, manifest: { version } } = copy;
    if (problem && problem.code !== 'wrong-engine') throw downloadError(problem, copy.path, source.name);
    if (copy.id !== id) throw failure('wrong-package', `${source.name} now holds "${copy.id}", not "${id}".`, 'ask its author where it went.');
    if (isPrerelease(version) && !isPrerelease(manifest.version)) return {};
    return { wanted: problem ? undefined : version, latest: version };
  } finally {
    discard(scratch);
  }
}

/** The plugins of which there is a newer version, or for which that could not be found out, in the order given. */
export async function findOutdated(
  plugins: readonly { readonly copy: PluginCopy; readonly origin: PluginOrigin }[],
  options: OutdatedOptions,
): Promise<OutdatedPlugin[]> {
  if (plugins.every(({ origin }) => origin.from === 'file')) return [];
  return runJob(options, async (job) => {
    const gathering = { job, scratch: options.scratch, hostVersion: options.hostVersion };
    const check = async ({ copy, origin }: (typeof plugins)[number]): Promise<OutdatedPlugin[]> => {
      if (origin.from === 'file') return [];
      const known = { id: copy.id, current: copy.manifest.version, origin };
      try {
        const newest = await (origin.from === 'npm'
          ? newestInRegistry(gathering, origin.name, options.registry ?? origin.registry, known.current)
          : newestAtAddress(gathering, origin.url, copy));
        const newer = Object.entries(newest).filter(([, version]) => version && compareVersions(version, known.current) > 0);
        return newer.length > 0 ? [{ ...known, ...Object.fromEntries(newer) }] : [];
      } catch (thrown) {
        if (thrown instanceof ContainerError) return [{ ...known, problem: thrown.problem }];
        throw thrown;
      }
    };
    const inTurn = turns(PLUGINS_AT_ONCE);
    const checks = plugins.map((plugin) => inTurn(() => check(plugin)));
    await Promise.allSettled(checks);
    return (await Promise.all(checks)).flat();
  });
}
