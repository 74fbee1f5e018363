import { ContainerError, type Problem } from '../../../../container';
import type { PluginOrigin } from '../../install-report';
import type { PluginCopy } from '../find/plugin-copy';
import { cycleProblem, versionProblem } from '../plan/dependency-problems';
import { satisfies } from '../plan/versions';
import type { Fetched, Gathering } from './fetched';
import { fromRegistry } from './from-registry';
import { FETCH_LIMITS } from './limits';
import { isPackageName } from './needed-packages';
import { pickAsNpm, pickRelease } from './pick-release';
import { failure, hasCode, plainProblem, tooMuch } from './problems';
import { fetchListing, type Listing, pluginRegistry } from './registry';
import { labelOf } from './tarball';

export interface Surroundings {
  /** The chosen copy of each id, bundled ones too. */
  readonly installed: readonly PluginCopy[];
  originOf(id: string): PluginOrigin | undefined;
  readonly registry?: string;
}

/** The plugin `by` needs `id` in `range`. */
interface Demand {
  readonly by: string;
  readonly id: string;
  readonly range: string;
}

function conflict(id: string, demands: readonly Demand[]): ContainerError {
  const wishes = new Set(demands.map(({ by, range }) => `"${by}" needs ${range}`));
  const summary = `No version of the plugin "${id}" suits all that need it: ${[...wishes].join(', ')}.`;
  return failure('dependency-conflict', summary, 'only one version can be installed. Choose versions of those plugins that agree.');
}

function remembered<T>(known: Map<string, T>, key: string, make: () => T): T {
  if (!known.has(key)) known.set(key, make());
  return known.get(key)!;
}

/** Walks the dependencies. A demand that rules out an earlier choice is kept, and the walk starts again with it in mind. */
class PluginResolver {
  chosen = new Map<string, Fetched>();
  cautions: Problem[] = [];
  private demands: Demand[] = [];
  private readonly learnt: Demand[] = [];
  private readonly listings = new Map<string, Promise<Listing>>();
  private readonly downloads = new Map<string, Promise<Fetched>>();

  constructor(private readonly gathering: Gathering, private readonly surroundings: Surroundings) {}

  async resolve(wanted: Fetched): Promise<void> {
    do {
      this.chosen = new Map([[wanted.copy.id, wanted]]);
      this.cautions = [];
      this.demands = [...this.learnt];
    } while (!(await this.visit(wanted, [])));
  }

  /** False if the walk has to start again. */
  private async visit(plugin: Fetched, above: readonly string[]): Promise<boolean> {
    const by = plugin.copy.id;
    const chain = [...above, by];
    for (const [id, range] of Object.entries(plugin.copy.manifest.dependencies)) {
      if (chain.includes(id)) {
        throw new ContainerError(plainProblem(cycleProblem(id, [...chain.slice(chain.indexOf(id)), id].map((name) => ({ name })))));
      }
      const demand = { by, id, range };
      this.demands.push(demand);
      const chosen = this.chosen.get(id);
      if (chosen && !satisfies(chosen.copy.manifest.version, range)) {
        this.learnt.push(demand);
        return false;
      }
      const fetched = chosen ? undefined : await this.meet(demand, plugin);
      if (!fetched) continue;
      this.chosen.set(id, fetched);
      if (!(await this.visit(fetched, chain))) return false;
    }
    return true;
  }

  /** Undefined if what is installed stays. */
  private async meet(demand: Demand, dependent: Fetched): Promise<Fetched | undefined> {
    const { by, id, range } = demand;
    const { installed, registry } = this.surroundings;
    const version = installed.find((copy) => copy.id === id)?.manifest.version;
    if (version === undefined) return this.fetch(demand, dependent.registry);
    if (satisfies(version, range)) return undefined;
    const origin = this.surroundings.originOf(id);
    if (origin?.from === 'npm') return this.fetch(demand, registry ?? origin.registry);
    this.cautions.push(plainProblem(versionProblem(by, id, range, version)));
    return undefined;
  }

  private async fetch({ by, id, range }: Demand, named: string | undefined): Promise<Fetched> {
    const { job, hostVersion } = this.gathering;
    const needs = `Plugin "${by}" needs the plugin "${id}"`;
    if (!isPackageName(id)) throw failure('missing-dependency', `${needs}, which no registry can have by that name.`, 'install it first.');
    if (this.downloads.size >= FETCH_LIMITS.plugins) throw tooMuch(`${needs}, which is past the limit of ${FETCH_LIMITS.plugins} plugins.`);
    try {
      const listing = await remembered(this.listings, id, () => fetchListing(job, pluginRegistry(job, id, named), id));
      const demands = this.demands.filter((demand) => demand.id === id);
      const releases = listing.releases.filter(({ version }) => demands.every((demand) => satisfies(version, demand.range)));
      const suitable = pickAsNpm(listing, releases, range) !== undefined;
      if (!suitable && pickAsNpm(listing, listing.releases, range)) throw conflict(id, demands);
      const picked = pickRelease(suitable ? { ...listing, releases } : listing, range, hostVersion);
      return await remembered(this.downloads, labelOf(picked.release), () => fromRegistry(this.gathering, listing, picked, named));
    } catch (thrown) {
      if (!hasCode(thrown, 'not-found', 'no-such-version', 'not-a-plugin', 'wrong-engine')) throw thrown;
      const fix = `install "${id}" first, from wherever its author offers it.`;
      throw failure(thrown.code, `${needs}. ${thrown.problem.summary}`, thrown.code === 'wrong-engine' ? thrown.problem.fix! : fix);
    }
  }
}

/** `wanted`, and then the plugins that have to come with it. */
export async function withNeededPlugins(
  gathering: Gathering,
  wanted: Fetched,
  surroundings: Surroundings,
): Promise<{ plugins: Fetched[]; cautions: Problem[] }> {
  const resolver = new PluginResolver(gathering, surroundings);
  await resolver.resolve(wanted);
  return { plugins: [...resolver.chosen.values()], cautions: resolver.cautions };
}
